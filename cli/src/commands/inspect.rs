//! Commands that describe a coordinator, its runs and its workers.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;
use ntown_common::pb;
use ntown_common::spec::{Domain, RunSpec, state_name};
use ntown_common::text;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::run::Target;
use crate::client::{collect, refusal};
use crate::options::Connect;
use crate::output::{self, Cell, Table, TableFormat};

const HEALTH_TIMEOUT: Duration = Duration::from_secs(5);

/// A listing for people ends after this many fields.
const SUMMARY_FIELDS: usize = 9;
const RUN_FIELDS: [&str; 27] = [
    "id",
    "name",
    "state",
    "n",
    "objective",
    "method",
    "settled",
    "sizes",
    "detail",
    "layer_n",
    "layer",
    "layer_states",
    "layer_bytes",
    "states",
    "states_per_second",
    "tasks_done",
    "tasks_running",
    "tasks_waiting",
    "tasks_retried",
    "work_seconds",
    "submitted_at",
    "store",
    "phase",
    "best_x3",
    "bound_x3",
    "open_boxes",
    "dimensions",
];

fn run_cells(run: &pb::Run, format: TableFormat) -> Result<Vec<Cell>> {
    let (spec, size) = (RunSpec::from_pb(run.spec.as_ref())?, run.progress.as_ref());
    Ok(vec![
        run.id.into(),
        run.name.as_str().into(),
        Cell::Text(state_name(run.state())),
        Cell::Text(spec.sizes.to_string()),
        match spec.domain {
            // A listing for people has no room for the column `dimensions`.
            Domain::Space if format == TableFormat::Table => "town in space".into(),
            _ => spec.objective_name().into(),
        },
        spec.method.name().into(),
        run.settled.into(),
        run.sizes.into(),
        run.detail.as_str().into(),
        run.layer.map(|layer| layer.n).into(),
        run.layer.map(|layer| u64::from(layer.index)).into(),
        run.layer.map(|layer| layer.states).into(),
        run.layer.map(|layer| layer.bytes).into(),
        run.states.into(),
        Cell::Real(run.states_per_second, 0),
        run.tasks_done.into(),
        run.tasks_running.into(),
        run.tasks_waiting.into(),
        run.tasks_retried.into(),
        Cell::Real(run.work_seconds, 3),
        run.submitted_at.into(),
        Cell::Text(format!("{:016x}", run.store)),
        size.map(|size| size.phase.as_str()).into(),
        size.and_then(|size| size.best_x3.parse().ok()).map(Cell::Exact).into(),
        size.and_then(|size| size.bound_x3.parse().ok()).map(Cell::Exact).into(),
        size.map(|size| size.open_boxes).filter(|&boxes| boxes > 0).into(),
        u64::from(spec.domain.dimensions()).into(),
    ])
}

#[derive(Args)]
pub struct Listing {
    #[arg(long, default_value = "table")]
    format: TableFormat,
    #[command(flatten)]
    connect: Connect,
}

impl Listing {
    pub async fn runs(self) -> Result<()> {
        let runs =
            collect(self.connect.client().await?.api.list_runs(pb::ListRunsRequest {}).await)
                .await?;
        let shown =
            if self.format == TableFormat::Table { SUMMARY_FIELDS } else { RUN_FIELDS.len() };
        let mut table = Table::new(self.format, &RUN_FIELDS[..shown]);
        for run in &runs {
            table.push(run_cells(run, self.format)?.into_iter().take(shown).collect())?;
        }
        table.finish()
    }

    pub async fn workers(self) -> Result<()> {
        let mut client = self.connect.client().await?;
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
        ];
        let mut table = Table::new(self.format, &names);
        for worker in collect(client.api.list_workers(pb::ListWorkersRequest {}).await).await? {
            table.push(vec![
                worker.id.into(),
                worker.name.as_str().into(),
                worker.address.as_str().into(),
                worker.version.as_str().into(),
                u64::from(worker.threads).into(),
                match self.format {
                    TableFormat::Table => Cell::Text(text::bytes(worker.memory)),
                    _ => worker.memory.into(),
                },
                u64::from(worker.tasks_running).into(),
                worker.tasks_done.into(),
                worker.states.into(),
            ])?;
        }
        table.finish()
    }
}

#[derive(Args)]
pub struct Status {
    #[arg(long, default_value = "table")]
    format: TableFormat,
    #[command(flatten)]
    target: Target,
}

impl Status {
    pub async fn run(self) -> Result<()> {
        Table::single(
            self.format,
            &RUN_FIELDS,
            run_cells(&self.target.open().await?.1, self.format)?,
        )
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
        output::write(None, "serving\n")
    }
}
