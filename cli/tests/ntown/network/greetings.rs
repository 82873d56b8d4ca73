//! Peers that connect, and never get as far as a call.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use ntown_common::connect::HTTP2_PREFACE;
use tokio_rustls::rustls::{ClientConfig, ClientConnection, RootCertStore};

use crate::support::{Cluster, DEADLINE};

fn connect(cluster: &Cluster, greeting: &[u8]) -> TcpStream {
    let mut socket = TcpStream::connect(cluster.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket.write_all(greeting).unwrap();
    socket
}

fn assert_is_dropped(mut socket: TcpStream) {
    let end = socket.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
    assert!(end.is_ok() || end == Err(std::io::ErrorKind::ConnectionReset), "{end:?}");
}

#[test]
fn a_peer_of_another_protocol_is_dropped_and_named() {
    let cluster = Cluster::start("");
    assert_is_dropped(connect(&cluster, b"GET / HTTP/1.1\r\n"));
    cluster.wait_for_log("peer refused: it does not speak gRPC");
}

#[test]
#[ignore = "waits 40 s for greetings and pings"]
fn a_peer_that_falls_silent_is_dropped_wherever_it_stops() {
    let plain = Cluster::start("");
    let mut secured = Cluster::stopped("--tls-cert cert.pem --tls-key key.pem");
    let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    fs::write(secured.path("cert.pem"), identity.cert.pem()).unwrap();
    fs::write(secured.path("key.pem"), identity.signing_key.serialize_pem()).unwrap();
    secured.restart();
    let mut roots = RootCertStore::empty();
    roots.add(identity.cert.der().clone()).unwrap();
    #[allow(
        deprecated,
        reason = "tonic's `tls-ring` uses this one, and it needs only a C compiler"
    )]
    let provider = Arc::new(tokio_rustls::rustls::crypto::ring::default_provider());
    let config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_root_certificates(roots)
        .with_no_client_auth();
    let mut tls = ClientConnection::new(Arc::new(config), "localhost".try_into().unwrap()).unwrap();
    let mut after_tls = connect(&secured, b"");
    tls.complete_io(&mut after_tls).unwrap();
    assert!(!tls.is_handshaking());

    let after_one_byte = connect(&plain, &HTTP2_PREFACE[..1]);
    let after_preface = connect(&plain, HTTP2_PREFACE);
    for (socket, cluster) in [(after_tls, &secured), (after_one_byte, &plain)] {
        assert_is_dropped(socket);
        cluster.wait_for_log("peer refused: it did not finish its greeting in time");
    }
    assert_is_dropped(after_preface);
}
