//! Tokens, TLS, limits, and text from strangers.

mod certificates;

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;

use ntown_common::pb;
use prost::Message;
use tonic::Code;
use tonic::client::Grpc;

use crate::support::{Cluster, Mock, Process, block_on, run};

const TOKEN: &str = "a-secret-of-this-test";

#[test]
fn other_addresses_than_loopback_need_a_token_or_insecure() {
    let folder = Cluster::stopped("");
    for addresses in
        ["--listen 0.0.0.0:0", "--listen [::]:0", "--listen 127.0.0.1:0 --metrics 0.0.0.0:0"]
    {
        folder.ntown(&format!("coordinator --data-dir data {addresses}")).fails(2, "needs a token");
    }
    fs::write(folder.path("empty"), "\n").unwrap();
    folder
        .ntown("coordinator --data-dir data --listen 0.0.0.0:0 --token-file empty")
        .fails(1, "token file");
    assert!(!folder.path("data").exists());
    Cluster::start("--listen 0.0.0.0:0 --advertise 127.0.0.1 --insecure")
        .wait_for_log("open to everyone");
}

#[test]
fn every_call_but_the_health_check_needs_the_token() {
    let mut cluster = Cluster::stopped("--token-file token --metrics 127.0.0.1:0");
    fs::write(cluster.path("token"), format!("{TOKEN}\r\n")).unwrap();
    cluster.restart();
    assert_eq!(cluster.path("address").metadata().unwrap().permissions().mode() & 0o777, 0o600);

    // The list of calls comes from the API itself, so a new one cannot be forgotten.
    let files = prost_types::FileDescriptorSet::decode(ntown_proto::DESCRIPTORS).unwrap().file;
    let services = files.iter().flat_map(|file| &file.service);
    let mut paths: Vec<String> = services
        .flat_map(|service| {
            service
                .method
                .iter()
                .map(|method| format!("/ntown.v1.{}/{}", service.name(), method.name()))
        })
        .collect();
    assert!(paths.len() >= 13);
    paths.extend(["v1", "v1alpha"].map(|version| {
        format!("/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo")
    }));
    for path in paths {
        let answer: Result<tonic::Response<()>, _> = block_on(async {
            let mut client = Grpc::new(cluster.connection());
            client.ready().await.unwrap();
            client
                .unary(
                    tonic::Request::new(()),
                    path.parse().unwrap(),
                    tonic_prost::ProstCodec::default(),
                )
                .await
        });
        assert_eq!(answer.unwrap_err().code(), Code::Unauthenticated, "{path}");
    }
    cluster.ntown("health").success();
    cluster.ntown("runs").fails(1, "needs a token");
    for command in ["runs", "worker"] {
        run(cluster.command(command).env("NTOWN_TOKEN", &TOKEN[1..]), b"")
            .fails(1, "the token is wrong");
    }
    cluster.wait_for_log("peer refused: the token is wrong");
    for (header, status) in
        [(String::new(), "401"), (format!("Authorization: Bearer {TOKEN}\r\n"), "200")]
    {
        let mut socket =
            std::net::TcpStream::connect(cluster.wait_for_log("serving metrics address=")).unwrap();
        write!(socket, "GET /metrics HTTP/1.0\r\n{header}\r\n").unwrap();
        let mut page = String::new();
        socket.read_to_string(&mut page).unwrap();
        assert_eq!(page.split(' ').nth(1), Some(status));
    }

    cluster.kill();
    let traced = |mut command: std::process::Command| {
        Process::start(command.env("NTOWN_TOKEN", TOKEN).env("RUST_LOG", "trace"))
    };
    let coordinator = traced(cluster.coordinator_command());
    let worker = traced(cluster.command("worker --threads 1"));
    worker.wait_for_log("joined the coordinator");
    assert_eq!(
        cluster.ntown("submit 9 --wait --format bfile --token-file token").success(),
        "9 72\n"
    );
    assert!(!(coordinator.log() + &worker.log()).contains(TOKEN));
}

#[test]
fn requests_past_the_limits_are_refused() {
    let cluster = Cluster::start("");
    let request = |last: u64, name: usize| {
        let spec =
            pb::RunSpec { sizes: vec![pb::SizeRange { first: 1, last }], ..Default::default() };
        pb::SubmitRequest { spec: Some(spec), name: "x".repeat(name), ..Default::default() }
    };
    for (request, code) in [
        (request(u64::MAX, 0), Code::InvalidArgument),
        (request(0, 0), Code::InvalidArgument),
        (request(5, 129), Code::InvalidArgument),
        (request(5, 5 << 20), Code::OutOfRange),
        (pb::SubmitRequest::default(), Code::InvalidArgument),
    ] {
        assert_eq!(block_on(cluster.api().submit(request)).unwrap_err().code(), code);
    }
    for hello in [
        pb::Hello { name: "x".repeat(129), ..Mock::hello() },
        pb::Hello { threads: u32::MAX, ..Mock::hello() },
    ] {
        assert_eq!(Mock::join_as(&cluster, hello).err().unwrap().code(), Code::InvalidArgument);
    }
    block_on(async {
        let mut calls = tokio::task::JoinSet::new();
        for _ in 0..1000 {
            let mut api = cluster.api();
            let request = request(5, 128);
            calls.spawn(async move { api.submit(request).await.unwrap() });
        }
        calls.join_all().await
    });
    cluster.ntown("submit 5").fails(1, "1000 runs are unfinished");
}

#[test]
fn names_stay_text() {
    let cluster = Cluster::start("");
    let name = "=1+1,\"a\"\n\u{1b}[2JERROR";
    let _mock = Mock::join_as(
        &cluster,
        pb::Hello { name: name.into(), version: name.into(), ..Mock::hello() },
    )
    .unwrap();
    cluster.submit(&format!("5 --name {name}"));
    cluster.wait_for_log("run submitted");
    for text in [
        cluster.log(),
        cluster.ntown("workers").success(),
        cluster.ntown("runs").success(),
        cluster.ntown("status 1").success(),
    ] {
        assert!(
            text.contains("[2JERROR") && !text.contains('\u{1b}') && !text.contains("\"\n\\"),
            "{text}"
        );
    }
    for listing in ["workers", "runs"] {
        let csv = cluster.ntown(&format!("{listing} --format csv")).success();
        assert!(csv.lines().count() == 2 && csv.contains(",\"'=1+1,\"\"a\"\"\\n"), "{csv}");
    }
}
