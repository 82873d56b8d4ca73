//! Accepts gRPC connections as far as there is room, shakes hands, and logs whom it refuses.

use std::convert::Infallible;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use ntown_common::connect::HTTP2_PREFACE;
use ntown_common::tls::{End, Fault, HANDSHAKE_RECORD};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tonic::transport::server::{Connected, TcpConnectInfo};

use super::capacity::{Capacity, Port, Slot};

/// A peer that has not sent all of HTTP/2's preface gives up its slot after this long. Pings watch
/// over a connection only from then on.
const GREETING_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a refused peer has to read why.
const LINGER: Duration = Duration::from_secs(1);

trait Transport: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Transport for T {}

/// A connection that is ready for HTTP/2.
pub(super) struct Socket {
    transport: Box<dyn Transport>,
    /// What the greeting has read, and the server has not.
    unread: &'static [u8],
    addresses: TcpConnectInfo,
    _slot: Slot,
}

/// Feeds `ready` for as long as it is polled.
pub(super) async fn accept_all(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    capacity: Arc<Capacity>,
    ready: mpsc::UnboundedSender<Result<Socket, Infallible>>,
) -> Infallible {
    loop {
        let (socket, slot) = capacity.accept(&listener, Port::Grpc).await;
        let tls = tls.clone();
        let capacity = capacity.clone();
        let ready = ready.clone();
        tokio::spawn(async move {
            let _ = socket.set_nodelay(true);
            let addresses = socket.connect_info();
            let refuse = |why: &str| capacity.complaints.refused(slot.peer, why);
            match timeout(GREETING_TIMEOUT, greet(socket, tls, refuse)).await {
                Ok(Some(transport)) => drop(ready.send(Ok(Socket {
                    transport,
                    unread: HTTP2_PREFACE,
                    addresses,
                    _slot: slot,
                }))),
                Ok(None) => {}
                Err(_) => refuse("it did not finish its greeting in time"),
            }
        });
    }
}

/// A peer that just hangs up, like a port check, is not worth a line in the log.
async fn greet(
    mut socket: TcpStream,
    tls: Option<TlsAcceptor>,
    refuse: impl Fn(&str),
) -> Option<Box<dyn Transport>> {
    if let Some(tls) = tls {
        let error;
        (error, socket) = match tls.accept(socket).into_fallible().await {
            Ok(secured) => return read_preface(secured, refuse).await,
            Err(failure) => failure,
        };
        refuse(&Fault::behind(&error, End::Coordinator)?.to_string());
    } else {
        let mut first = [0];
        socket.peek(&mut first).await.ok()?;
        if first != [HANDSHAKE_RECORD] {
            return read_preface(socket, refuse).await;
        }
        refuse("it uses TLS, and this coordinator has no --tls-cert");
        socket.write_all(b"no TLS here\n").await.ok()?;
    }
    // Closing with unread input would reset the connection, and could lose the answer.
    socket.shutdown().await.ok()?;
    let _ = timeout(LINGER, tokio::io::copy(&mut socket, &mut tokio::io::sink())).await;
    None
}

async fn read_preface(
    mut transport: impl Transport + 'static,
    refuse: impl Fn(&str),
) -> Option<Box<dyn Transport>> {
    let mut expected = HTTP2_PREFACE;
    while !expected.is_empty() {
        let mut bytes = vec![0; expected.len()];
        let length = transport.read(&mut bytes).await.ok().filter(|&length| length > 0)?;
        let Some(rest) = expected.strip_prefix(&bytes[..length]) else {
            refuse("it does not speak gRPC");
            return None;
        };
        expected = rest;
    }
    Some(Box::new(transport))
}

impl Connected for Socket {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.addresses.clone()
    }
}

type Polled<T> = Poll<io::Result<T>>;

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context, into: &mut ReadBuf) -> Polled<()> {
        if self.unread.is_empty() {
            return Pin::new(&mut self.transport).poll_read(cx, into);
        }
        let (now, later) = self.unread.split_at(self.unread.len().min(into.remaining()));
        into.put_slice(now);
        self.unread = later;
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Polled<usize> {
        Pin::new(&mut self.transport).poll_write(cx, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        parts: &[IoSlice],
    ) -> Polled<usize> {
        Pin::new(&mut self.transport).poll_write_vectored(cx, parts)
    }

    fn is_write_vectored(&self) -> bool {
        self.transport.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Polled<()> {
        Pin::new(&mut self.transport).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Polled<()> {
        Pin::new(&mut self.transport).poll_shutdown(cx)
    }
}
