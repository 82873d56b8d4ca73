//! Commands that describe a coordinator, its runs and its workers.

use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use ntown_client::{collect, refusal};
use ntown_common::pb;
use ntown_common::text;
use ntown_formats::destination::{self, Destination};
use ntown_formats::table::{Cell, TableFormat, write_one};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::run::Target;
use super::run_fields::{DETAIL_FIELDS, FIELDS, cells, for_people};
use crate::context::Context;
use crate::options::{Connect, TableOptions};

const HEALTH_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Args)]
pub struct Listing {
    #[command(flatten)]
    table: TableOptions,
    #[command(flatten)]
    connect: Connect,
}

impl Listing {
    pub async fn runs(self, context: &Context) -> Result<()> {
        let runs = collect(
            self.connect.cluster(context).await?.api.list_runs(pb::ListRunsRequest {}).await,
        )
        .await?;
        let mut table = self.table.start(&FIELDS)?.hiding_from_people(&FIELDS[DETAIL_FIELDS]);
        for run in &runs {
            table.push(cells(run, &context.registry.catalog, self.table.format())?)?;
        }
        table.finish()
    }

    pub async fn workers(self, context: &Context) -> Result<()> {
        let mut client = self.connect.cluster(context).await?;
        let names = [
            "id",
            "name",
            "address",
            "version",
            "threads",
            "memory",
            "tasks_running",
            "tasks_done",
            "states",
            "memory_used",
            "busy",
            "silent_seconds",
            "task",
        ];
        let memory = |bytes: u64| match self.table.format() {
            TableFormat::Table => Cell::Text(text::bytes(bytes)),
            _ => bytes.into(),
        };
        let mut table = self.table.start(&names)?;
        for worker in collect(client.api.list_workers(pb::ListWorkersRequest {}).await).await? {
            table.push(vec![
                worker.id.into(),
                worker.name.as_str().into(),
                worker.address.as_str().into(),
                worker.version.as_str().into(),
                u64::from(worker.threads).into(),
                memory(worker.memory),
                u64::from(worker.tasks_running).into(),
                worker.tasks_done.into(),
                worker.states.into(),
                worker.memory_used.map(memory).into(),
                worker.busy.map(|share| Cell::Real(share, 2)).into(),
                worker.silent_seconds.map(|seconds| Cell::Real(seconds, 1)).into(),
                worker.task.as_str().into(),
            ])?;
        }
        table.finish()
    }
}

#[derive(Args)]
pub struct Status {
    #[command(flatten)]
    table: TableOptions,
    #[command(flatten)]
    target: Target,
}

impl Status {
    pub async fn run(self, context: &Context) -> Result<()> {
        let run = self.target.open(context).await?.1;
        let catalog = &context.registry.catalog;
        let fields = match self.table.format() {
            TableFormat::Table => for_people(&run, catalog)?,
            format => FIELDS.into_iter().zip(cells(&run, catalog, format)?).collect(),
        };
        write_one(self.table.format(), fields, Destination::open(self.table.output.as_deref())?)
    }
}

#[derive(Args)]
pub struct Health {
    #[command(flatten)]
    connect: Connect,
}

impl Health {
    pub async fn run(self) -> Result<()> {
        let dialer = self.connect.dialer()?;
        let mut client = HealthClient::new(dialer.connect().await?);
        let answer =
            tokio::time::timeout(HEALTH_TIMEOUT, client.check(HealthCheckRequest::default())).await;
        let answer = match answer.ok().context("the coordinator does not answer")? {
            Ok(answer) => answer,
            Err(status) => return Err(refusal(dialer.with_diagnosis(status).await)),
        };
        ensure!(
            answer.get_ref().status() == ServingStatus::Serving,
            "the coordinator is not serving"
        );
        destination::write(None, "serving\n")
    }
}
