//! Where a coordinator is and how to be let in: what the user gives, or else the environment.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ntown_common::connect::{DEFAULT_ADDRESS, Dialer, Location};
use ntown_common::tls::Identity;
use ntown_common::token::Token;
use ntown_common::wrong_call;
use tonic::transport::Certificate;

pub struct Access {
    pub coordinator: Option<String>,
    pub coordinator_file: Option<PathBuf>,
    pub token_file: Option<PathBuf>,
    pub tls_ca: Option<PathBuf>,
    pub tls_cert: Option<PathBuf>,
    pub tls_key: Option<PathBuf>,
}

impl Access {
    pub fn dialer(self) -> Result<Dialer> {
        // Either way to give the address beats either variable.
        let address = || std::env::var("NTOWN_COORDINATOR").ok().filter(|it| !it.is_empty());
        let location = (self.coordinator.map(Location::Address))
            .or_else(|| self.coordinator_file.map(Location::File))
            .or_else(|| address().map(Location::Address))
            .or_else(|| file_in("NTOWN_COORDINATOR_FILE").map(Location::File))
            .unwrap_or_else(|| Location::Address(DEFAULT_ADDRESS.into()));
        let token_file = self.token_file.or_else(|| file_in("NTOWN_TOKEN_FILE"));
        let tls_ca = self.tls_ca.or_else(|| file_in("NTOWN_TLS_CA"));
        let tls_cert = self.tls_cert.or_else(|| file_in("NTOWN_TLS_CERT"));
        let tls_key = self.tls_key.or_else(|| file_in("NTOWN_TLS_KEY"));
        if tls_cert.is_some() != tls_key.is_some() || tls_cert.is_some() && tls_ca.is_none() {
            return Err(wrong_call("a client certificate needs tls_cert, tls_key and tls_ca"));
        }
        let identity = read_identity(tls_cert.as_deref(), tls_key.as_deref())?;
        let authority = tls_ca.as_deref().map(read_pem).transpose()?.map(Certificate::from_pem);
        let token = Token::load(token_file.as_deref())?;
        let dialer = Dialer { location, token, authority, identity };
        dialer.check().map_err(wrong_call)?;
        Ok(dialer)
    }
}

fn file_in(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Reads `--tls-cert` and `--tls-key`, if they are given.
pub fn read_identity(chain: Option<&Path>, key: Option<&Path>) -> Result<Option<Identity>> {
    let read = |(chain, key)| Ok(Identity { chain: read_pem(chain)?, key: read_pem(key)? });
    chain.zip(key).map(read).transpose()
}

/// Reads a certificate or a key.
pub fn read_pem(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = String::from_utf8(bytes).ok().filter(|text| text.contains("-----BEGIN "));
    text.with_context(|| format!("{} is not a PEM file", path.display()))
}
