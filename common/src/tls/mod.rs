//! TLS settings from PEM files, for the places that shake hands themselves.
//!
//! tonic does not say why a handshake failed: its server keeps that to itself, and its client often
//! sees only a closed connection.

mod faults;

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
pub use faults::{End, Fault};
use tokio_rustls::rustls::crypto::CryptoProvider;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{self, ClientConfig, RootCertStore, ServerConfig};
use tokio_rustls::{TlsAcceptor, TlsConnector};

/// The first byte of a TLS record that refuses the peer.
pub const ALERT_RECORD: u8 = 21;
/// The first byte that a TLS client sends.
pub const HANDSHAKE_RECORD: u8 = 22;
const HTTP2: &[u8] = b"h2";

/// A certificate chain and its key, as PEM.
#[derive(Clone)]
pub struct Identity {
    pub chain: String,
    pub key: String,
}

impl std::fmt::Debug for Identity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Identity").finish_non_exhaustive()
    }
}

impl Identity {
    fn parse(&self) -> Result<(Vec<CertificateDer<'static>>, PrivateKeyDer<'static>)> {
        let chain = certificates(self.chain.as_bytes(), "--tls-cert")?;
        let key = PrivateKeyDer::from_pem_slice(self.key.as_bytes()).ok().context(
            "--tls-key holds no private key, or one with a passphrase, which `openssl pkey` removes",
        )?;
        Ok((chain, key))
    }
}

/// The coordinator's side. With `client_authority`, every peer must show a certificate.
pub fn acceptor(identity: &Identity, client_authority: Option<&[u8]>) -> Result<TlsAcceptor> {
    let builder =
        ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions()?;
    let builder = match client_authority {
        Some(pem) => {
            let roots = roots(pem, "--tls-client-ca")?.into();
            let verifier = WebPkiClientVerifier::builder_with_provider(roots, provider());
            builder.with_client_cert_verifier(verifier.build()?)
        }
        None => builder.with_no_client_auth(),
    };
    let (chain, key) = identity.parse()?;
    let mut config = builder.with_single_cert(chain, key).map_err(unusable_identity)?;
    config.alpn_protocols.push(HTTP2.into());
    Ok(Arc::new(config).into())
}

/// The side of a worker or client.
pub(crate) fn connector(authority: &[u8], identity: Option<&Identity>) -> Result<TlsConnector> {
    let builder = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots(authority, "--tls-ca")?);
    let mut config = match identity.map(Identity::parse).transpose()? {
        Some((chain, key)) => {
            builder.with_client_auth_cert(chain, key).map_err(unusable_identity)?
        }
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols.push(HTTP2.into());
    Ok(Arc::new(config).into())
}

#[allow(deprecated, reason = "tonic's `tls-ring` uses this one, and it needs only a C compiler")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

fn certificates(pem: &[u8], option: &str) -> Result<Vec<CertificateDer<'static>>> {
    let found = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>();
    let found =
        found.map_err(|error| anyhow!("the certificate in {option} is damaged: {error}"))?;
    ensure!(!found.is_empty(), "{option} holds no certificate: give a file with BEGIN CERTIFICATE");
    Ok(found)
}

fn roots(pem: &[u8], option: &str) -> Result<RootCertStore> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates(pem, option)?);
    ensure!(!roots.is_empty(), "the certificate in {option} is damaged");
    Ok(roots)
}

fn unusable_identity(error: rustls::Error) -> anyhow::Error {
    match error {
        rustls::Error::InconsistentKeys(_) => {
            anyhow!("--tls-key is not the key of the first certificate in --tls-cert")
        }
        rustls::Error::InvalidCertificate(flaw) => {
            anyhow!("the certificate in --tls-cert {}", faults::describe_flaw(&flaw, "--tls-ca"))
        }
        other => anyhow!("cannot use --tls-cert and --tls-key: {other}"),
    }
}
