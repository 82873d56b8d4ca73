//! Accepts connections as far as there is room, and keeps none that is idle or slow.
//!
//! A connection takes requests for one [`TERM`]. After that it may only finish its last answer, and
//! only as long as that keeps moving.

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::Router;
use axum::response::Response;
use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::Request;
use hyper::body::{Frame, Incoming};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use ntown_common::tls::HANDSHAKE_RECORD;
use ntown_coordinator::service::Port;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use crate::{App, routes};

/// For a handshake, for a request, and for the wait between two requests.
pub const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const TERM: Duration = Duration::from_secs(60);
const LEAST_BYTES_PER_TERM: usize = 64 << 10;
const USE_HTTPS: &[u8] = b"HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\n\
    Connection: close\r\n\r\nThis page has TLS: ask for it with https://\n";

/// The two ends of a request's connection.
#[derive(Clone, Copy)]
pub struct Ends {
    pub own: SocketAddr,
    pub peer: SocketAddr,
}

pub async fn accept_all(app: &Arc<App>, listener: TcpListener) {
    let router = routes::router(app.clone());
    let tls = app.dashboard.tls.as_ref().map(for_browsers);
    loop {
        let (socket, slot) = app.dashboard.capacity.accept(&listener, Port::Dashboard).await;
        let Ok(own) = socket.local_addr() else { continue };
        let ends = Ends { own, peer: slot.peer };
        let _ = socket.set_nodelay(true);
        let app = app.clone();
        let router = router.clone();
        let tls = tls.clone();
        tokio::spawn(async move {
            let _held = slot;
            let Some(tls) = tls else { return converse(socket, ends, router).await };
            match timeout(REQUEST_TIMEOUT, shake_hands(socket, tls)).await {
                Ok(Ok(Some(secured))) => converse(secured, ends, router).await,
                Ok(Err(error)) => {
                    let why = format!("its TLS handshake with the dashboard failed: {error}");
                    app.dashboard.capacity.refused(ends.peer, &why);
                }
                // Browsers open connections that they never use.
                Ok(Ok(None)) | Err(_) => {}
            }
        });
    }
}

/// The certificates and rules of gRPC, with HTTP/1.1 in place of HTTP/2.
fn for_browsers(tls: &TlsAcceptor) -> TlsAcceptor {
    let mut config = (**tls.config()).clone();
    config.alpn_protocols = vec![b"http/1.1".into()];
    Arc::new(config).into()
}

/// `None` for a peer that does not begin one.
async fn shake_hands(
    mut socket: TcpStream,
    tls: TlsAcceptor,
) -> std::io::Result<Option<TlsStream<TcpStream>>> {
    let mut first = [0];
    if socket.peek(&mut first).await.is_ok() && first == [HANDSHAKE_RECORD] {
        return tls.accept(socket).await.map(Some);
    }
    let _ = socket.write_all(USE_HTTPS).await;
    // Closing with unread input would reset the connection, and could lose the answer.
    let _ = socket.shutdown().await;
    let _ = tokio::io::copy(&mut socket, &mut tokio::io::sink()).await;
    Ok(None)
}

async fn converse(transport: impl AsyncRead + AsyncWrite + Unpin, ends: Ends, router: Router) {
    let sent = Arc::new(AtomicUsize::new(0));
    let counter = sent.clone();
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |mut request: Request<Incoming>| {
        request.extensions_mut().insert(ends);
        let answer = router.call(request);
        let counter = counter.clone();
        async move { answer.await.map(|response| counted(response, counter)) }
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(REQUEST_TIMEOUT)
        .serve_connection(TokioIo::new(transport), service);
    let mut connection = pin!(connection);
    if timeout(TERM, connection.as_mut()).await.is_ok() {
        return;
    }
    connection.as_mut().graceful_shutdown();
    sent.store(0, Ordering::Relaxed);
    while timeout(TERM, connection.as_mut()).await.is_err() {
        if sent.swap(0, Ordering::Relaxed) < LEAST_BYTES_PER_TERM {
            return;
        }
    }
}

/// Adds the bytes of the body to `sent` as the connection takes them.
fn counted(response: Response, sent: Arc<AtomicUsize>) -> Response {
    let count = move |frame: Frame<Bytes>| {
        sent.fetch_add(frame.data_ref().map_or(0, Bytes::len), Ordering::Relaxed);
        frame
    };
    response.map(|body| axum::body::Body::new(body.map_frame(count)))
}
