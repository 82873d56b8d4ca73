//! A fourth problem runs on a coordinator with two workers, and no other crate knows of it.

mod problem;

use anyhow::Result;
use ntown_client::{Cluster, Notices, Purpose, Session, collect};
use ntown_common::catalog::Catalog;
use ntown_common::connect::{Dialer, Location};
use ntown_common::pb;
use ntown_common::sizes::Sizes;
use ntown_common::spec::LoadedSpec;
use ntown_coordinator::scheduler::{Timeouts, Whereabouts};
use ntown_coordinator::{Engine, Settings, service};
use ntown_formats::destination::Destination;
use ntown_formats::problems::Registry;
use ntown_formats::results::{Coverage, Format, Layout};
use ntown_formats::table::TableFormat;
use ntown_solver::Method;
use ntown_worker::{Patience, Threads};
use tokio_util::sync::CancellationToken;

const MEMORY: u64 = 256 << 20;

async fn start_coordinator(catalog: &Catalog) -> Result<Dialer> {
    let workers = Whereabouts::Remote(Timeouts { worker: 60.0, stall: 60.0 });
    let settings = Settings {
        data_dir: None,
        memory: MEMORY,
        task_seconds: 1.0,
        workers,
        catalog: catalog.clone(),
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let location = Location::Address(listener.local_addr()?.to_string());
    let capacity = service::Capacity::measure()?;
    tokio::spawn(service::server(Engine::open(&settings)?, listener, None, None, capacity).await?);
    Ok(Dialer { location, token: None, authority: None, identity: None })
}

async fn work(dialer: Dialer, catalog: Catalog) -> Result<()> {
    let threads = Threads::start(1, MEMORY, catalog)?;
    let patience = Patience { idle: None, orphaned: None };
    ntown_worker::serve(&dialer, &threads, "worker", patience, &CancellationToken::new()).await
}

async fn workers(dialer: &Dialer, catalog: &Catalog) -> Result<Vec<pb::Worker>> {
    let mut cluster = Cluster::connect(dialer.clone(), catalog, Notices::default()).await?;
    collect(cluster.api.list_workers(pb::ListWorkersRequest {}).await).await
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_problem_runs_on_a_cluster_and_prints_its_results() -> Result<()> {
    let registry = Registry::standard().with::<problem::Line>();
    let catalog = &registry.catalog;
    let dialer = start_coordinator(catalog).await?;
    tokio::spawn(work(dialer.clone(), catalog.clone()));
    tokio::spawn(work(dialer.clone(), catalog.clone()));
    while workers(&dialer, catalog).await?.len() < 2 {
        tokio::task::yield_now().await;
    }

    let spec = LoadedSpec::new(catalog.grid(1)?, Sizes::of(1..=12)?, &[], Method::Branch)?;
    let mut session =
        Session::from(Cluster::connect(dialer.clone(), catalog, Notices::default()).await?);
    let run = session.submit(&spec, Purpose::Results).await?;
    let run = session.wait(run, &spec, None, std::future::pending, &mut |_| ()).await?;

    let folder = tempfile::tempdir()?;
    let file = folder.path().join("line.csv");
    let layout = Layout { format: Format::Table(TableFormat::Csv), shapes: true, measures: false };
    let presentation = registry.presentation(&*spec.instance)?;
    let writer =
        layout.writer(&spec, presentation, Coverage::Settled, Destination::open(Some(&file))?);
    session.write(&run, &spec, Coverage::Settled, writer).await?;

    let printed = std::fs::read_to_string(file)?;
    let lines: Vec<&str> = printed.lines().collect();
    assert_eq!(lines[0], "n,objective,cost,cost_x3,shapes,points");
    assert_eq!(lines[4], "4,town,10,30,1,\"[0, 1, 2, 3]\"");
    assert_eq!(lines.len(), 13);
    for (n, line) in lines.iter().enumerate().skip(1) {
        assert!(line.starts_with(&format!("{n},town,{},", (n * n * n - n) / 6)), "{printed}");
    }
    assert!(workers(&dialer, catalog).await?.iter().all(|worker| worker.tasks_done > 0));
    Ok(())
}
