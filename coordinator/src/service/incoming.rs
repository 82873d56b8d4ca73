//! Accepts gRPC connections as far as there is room, shakes hands, and logs whom it refuses.

use std::convert::Infallible;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use ntown_common::tls::{End, Fault, HANDSHAKE_RECORD};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tonic::transport::server::{Connected, TcpConnectInfo};

use super::capacity::{Capacity, Port, Slot};

/// A peer that says nothing gives up its slot after this long.
const GREETING_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a refused peer has to read why.
const LINGER: Duration = Duration::from_secs(1);

trait Transport: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Transport for T {}

/// A connection that is ready for HTTP/2.
pub(super) struct Socket {
    transport: Box<dyn Transport>,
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
        let (tls, capacity, ready) = (tls.clone(), capacity.clone(), ready.clone());
        tokio::spawn(async move {
            let _ = socket.set_nodelay(true);
            let addresses = socket.connect_info();
            let refuse = |why: &str| capacity.complaints.refused(slot.peer, why);
            match timeout(GREETING_TIMEOUT, greet(socket, tls, refuse)).await {
                Ok(Some(transport)) => {
                    drop(ready.send(Ok(Socket { transport, addresses, _slot: slot })))
                }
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
            Ok(secured) => return Some(Box::new(secured)),
            Err(failure) => failure,
        };
        refuse(&Fault::behind(&error, End::Coordinator)?.to_string());
    } else {
        let mut first = [0];
        socket.peek(&mut first).await.ok()?;
        if first != [HANDSHAKE_RECORD] {
            return Some(Box::new(socket));
        }
        refuse("it uses TLS, and this coordinator has no --tls-cert");
        socket.write_all(b"no TLS here\n").await.ok()?;
    }
    // Closing with unread input would reset the connection, and could lose the answer.
    socket.shutdown().await.ok()?;
    let _ = timeout(LINGER, tokio::io::copy(&mut socket, &mut tokio::io::sink())).await;
    None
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
        Pin::new(&mut self.transport).poll_read(cx, into)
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
