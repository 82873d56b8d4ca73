//! Each fault of a certificate is named, with its remedy, at both ends.

use std::fs;
use std::process::Command;

use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa,
    KeyPair, date_time_ymd,
};

use crate::support::{Cluster, run};

const SERVER: &str = "--tls-cert good.pem --tls-key good.key";

/// A folder with the authority `ca.pem`, and `NAME.pem` and `NAME.key` for each kind of certificate.
fn with_certificates() -> Cluster {
    let cluster = Cluster::stopped("");
    let write = |name: String, text: String| fs::write(cluster.path(&name), text).unwrap();
    let [own, other] = ["ca", "other-ca"].map(|name| {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, name);
        CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
    });
    write("ca.pem".into(), own.pem());
    for name in ["good", "expired", "early", "misnamed", "untrusted", "authority", "mail"] {
        let host = if name == "misnamed" { "elsewhere" } else { "127.0.0.1" };
        let mut params = CertificateParams::new([host.into()]).unwrap();
        match name {
            "expired" => params.not_after = date_time_ymd(2001, 1, 1),
            "early" => params.not_before = date_time_ymd(3001, 1, 1),
            "authority" => params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained),
            "mail" => params.extended_key_usages = vec![ExtendedKeyUsagePurpose::EmailProtection],
            _ => {}
        }
        let key = KeyPair::generate().unwrap();
        let issuer = if name == "untrusted" { &other } else { &own };
        write(format!("{name}.pem"), params.signed_by(&key, issuer).unwrap().pem());
        write(format!("{name}.key"), key.serialize_pem());
    }
    cluster
}

/// Clients and workers with these options must say `theirs`, and the coordinator `logged`.
#[track_caller]
fn assert_refused(cluster: &Cluster, options: &str, theirs: &str, logged: &str) {
    for command in ["runs", "health"] {
        let outcome = cluster.ntown(&format!("{command} {options}"));
        assert!(!outcome.stderr.contains("Start one"), "{outcome:?}");
        outcome.fails(1, theirs);
    }
    let worker = cluster.spawn(&format!("worker --threads 1 {options}"));
    worker.wait_for_log(theirs);
    assert!(cluster.wait_for_log(logged).contains("address=127.0.0.1:"));
    assert_eq!(cluster.log().matches(logged).count(), 1, "repeats fill the log");
}

#[test]
fn tls_checks_the_coordinator_and_optionally_its_clients() {
    let mut cluster = with_certificates();
    for (asked, shown) in [("", ""), ("--tls-client-ca ca.pem", SERVER)] {
        cluster.options = format!("{SERVER} {asked}");
        cluster.restart();
        let _worker = cluster.worker(&format!("--tls-ca ca.pem {shown}"));
        let solve = format!("submit 9 --wait --format bfile --tls-ca ca.pem {shown}");
        assert_eq!(cluster.ntown(&solve).success(), "9 72\n");
    }
    cluster.ntown("runs --tls-ca good.key").fails(2, "--tls-ca holds no certificate");
}

#[test]
fn a_faulty_certificate_of_the_coordinator_is_named() {
    let mut cluster = with_certificates();
    for (name, theirs, logged) in [
        ("expired", "has expired. Make a new one", "has expired"),
        ("early", "is not valid yet. Make a new one", "not valid yet"),
        ("misnamed", "does not name 127.0.0.1. Add that", "does not name the host"),
        ("untrusted", "is not signed by the authority in --tls-ca", "in its --tls-ca"),
        ("authority", "is an authority's (CA:TRUE)", "CA:TRUE"),
        ("mail", "is for another purpose", "extendedKeyUsage"),
    ] {
        cluster.options = format!("--tls-cert {name}.pem --tls-key {name}.key");
        cluster.restart();
        let theirs = format!("the coordinator's certificate {theirs}");
        assert_refused(&cluster, "--tls-ca ca.pem", &theirs, logged);
    }
}

#[test]
fn a_faulty_or_missing_certificate_of_a_client_is_named() {
    let mut cluster = with_certificates();
    cluster.options = format!("{SERVER} --tls-client-ca ca.pem");
    cluster.restart();
    assert_refused(&cluster, "--tls-ca ca.pem", "Give --tls-cert and --tls-key", "showed no cert");
    for (name, theirs, logged) in [
        ("expired", "has expired", "its certificate has expired"),
        ("early", "not valid yet", "its certificate is not valid yet"),
        ("untrusted", "authority in its --tls-client-ca", "authority in --tls-client-ca"),
        ("authority", "CA:TRUE", "its certificate is an authority's"),
        ("mail", "extendedKeyUsage", "its certificate is for another purpose"),
    ] {
        let options = format!("--tls-ca ca.pem --tls-cert {name}.pem --tls-key {name}.key");
        assert_refused(&cluster, &options, theirs, logged);
    }
}

#[test]
fn tls_at_one_end_only_is_named() {
    let mut cluster = with_certificates();
    cluster.restart();
    assert_refused(&cluster, "--tls-ca ca.pem", "Leave out --tls-ca", "has no --tls-cert");
    cluster.options = SERVER.into();
    cluster.restart();
    assert_refused(&cluster, "", "uses TLS. Give --tls-ca", "it does not use TLS");
}

#[test]
fn files_that_cannot_work_are_refused_before_anything_starts() {
    let cluster = with_certificates();
    for (files, cause) in [
        ("--tls-cert good.pem --tls-key mail.key", "--tls-key is not the key of"),
        ("--tls-cert good.key --tls-key good.key", "--tls-cert holds no certificate"),
        ("--tls-cert good.pem --tls-key good.pem", "--tls-key holds no private key"),
    ] {
        run(cluster.coordinator_command().args(files.split(' ')), b"").fails(1, cause);
        cluster.ntown(&format!("worker --tls-ca ca.pem {files}")).fails(2, cause);
    }
    assert!(!cluster.path("data").exists());
}

fn shell(cluster: &Cluster, script: &str) {
    run(Command::new("sh").args(["-ec", script]).current_dir(cluster.path("")), b"").success();
}

#[test]
#[ignore = "needs openssl"]
fn the_documented_recipe_works_and_a_plain_self_signed_certificate_is_explained() {
    let blocks = include_str!("../../../../docs/cluster.md").split("```");
    let recipe = blocks
        .filter_map(|block| block.strip_prefix("sh\n"))
        .find(|block| block.contains("openssl"));
    let mut cluster = Cluster::stopped(
        "--tls-cert coordinator.pem --tls-key coordinator.key --tls-client-ca ca.pem",
    );
    shell(&cluster, recipe.unwrap());
    cluster.restart();
    let options = "--tls-ca ca.pem --tls-cert client.pem --tls-key client.key";
    let _worker = cluster.worker(options);
    assert_eq!(
        cluster.ntown(&format!("submit 9 --wait --format bfile {options}")).success(),
        "9 72\n"
    );

    shell(
        &cluster,
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=x -keyout x.key -out x.pem",
    );
    cluster.options = "--tls-cert x.pem --tls-key x.key".into();
    cluster.restart();
    cluster.ntown("runs --tls-ca x.pem").fails(1, "as plain `openssl req -x509` makes them");
}
