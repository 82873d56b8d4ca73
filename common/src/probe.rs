//! Finds out whether TLS settings are why a coordinator hung up.
//!
//! A refusal of the client's certificate comes after the client's half of the handshake, and gRPC
//! reports it as a closed connection. So a second connection waits for the first byte itself.

use std::io;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::ServerName;

use crate::connect::HTTP2_PREFACE;
use crate::tls::{ALERT_RECORD, End, Fault};

pub(crate) async fn tls_fault(host: &str, port: u16, tls: Option<TlsConnector>) -> Option<Fault> {
    let socket = TcpStream::connect((host, port)).await.ok()?;
    let Some(tls) = tls else {
        return (first_byte(socket).await.ok()? == ALERT_RECORD).then(Fault::tls_expected);
    };
    let name = ServerName::try_from(host.to_owned()).ok()?;
    let answer = async { first_byte(tls.connect(name, socket).await?).await };
    Fault::behind(&answer.await.err()?, End::Dialer)
}

async fn first_byte(mut socket: impl AsyncRead + AsyncWrite + Unpin) -> io::Result<u8> {
    // If the write fails, the reason is there to be read.
    let _ = socket.write_all(HTTP2_PREFACE).await;
    socket.read_u8().await
}
