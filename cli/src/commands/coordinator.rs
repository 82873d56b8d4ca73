//! `ntown coordinator`: its ports, its data folder and its address file.

use std::io::{ErrorKind, Write};
use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow, bail};
use clap::Args;
use ntown_common::catalog::Catalog;
use ntown_common::connect::DEFAULT_ADDRESS;
use ntown_common::text::printable;
use ntown_common::tls;
use ntown_common::token::Token;
use ntown_common::{VERSION, wrong_call};
use ntown_coordinator::scheduler::{Timeouts, Whereabouts};
use ntown_coordinator::{Engine, Settings, service};
use ntown_dashboard::Dashboard;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tracing::{info, warn};

use super::worker::host_name;
use crate::context::Context;
use crate::options::{Memory, parse_seconds, read_identity, read_pem};

/// What the errors say when another process has the data folder or a port.
const TAKEN: [&str; 2] = ["in use by another ntown process", PORT_TAKEN];
const PORT_TAKEN: &str = "is in use. Stop what listens there";
const TAKEOVER_RETRY: Duration = Duration::from_millis(100);

#[derive(Args)]
// A job script gives options, and then its user's.
#[command(args_override_self = true)]
pub struct Coordinator {
    /// Where runs and results are kept: an ntown store, or a new or empty folder
    #[arg(long, value_name = "DIR")]
    data_dir: PathBuf,
    /// Wait this long for another coordinator to give up the data folder and the ports
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    wait_for_data_dir: Option<f64>,
    /// The address to listen on. Port 0 takes any free one
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_ADDRESS)]
    listen: String,
    /// Write the address to this file, for --coordinator-file. Only its owner can read it
    #[arg(long, value_name = "FILE")]
    address_file: Option<PathBuf>,
    /// The host in that file [default: the one in --listen, or this machine's name for 0.0.0.0]
    #[arg(long, value_name = "HOST", requires = "address_file")]
    advertise: Option<String>,
    /// Serve Prometheus metrics on this address, at /metrics
    #[arg(long, value_name = "ADDR")]
    metrics: Option<String>,
    /// Serve a live, read-only page for browsers on this address
    #[arg(long, value_name = "ADDR")]
    dashboard: Option<String>,
    #[command(flatten)]
    memory: Memory,
    /// How long a task should take
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = parse_seconds)]
    task_seconds: f64,
    /// Drop a worker that is silent for this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    worker_timeout: f64,
    /// Take back a task that makes no progress for this long
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = parse_seconds)]
    stall_timeout: f64,

    /// A file with the token that every call must show. Without one, NTOWN_TOKEN holds it
    #[arg(
        long,
        value_name = "FILE",
        env = "NTOWN_TOKEN_FILE",
        hide_env_values = true,
        help_heading = "Access"
    )]
    token_file: Option<PathBuf>,
    /// Listen beyond loopback with no token. Anyone who can connect may then forge or delete results
    #[arg(long, help_heading = "Access")]
    insecure: bool,
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key", help_heading = "Access")]
    tls_cert: Option<PathBuf>,
    /// Its PEM key
    #[arg(long, value_name = "FILE", requires = "tls_cert", help_heading = "Access")]
    tls_key: Option<PathBuf>,
    /// Ask every client for a certificate that this PEM authority has signed
    #[arg(long, value_name = "FILE", requires = "tls_cert", help_heading = "Access")]
    tls_client_ca: Option<PathBuf>,
}

struct Listeners {
    grpc: TcpListener,
    metrics: Option<TcpListener>,
    dashboard: Option<TcpListener>,
}

impl Coordinator {
    pub async fn run(self, context: &Context) -> Result<()> {
        let mut stop = std::pin::pin!(context.interrupts.stop_request()?);
        let token = Token::load(self.token_file.as_deref())?;
        let tls = self.tls()?;
        // Each worker takes two sockets, and the usual soft limit is 1024.
        let files = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(Resource::Nofile, Rlimit { current: files, maximum: files });

        let (listeners, engine) = tokio::select! {
            opened = self.open(token.is_some(), &context.registry.catalog) => opened?,
            () = &mut stop => {
                info!("stopping before the start");
                return Ok(());
            }
        };
        let dashboard_port = listeners.dashboard.as_ref().map(|_| service::Port::Dashboard);
        let capacity = service::Capacity::measure_for(dashboard_port.as_slice())?;
        if let Some(listener) = listeners.dashboard {
            let address = listener.local_addr()?;
            let scheme = if tls.is_some() { "https" } else { "http" };
            let url = format!("{scheme}://{}/", self.reachable(address));
            info!(%address, %url, "serving the dashboard");
            let dashboard = Dashboard {
                engine: engine.clone(),
                registry: context.registry.clone(),
                capacity: capacity.clone(),
                token: token.clone(),
                tls: tls.clone(),
                own_names: self.own_names(),
            };
            tokio::spawn(dashboard.serve(listener));
        }
        if let Some(listener) = listeners.metrics {
            info!(address = %listener.local_addr()?, "serving metrics");
            tokio::spawn(service::serve_metrics(
                engine.clone(),
                listener,
                token.clone(),
                capacity.clone(),
            ));
        }
        let listener = listeners.grpc;
        let address = listener.local_addr()?;
        let has_token = token.is_some();
        let has_tls = tls.is_some();
        let server =
            service::server(engine.clone(), listener, token, tls, capacity.clone()).await?;
        let _published = self
            .address_file
            .as_deref()
            .map(|file| AddressFile::write(file, self.advertised(address)))
            .transpose()?;
        info!(%address, data_dir = %self.data_dir.display(), token = has_token, tls = has_tls, max_workers = capacity.max_workers(), version = VERSION, "coordinator listening");
        tokio::select! {
            served = server => served.context("the server stopped")?,
            failure = engine.failure() => bail!("{failure}. Mend the cause and start the coordinator again: its runs carry on"),
            () = stop => info!("stopping: unfinished runs carry on at the next start"),
        }
        engine.flush().await.map_err(|cause| {
            anyhow!("the last finished tasks are not stored, and will be redone: {cause}")
        })
    }

    /// Takes the ports first, so that a wrong address leaves no folder behind.
    async fn open(&self, has_token: bool, catalog: &Catalog) -> Result<(Listeners, Arc<Engine>)> {
        let since = Instant::now();
        let grpc = self.bind(&self.listen, "--listen", has_token, since).await?;
        let metrics = match &self.metrics {
            Some(address) => Some(self.bind(address, "--metrics", has_token, since).await?),
            None => None,
        };
        let dashboard = match &self.dashboard {
            Some(address) => Some(self.bind(address, "--dashboard", has_token, since).await?),
            None => None,
        };
        let settings = Settings {
            data_dir: Some(self.data_dir.clone()),
            memory: self.memory.budget(),
            task_seconds: self.task_seconds,
            workers: Whereabouts::Remote(Timeouts {
                worker: self.worker_timeout,
                stall: self.stall_timeout,
            }),
            catalog: catalog.clone(),
        };
        let engine = self.once_free("the data folder", since, async || Engine::open(&settings));
        Ok((Listeners { grpc, metrics, dashboard }, engine.await?))
    }

    /// Repeats `take` while another process has `what`, for as long as the options allow.
    async fn once_free<T>(
        &self,
        what: &str,
        since: Instant,
        take: impl AsyncFn() -> Result<T>,
    ) -> Result<T> {
        let patience = Duration::from_secs_f64(self.wait_for_data_dir.unwrap_or(0.0));
        let is_taken = |cause: String| TAKEN.iter().any(|text| cause.contains(text));
        let mut announced = false;
        loop {
            let outcome = take().await;
            let cause = outcome.as_ref().err().map(|error| format!("{error:#}"));
            if since.elapsed() >= patience || !cause.is_some_and(is_taken) {
                return outcome;
            }
            if !std::mem::replace(&mut announced, true) {
                info!("waiting for another process to give up {what}");
            }
            tokio::time::sleep(TAKEOVER_RETRY).await;
        }
    }

    fn tls(&self) -> Result<Option<TlsAcceptor>> {
        let identity = read_identity(self.tls_cert.as_deref(), self.tls_key.as_deref())?;
        let authority = self.tls_client_ca.as_deref().map(read_pem).transpose()?;
        let authority = authority.as_deref().map(str::as_bytes);
        identity.map(|identity| tls::acceptor(&identity, authority)).transpose()
    }

    async fn bind(
        &self,
        text: &str,
        option: &str,
        has_token: bool,
        since: Instant,
    ) -> Result<TcpListener> {
        let shown = printable(text);
        let addresses: Vec<SocketAddr> = tokio::net::lookup_host(text)
            .await
            .map_err(|error| {
                wrong_call(format!(
                    "cannot listen on '{shown}': {error}. Give {option} as host:port"
                ))
            })?
            .collect();
        if !has_token && !addresses.iter().all(|address| address.ip().to_canonical().is_loopback())
        {
            if !self.insecure {
                return Err(wrong_call(format!(
                    "other machines can reach {shown}, so it needs a token: set NTOWN_TOKEN or give --token-file. --insecure lets everyone in"
                )));
            }
            warn!("{shown} is open to everyone who can reach it");
        }
        let bind = async || {
            TcpListener::bind(&addresses[..]).await.map_err(|error| match error.kind() {
                ErrorKind::AddrInUse => {
                    anyhow!("{shown} {PORT_TAKEN}, or give another port with {option}")
                }
                _ => {
                    anyhow!("cannot listen on {shown}: {error}. Give another address with {option}")
                }
            })
        };
        let listener = self.once_free(&shown, since, bind).await?;
        let ip = listener.local_addr()?.ip();
        let host = text.rsplit_once(':').unwrap_or_default().0;
        if ip.to_canonical().is_loopback() && !means_loopback(host) {
            warn!(
                "{shown} resolves to {ip} here, which no other machine can reach. Give {option} 0.0.0.0:PORT, or this machine's outside address"
            );
        }
        Ok(listener)
    }

    /// The names by which a browser may rightly ask for the dashboard.
    fn own_names(&self) -> Vec<String> {
        let given = self.dashboard.iter().filter_map(|address| address.rsplit_once(':'));
        let given = given.map(|(host, _)| host.to_owned());
        given.chain(self.advertise.clone()).chain([host_name()]).collect()
    }

    /// An address as others would type it.
    fn reachable(&self, address: SocketAddr) -> String {
        match address.ip().is_unspecified() {
            true => with_port(&self.advertise.clone().unwrap_or_else(host_name), address.port()),
            false => address.to_string(),
        }
    }

    fn advertised(&self, address: SocketAddr) -> String {
        let host = self.advertise.clone().or_else(|| address.ip().is_unspecified().then(host_name));
        if self.advertise.is_none() && host.as_deref().is_some_and(means_loopback) {
            warn!("this machine calls itself localhost, which no other can dial. Give --advertise");
        }
        match host {
            Some(host) => with_port(&host, address.port()) + "\n",
            None => format!("{address}\n"),
        }
    }
}

fn with_port(host: &str, port: u16) -> String {
    match host.contains(':') && !host.starts_with('[') {
        true => format!("[{host}]:{port}"),
        false => format!("{host}:{port}"),
    }
}

/// Whether whoever wrote `host` knew that it stays on this machine.
fn means_loopback(host: &str) -> bool {
    let ip = host.trim_matches(['[', ']']).parse::<IpAddr>();
    ip.is_ok_and(|ip| ip.to_canonical().is_loopback())
        || host.to_ascii_lowercase().split('.').any(|label| label == "localhost")
}

/// Removed at a clean stop, so that no worker shows its token to the next user of the port.
struct AddressFile<'a> {
    path: &'a Path,
    content: String,
}

impl AddressFile<'_> {
    fn write(path: &Path, content: String) -> Result<AddressFile<'_>> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let replace = || {
            // A temporary file is the owner's alone, and nobody sees it half written.
            let mut file = tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))?;
            file.write_all(content.as_bytes())?;
            file.persist(path).map_err(|error| error.error)
        };
        replace().with_context(|| format!("cannot write the address to {}", path.display()))?;
        Ok(AddressFile { path, content })
    }
}

impl Drop for AddressFile<'_> {
    fn drop(&mut self) {
        if std::fs::read_to_string(self.path).is_ok_and(|content| content == self.content) {
            let _ = std::fs::remove_file(self.path);
        }
    }
}
