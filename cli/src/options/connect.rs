//! Where the coordinator is, and how to be let in.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use ntown_client::{Access, Cluster};
use ntown_common::connect::Dialer;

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
        let access = Access {
            coordinator: self.coordinator.clone(),
            coordinator_file: self.coordinator_file.clone(),
            token_file: self.token_file.clone(),
            tls_ca: self.tls_ca.clone(),
            tls_cert: self.tls_cert.clone(),
            tls_key: self.tls_key.clone(),
        };
        access.dialer()
    }

    pub async fn cluster(&self, context: &Context) -> Result<Cluster> {
        Cluster::connect(self.dialer()?, &context.registry.catalog, context.notices()).await
    }
}
