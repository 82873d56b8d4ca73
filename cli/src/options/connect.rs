//! Where the coordinator is, and how to be let in.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use ntown_client::Cluster;
use ntown_common::connect::{DEFAULT_ADDRESS, Dialer, Location};
use ntown_common::token::Token;
use ntown_common::wrong_call;
use tonic::transport::Certificate;

use super::{read_identity, read_pem};
use crate::context::Context;

#[derive(Args)]
#[command(next_help_heading = "Connection")]
pub struct Connect {
    /// host:port, [::1]:port or a URL [default: 127.0.0.1:7171] [env: NTOWN_COORDINATOR]
    #[arg(long, value_name = "ADDR", conflicts_with = "coordinator_file")]
    coordinator: Option<String>,
    /// Read the address from a coordinator's --address-file [env: NTOWN_COORDINATOR_FILE]
    #[arg(long, value_name = "FILE")]
    coordinator_file: Option<PathBuf>,
    /// A file with the token. Without one, NTOWN_TOKEN holds it
    #[arg(long, value_name = "FILE", env = "NTOWN_TOKEN_FILE", hide_env_values = true)]
    token_file: Option<PathBuf>,
    /// Use TLS, and trust this PEM certificate
    #[arg(long, value_name = "FILE", env = "NTOWN_TLS_CA", hide_env_values = true)]
    tls_ca: Option<PathBuf>,
    /// A PEM client certificate, if the coordinator asks for one
    #[arg(long, value_name = "FILE", env = "NTOWN_TLS_CERT", hide_env_values = true, requires_all = ["tls_key", "tls_ca"])]
    tls_cert: Option<PathBuf>,
    /// Its PEM key
    #[arg(
        long,
        value_name = "FILE",
        env = "NTOWN_TLS_KEY",
        hide_env_values = true,
        requires = "tls_cert"
    )]
    tls_key: Option<PathBuf>,
}

impl Connect {
    pub fn dialer(&self) -> Result<Dialer> {
        // Either option beats either variable, which clap's own `env` cannot express.
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let location = (self.coordinator.clone().map(Location::Address))
            .or_else(|| self.coordinator_file.clone().map(Location::File))
            .or_else(|| variable("NTOWN_COORDINATOR").map(Location::Address))
            .or_else(|| variable("NTOWN_COORDINATOR_FILE").map(|file| Location::File(file.into())))
            .unwrap_or_else(|| Location::Address(DEFAULT_ADDRESS.into()));
        let identity = read_identity(self.tls_cert.as_deref(), self.tls_key.as_deref())?;
        let authority =
            self.tls_ca.as_deref().map(read_pem).transpose()?.map(Certificate::from_pem);
        let dialer = Dialer {
            location,
            token: Token::load(self.token_file.as_deref())?,
            authority,
            identity,
        };
        dialer.check().map_err(wrong_call)?;
        Ok(dialer)
    }

    pub async fn cluster(&self, context: &Context) -> Result<Cluster> {
        Cluster::connect(self.dialer()?, &context.registry.catalog, context.notices()).await
    }
}
