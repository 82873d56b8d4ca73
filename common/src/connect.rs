//! How clients and workers reach a coordinator.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Code, Request, Status};

use crate::probe;
use crate::text::{causes, printable};
use crate::tls::{self, End, Fault, Identity};
use crate::token::Token;

pub const DEFAULT_ADDRESS: &str = "127.0.0.1:7171";
const DEFAULT_PORT: u16 = 7171;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Both ends ping at this interval.
pub const KEEPALIVE: Duration = Duration::from_secs(10);
/// What one stream may have in flight. It bounds the memory of a transfer.
pub const STREAM_WINDOW: u32 = 1 << 20;
/// Room for many streams, so that one which nobody reads does not block the others.
pub const CONNECTION_WINDOW: u32 = 1 << 30;
/// Lets a whole chunk travel in one frame.
pub const FRAME_BYTES: u32 = 1 << 18;

/// The first bytes of every gRPC connection.
pub const HTTP2_PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/// How long a peer may be silent before its connection is given up.
#[derive(Clone, Copy, Debug)]
pub enum Silence {
    Usual,
    /// A connection must outlast the silence that its worker is allowed.
    AtLeast {
        seconds: f64,
    },
    /// Something else watches over the connection.
    Any,
}

impl Silence {
    /// How long a ping may go unanswered.
    pub fn ping_timeout(self) -> Duration {
        const YEARS: f64 = 1e9;
        let seconds = match self {
            Silence::Usual => 0.0,
            Silence::AtLeast { seconds } => seconds.min(YEARS),
            Silence::Any => YEARS,
        };
        Duration::try_from_secs_f64(seconds).unwrap_or_default().max(2 * KEEPALIVE)
    }
}

/// A channel that shows the token with every call.
pub type Connection = InterceptedService<Channel, ShowToken>;

/// Where the coordinator is.
#[derive(Clone, Debug)]
pub enum Location {
    Address(String),
    /// A file with the address. It is read for every attempt, since the coordinator may move.
    File(PathBuf),
}

/// Everything needed to connect.
#[derive(Clone, Debug)]
pub struct Dialer {
    pub location: Location,
    pub token: Option<Token>,
    /// The authority to trust. With it, every connection uses TLS.
    pub authority: Option<Certificate>,
    pub identity: Option<Identity>,
}

impl Dialer {
    /// Fails on settings that no later attempt could make work.
    pub fn check(&self) -> Result<()> {
        self.connector()?;
        match &self.location {
            Location::Address(address) => self.endpoint(address).map(drop),
            Location::File(_) => self.endpoint(DEFAULT_ADDRESS).map(drop),
        }
    }

    /// Opens a new connection. If TLS is why it cannot, the error is a [`Fault`].
    pub async fn connect(&self) -> Result<Connection> {
        self.connect_outlasting(Silence::Usual).await
    }

    /// The same for a caller that tries again: any failure is a transient status.
    pub async fn reconnect(&self) -> Result<Connection, Status> {
        self.reconnect_outlasting(Silence::Usual).await
    }

    /// The same, for a connection that is kept through that much silence.
    pub async fn reconnect_outlasting(&self, silence: Silence) -> Result<Connection, Status> {
        let connection = self.connect_outlasting(silence).await;
        connection.map_err(|error| Status::unavailable(format!("{error:#}")))
    }

    async fn connect_outlasting(&self, silence: Silence) -> Result<Connection> {
        let address = self.address()?;
        let endpoint = self.endpoint(&address)?.keep_alive_timeout(silence.ping_timeout());
        // The endpoint's own timeout does not cover name look-up and handshakes.
        let cause = match timeout(2 * CONNECT_TIMEOUT, endpoint.connect()).await {
            Ok(Ok(channel)) => {
                return Ok(InterceptedService::new(channel, ShowToken(self.token.clone())));
            }
            Ok(Err(error)) => match Fault::behind(&error, End::Dialer) {
                Some(fault) => return Err(refused_at(&address, fault)),
                None => anyhow!(error).root_cause().to_string(),
            },
            Err(_) => "no answer".into(),
        };
        bail!("cannot reach a coordinator at {}: {cause}", printable(address.trim()))
    }

    /// If the first call of a connection has failed because of TLS settings, says how.
    pub async fn diagnose(&self, status: &Status) -> Option<anyhow::Error> {
        // A status with no source is the coordinator's own answer.
        std::error::Error::source(status)?;
        let address = self.address().ok()?;
        let uri = parse_address(&address, self.authority.is_some()).ok()?;
        let probe = probe::tls_fault(bare_host(&uri), uri.port_u16()?, self.connector().ok()?);
        Some(refused_at(&address, timeout(CONNECT_TIMEOUT, probe).await.ok()??))
    }

    /// The same for a caller that tries again, since the coordinator's settings may be mended.
    pub async fn with_diagnosis(&self, status: Status) -> Status {
        let fault = self.diagnose(&status).await;
        fault.map_or(status, |fault| Status::unavailable(format!("{fault:#}")))
    }

    fn address(&self) -> Result<String> {
        match &self.location {
            Location::Address(address) => Ok(address.clone()),
            Location::File(file) => std::fs::read_to_string(file).with_context(|| {
                format!("cannot read the coordinator's address from {}", file.display())
            }),
        }
    }

    fn connector(&self) -> Result<Option<TlsConnector>> {
        let connector = |pem: &Certificate| tls::connector(pem.as_ref(), self.identity.as_ref());
        self.authority.as_ref().map(connector).transpose()
    }

    fn endpoint(&self, address: &str) -> Result<Endpoint> {
        let uri = parse_address(address, self.authority.is_some())?;
        let host = bare_host(&uri).to_owned();
        let endpoint = Endpoint::from(uri)
            .connect_timeout(CONNECT_TIMEOUT)
            .tcp_nodelay(true)
            .http2_keep_alive_interval(KEEPALIVE)
            .initial_stream_window_size(STREAM_WINDOW)
            .initial_connection_window_size(CONNECTION_WINDOW)
            .max_frame_size(FRAME_BYTES);
        let Some(authority) = self.authority.clone() else {
            return Ok(endpoint);
        };
        let mut tls = ClientTlsConfig::new().ca_certificate(authority).domain_name(host);
        if let Some(Identity { chain, key }) = &self.identity {
            tls = tls.identity(tonic::transport::Identity::from_pem(chain, key));
        }
        endpoint
            .tls_config(tls)
            .map_err(|error| anyhow!("cannot use the TLS files: {}", causes(&error)))
    }
}

fn refused_at(address: &str, fault: Fault) -> anyhow::Error {
    anyhow!(fault).context(format!("cannot connect to {}", printable(address.trim())))
}

/// The host without the brackets of an IPv6 address.
fn bare_host(uri: &Uri) -> &str {
    uri.host().unwrap_or_default().trim_matches(['[', ']'])
}

/// Reads `host`, `host:port`, `[::1]:port` or a URL.
fn parse_address(address: &str, tls: bool) -> Result<Uri> {
    let wanted = if tls { "https" } else { "http" };
    let (scheme, rest) = address.trim().split_once("://").unwrap_or((wanted, address.trim()));
    let invalid = || {
        format!("'{}' is not an address: write host:port, [::1]:port or a URL", printable(address))
    };
    match scheme {
        "https" => ensure!(tls, "an https address needs --tls-ca, the certificate to trust"),
        "http" => ensure!(!tls, "--tls-ca does not go with an http:// address"),
        _ => bail!(invalid()),
    }
    let rest = rest.trim_end_matches('/');
    let uri: Uri = format!("{scheme}://{rest}").parse().ok().with_context(invalid)?;
    let host = uri
        .host()
        .filter(|host| !host.is_empty() && host.parse::<u16>().is_err())
        .with_context(invalid)?;
    let port = uri.port_u16().unwrap_or(DEFAULT_PORT);
    ensure!(rest == host || rest == format!("{host}:{port}"), invalid());
    Ok(format!("{scheme}://{host}:{port}").parse()?)
}

#[derive(Clone)]
pub struct ShowToken(Option<Token>);

impl Interceptor for ShowToken {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(token) = &self.0 {
            request.metadata_mut().insert("authorization", token.header());
        }
        Ok(request)
    }
}

/// Whether the same call may succeed later.
pub fn is_transient(status: &Status) -> bool {
    use Code::*;
    matches!(status.code(), Unavailable | Unknown | Cancelled | DeadlineExceeded | Internal)
}

/// What went wrong with a call, for people.
pub fn explain(status: &Status) -> String {
    match std::error::Error::source(status) {
        Some(cause) => {
            format!("the connection to the coordinator failed ({})", printable(&causes(cause)))
        }
        None if status.message().is_empty() => status.code().description().to_lowercase(),
        None => printable(status.message()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_completed_or_refused() {
        for (address, uri) in [
            ("node7", "http://node7:7171/"),
            ("[::1]:9\n", "http://[::1]:9/"),
            ("http://a.b:80/", "http://a.b:80/"),
        ] {
            assert_eq!(parse_address(address, false).unwrap().to_string(), uri);
        }
        for address in [
            "",
            "7171",
            ":7171",
            "::1:9",
            "a:99999",
            "a:x",
            "a b",
            "ftp://a",
            "https://a",
            "a:1/b",
            "me@a:1",
        ] {
            assert!(parse_address(address, false).is_err(), "{address}");
        }
    }
}
