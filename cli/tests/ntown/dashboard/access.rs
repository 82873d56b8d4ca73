//! The page follows the access rules of gRPC.

use std::fs;
use std::io::{Read, Write};
use std::sync::Arc;

use tokio_rustls::rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use super::http::{Page, exchange};
use super::{OPTION, start};
use crate::support::Cluster;

const TOKEN: &str = "a+secret/of=this&test";
const FORM: &str = "token=a%2Bsecret%2Fof%3Dthis%26test";
const HOST: &str = "Host: localhost";

fn with_token(options: &str) -> Cluster {
    let cluster = Cluster::stopped(&format!("{OPTION} --token-file token {options}"));
    fs::write(cluster.path("token"), TOKEN).unwrap();
    cluster
}

#[test]
fn the_token_buys_a_cookie_that_outlasts_a_restart_but_not_the_token() {
    let mut cluster = with_token("");
    cluster.restart();
    cluster.submit("5 --name hidden --token-file token");
    let page = Page::of(&cluster);
    let in_url = format!("/?{FORM}");
    for path in ["/", "/workers", "/runs/1", "/runs/1/results.csv", "/runs/1/5/town.svg", &in_url] {
        let answer = page.get(path);
        assert_eq!(answer.status, 401, "{path}");
        assert!(answer.body.contains("Sign in") && !answer.body.contains("hidden"));
    }
    assert_eq!(page.get("/style.css").status, 200);
    for form in ["token=wrong", "token=", "", "%"] {
        let answer = page.ask("POST /", HOST, form);
        assert_eq!((answer.status, answer.header("set-cookie")), (401, ""), "{form}");
    }
    cluster.wait_for_log("a wrong token");
    assert_eq!(page.ask("POST //localhost/", HOST, FORM).header("location"), "/");
    let bearer = format!("{HOST}\r\nAuthorization: Bearer {TOKEN}");
    assert_eq!(page.ask("GET /runs/1/results.csv", &bearer, "").status, 200);

    let signed_in = page.ask("POST /runs/1?page=2", HOST, FORM);
    assert_eq!(signed_in.header("location"), "/runs/1?page=2");
    let cookie = signed_in.header("set-cookie");
    assert!(cookie.contains("HttpOnly; SameSite=") && !cookie.contains("secret"), "{cookie}");
    let headers = format!("Host: any.name\r\nCookie: é=é; {}", cookie.split(';').next().unwrap());
    cluster.restart();
    assert!(Page::of(&cluster).ask("GET /runs/1", &headers, "").body.contains("hidden"));
    fs::write(cluster.path("token"), "another").unwrap();
    cluster.restart();
    assert_eq!(Page::of(&cluster).ask("GET /runs/1", &headers, "").status, 401);
}

#[test]
fn with_no_token_it_stays_on_loopback_and_answers_no_foreign_host() {
    let (cluster, page) = start();
    for host in ["localhost", "LOCALHOST:9", &page.address, "[::1]:80"] {
        assert_eq!(page.ask("GET /", &format!("Host: {host}"), "").status, 200, "{host}");
    }
    for host in ["Host: other.test", "Host: localhost.other.test", "Host: ", "Accept: */*"] {
        for path in ["/", "/style.css", "/missing"] {
            assert_eq!(page.ask(&format!("GET {path}"), host, "").status, 403, "{host} {path}");
        }
    }
    assert_eq!(page.ask("POST /runs", HOST, "").status, 405);
    let open = "coordinator --data-dir other --listen 127.0.0.1:0 --dashboard 0.0.0.0:0";
    cluster.ntown(open).fails(2, "it needs a token");
}

#[test]
fn with_tls_it_is_served_by_https_alone() {
    let mut cluster = with_token("--tls-cert own.pem --tls-key own.key");
    let own = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    fs::write(cluster.path("own.pem"), own.cert.pem()).unwrap();
    fs::write(cluster.path("own.key"), own.signing_key.serialize_pem()).unwrap();
    cluster.restart();
    let page = Page::of(&cluster);
    assert!(page.get("/").body.contains("ask for it with https://"));

    let mut roots = RootCertStore::empty();
    roots.add(own.cert.der().clone()).unwrap();
    #[allow(deprecated, reason = "it picks the one provider that ntown is built with")]
    let mut config = ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
    let tls = ClientConnection::new(Arc::new(config), "localhost".try_into().unwrap()).unwrap();
    let answer = exchange(StreamOwned::new(tls, page.connect()), "POST /", HOST, FORM);
    assert!(answer.header("set-cookie").ends_with("; Secure"), "{answer:?}");
}

#[test]
#[ignore = "waits for a timeout of ten seconds"]
fn idle_and_slow_connections_are_closed() {
    let mut cluster = with_token("");
    cluster.restart();
    let page = Page::of(&cluster);
    let whole = "GET /icon.svg HTTP/1.1\r\nHost: localhost\r\n\r\n";
    let half_a_form = "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\ntoken=";
    let sockets = ["", "GET / HT", whole, half_a_form].map(|said| {
        let mut socket = page.connect();
        socket.write_all(said.as_bytes()).unwrap();
        socket
    });
    for mut socket in sockets {
        socket.read_to_end(&mut Vec::new()).unwrap();
    }
}
