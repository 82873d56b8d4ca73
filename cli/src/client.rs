//! Calls to a coordinator, repeated across its restarts where that is safe.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ntown_common::attachment::Attachment;
use ntown_common::connect::{Connection, Dialer, explain, is_transient};
use ntown_common::outline::Outline;
use ntown_common::pb::{self, coordinator_client::CoordinatorClient, sites_client::SitesClient};
use ntown_common::row::{Assembler, Candidate, Row};
use ntown_common::sites::{Arriving, Sites};
use ntown_common::spec::{RunSpec, has_ended};
use ntown_common::text::printable;
use ntown_common::tls;
use tokio::time::{Instant, sleep, timeout};
use tonic::{Code, Response, Status, Streaming};

use crate::{note, wrong_call};

const RETRY_INTERVAL: Duration = Duration::from_millis(250);
/// How long a command that is not there to wait still waits for a lost coordinator.
const SHORT_PATIENCE: Duration = Duration::from_secs(60);
const REMINDER_INTERVAL: Duration = Duration::from_secs(30);
/// A stream of results is given up after breaking this often with no new row.
const MAX_FRUITLESS_TRIES: u32 = 10;
const POSITIONS_PER_MESSAGE: usize = 1 << 16;
const FIRST_ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

/// How a run is submitted.
#[derive(Default)]
pub struct Submission {
    pub name: String,
    /// An empty one is drawn at random.
    pub request_id: String,
    pub time_limit: Option<Duration>,
}

pub struct Client {
    dialer: Dialer,
    pub api: CoordinatorClient<Connection>,
    sites_api: SitesClient<Connection>,
    /// Those that were submitted or fetched last.
    sites: Option<Arc<Sites>>,
    /// How long a call other than [`Self::watch`] waits for a lost coordinator.
    patience: Duration,
}

impl Client {
    /// Fails at once if no coordinator answers, so that later silence can be taken as a restart.
    pub async fn connect(dialer: Dialer) -> Result<Client> {
        const ADVICE: &str =
            "Start one with `ntown coordinator`, or give its address with --coordinator";
        let connection =
            dialer.connect().await.map_err(|error| match error.is::<tls::Fault>() {
                true => error,
                false => anyhow!("{error:#}. {ADVICE}"),
            })?;
        let (sites_api, mut api) =
            (SitesClient::new(connection.clone()), CoordinatorClient::new(connection));
        let answer = timeout(FIRST_ANSWER_TIMEOUT, api.get_run(pb::RunRequest { run: 0 })).await;
        match answer.unwrap_or_else(|_| Err(Status::unavailable("no answer came"))) {
            Err(status) if status.code() == Code::Unauthenticated => Err(refusal(status)),
            Err(status) if status.code() != Code::NotFound => {
                Err(dialer.diagnose(&status).await.unwrap_or_else(|| {
                    anyhow!("{}. Check the address, and the coordinator's log", explain(&status))
                }))
            }
            _ => Ok(Client { dialer, api, sites_api, sites: None, patience: SHORT_PATIENCE }),
        }
    }

    /// Waits no longer than this for a lost coordinator, but in [`Self::watch`].
    pub fn set_patience(&mut self, patience: Duration) {
        self.patience = patience.min(SHORT_PATIENCE);
    }

    /// Connects again after a failed call, and checks that `run` still means the same run.
    async fn recover(
        &mut self,
        status: Status,
        run: Option<&pb::Run>,
        patience: Duration,
    ) -> Result<()> {
        if !is_transient(&status) {
            return Err(refusal(status));
        }
        note(format_args!("{}: trying again", explain(&status)));
        let (lost_at, mut noted_at) = (Instant::now(), Instant::now());
        loop {
            sleep(RETRY_INTERVAL).await;
            ensure!(lost_at.elapsed() < patience, "the coordinator did not come back");
            match (self.describe_afresh(run.map_or(0, |run| run.id)).await, run) {
                (Err(status), _) if is_transient(&status) => {
                    if noted_at.elapsed() > REMINDER_INTERVAL {
                        note(format_args!("{}: still trying", explain(&status)));
                        noted_at = Instant::now();
                    }
                }
                (_, None) => return Ok(()),
                (Err(status), Some(run)) if status.code() == Code::NotFound => bail!(
                    "run {} is gone: it was deleted, or the coordinator came back with another data folder",
                    run.id
                ),
                (answer, Some(run)) => return same_run(run, &answer.map_err(refusal)?),
            }
        }
    }

    async fn describe_afresh(&mut self, run: u64) -> Result<pb::Run, Status> {
        let connection = self.dialer.reconnect().await?;
        (self.sites_api, self.api) =
            (SitesClient::new(connection.clone()), CoordinatorClient::new(connection));
        match self.api.get_run(pb::RunRequest { run }).await {
            Ok(run) => Ok(run.into_inner()),
            Err(status) => Err(self.dialer.with_diagnosis(status).await),
        }
    }

    /// Makes one run, however often the reply is lost.
    pub async fn submit(&mut self, spec: &RunSpec, submission: Submission) -> Result<pb::Run> {
        let Submission { name, request_id, time_limit } = submission;
        let time_limit_seconds = time_limit.map(|limit| limit.as_secs_f64());
        let mut request =
            pb::SubmitRequest { name, request_id, time_limit_seconds, ..spec.to_request() };
        self.sites = spec.domain.sites().cloned();
        if request.request_id.is_empty() {
            request.request_id = format!("{:032x}", fastrand::u128(..));
        }
        loop {
            let answer = match spec.domain.sites() {
                None => self.api.submit(request.clone()).await,
                Some(sites) => {
                    let (mut request, pieces) =
                        (Some(request.clone()), sites.clone().in_messages().map_while(Result::ok));
                    let pieces = pieces.map(move |sites| pb::SubmitSitesRequest {
                        request: request.take(),
                        sites,
                    });
                    self.sites_api.submit(tokio_stream::iter(pieces)).await
                }
            };
            match answer {
                // An older coordinator knows no limits, and leaves a repeated run paused.
                Ok(run) if time_limit.is_some() && run.get_ref().state() == pb::RunState::Paused => {
                    let resumed = self.api.resume(pb::RunRequest { run: run.get_ref().id }).await;
                    return Ok(resumed.map_err(refusal)?.into_inner());
                }
                Ok(run) => return Ok(run.into_inner()),
                Err(status) if status.code() == Code::Unimplemented => bail!("this coordinator takes no sites: upgrade it"),
                // That is what a coordinator says which does not see `extended_spec`.
                Err(status) if request.spec.is_none() && status.message() == "no size was given" => {
                    bail!("this coordinator solves only towns and cities in the plane: upgrade it")
                }
                Err(status) if !is_transient(&status) => return Err(refusal(status)),
                Err(status) => self.recover(status, None, self.patience).await.map_err(|error| {
                    let id = &request.request_id;
                    anyhow!("{error}. The run may be stored: repeat the command with --request-id {id}")
                })?,
            }
        }
    }

    /// Describes the run with this id, or the only one with this name.
    pub async fn find(&mut self, id_or_name: &str) -> Result<pb::Run> {
        // Digits are never a name, or repeating `delete 5` could delete another run.
        if let Ok(id) = id_or_name.parse() {
            return self.describe(id).await;
        }
        let name = printable(id_or_name);
        let mut runs = collect(self.api.list_runs(pb::ListRunsRequest {}).await).await?;
        runs.retain(|run| !name.is_empty() && run.name == name);
        let ids: Vec<String> = runs.iter().take(10).map(|run| run.id.to_string()).collect();
        let count = runs.len();
        ensure!(
            count < 2,
            "{count} runs have the name '{name}': give an id, such as {}",
            ids.join(" or ")
        );
        runs.pop().with_context(|| {
            format!("no run has the name '{name}': `ntown runs` lists those that exist")
        })
    }

    pub async fn describe(&mut self, run: u64) -> Result<pb::Run> {
        Ok(self.api.get_run(pb::RunRequest { run }).await.map_err(refusal)?.into_inner())
    }

    /// The spec of a run, with its sites.
    pub async fn spec_of(&mut self, run: &pb::Run) -> Result<RunSpec> {
        let spec = run.spec.as_ref().context("the run's spec is missing")?;
        let outline = Outline::of(spec)?;
        let Some(digest) = outline.attachment() else { return RunSpec::of(outline, None) };
        if self.sites.as_ref().is_none_or(|sites| sites.info.digest != *digest) {
            let call = self.sites_api.list(pb::RunRequest { run: run.id }).await;
            let mut pieces = call.map_err(refusal)?.into_inner();
            let mut arriving = Arriving::default();
            let mut encoded = Vec::new();
            while let Some(piece) = pieces.message().await.map_err(refusal)? {
                encoded.extend(arriving.encode(&piece.sites)?);
            }
            self.sites = Some(Sites::open(Attachment::InMemory(encoded.into()), spec)?);
        }
        RunSpec::of(outline, self.sites.clone())
    }

    pub async fn candidates(&mut self, run: u64) -> Result<Vec<Candidate>> {
        Candidate::from_messages(
            collect(self.sites_api.candidates(pb::RunRequest { run }).await).await?,
        )
    }

    /// Gives a run on sites a set that was found here.
    pub async fn offer(&mut self, run: u64, chosen: &[u32]) -> Result<()> {
        let piece = |positions: &[u32]| pb::OfferRequest { run, positions: positions.into() };
        let pieces: Vec<_> = chosen.chunks(POSITIONS_PER_MESSAGE).map(piece).collect();
        self.sites_api.offer(tokio_stream::iter(pieces)).await.map(drop).map_err(refusal)
    }

    /// Takes a run off the workers, unless it has just ended.
    pub async fn pause(&mut self, run: &pb::Run) -> Result<pb::Run> {
        // The id may be another run's by now.
        self.refresh(run).await?;
        loop {
            match self.api.pause(pb::RunRequest { run: run.id }).await {
                Ok(paused) => return Ok(paused.into_inner()),
                Err(status) if status.code() == Code::FailedPrecondition => {
                    return self.refresh(run).await;
                }
                Err(status) => self.recover(status, Some(run), self.patience).await?,
            }
        }
    }

    /// Describes a run as it is now.
    pub async fn refresh(&mut self, run: &pb::Run) -> Result<pb::Run> {
        loop {
            match self.api.get_run(pb::RunRequest { run: run.id }).await {
                Ok(now) => return same_run(run, now.get_ref()).map(|()| now.into_inner()),
                Err(status) => self.recover(status, Some(run), self.patience).await?,
            }
        }
    }

    /// Keeps `run` up to date until it has ended, and shows each state.
    pub async fn watch(&mut self, run: &mut pb::Run, show: &mut dyn FnMut(&pb::Run)) -> Result<()> {
        let mut updates = None;
        while !has_ended(run.state()) {
            show(run);
            let request = self.api.watch(pb::RunRequest { run: run.id });
            match next(&mut updates, request).await {
                Ok(Some(update)) => *run = same_run(run, &update).map(|()| update)?,
                broken => {
                    let status = broken
                        .err()
                        .unwrap_or_else(|| Status::unavailable("the coordinator hung up"));
                    updates = None;
                    self.recover(status, Some(run), Duration::MAX).await?;
                }
            }
        }
        Ok(())
    }

    /// Gives `take` the settled rows from size `from_n` on, until it returns false.
    pub async fn each_row(
        &mut self,
        run: &pb::Run,
        from_n: u64,
        with_shapes: bool,
        mut take: impl FnMut(Row) -> Result<bool>,
    ) -> Result<()> {
        let domain = self.spec_of(run).await?.domain;
        let (mut messages, mut assembler, mut last) = (None, Assembler::new(domain.clone()), None);
        let mut fruitless = 0;
        loop {
            let from_n = last.map_or(from_n, |(n, _)| n);
            let request = self.api.results(pb::ResultsRequest {
                run: run.id,
                from_n,
                with_shapes,
                knows_sites: true,
            });
            match next(&mut messages, request).await {
                Ok(None) => return Ok(()),
                Ok(Some(message)) => {
                    let is_new = |row: &Row| Some((row.n, row.objective)) > last;
                    let Some(row) = assembler.push(message)?.filter(is_new) else { continue };
                    (last, fruitless) = (Some((row.n, row.objective)), 0);
                    if !take(row)? {
                        return Ok(());
                    }
                }
                Err(status) if fruitless == MAX_FRUITLESS_TRIES => return Err(refusal(status)),
                Err(status) => {
                    fruitless += 1;
                    (messages, assembler) = (None, Assembler::new(domain.clone()));
                    self.recover(status, Some(run), self.patience).await?;
                }
            }
        }
    }
}

/// The next message of a stream, which `open` starts if it is not open.
async fn next<T>(
    stream: &mut Option<Streaming<T>>,
    open: impl Future<Output = Result<Response<Streaming<T>>, Status>>,
) -> Result<Option<T>, Status> {
    match stream {
        Some(stream) => stream.message().await,
        None => stream.insert(open.await?.into_inner()).message().await,
    }
}

/// Every message of a stream.
pub async fn collect<T>(call: Result<Response<Streaming<T>>, Status>) -> Result<Vec<T>> {
    let (mut stream, mut items) = (call.map_err(refusal)?.into_inner(), Vec::new());
    while let Some(item) = stream.message().await.map_err(refusal)? {
        items.push(item);
    }
    Ok(items)
}

/// A copy of a data folder has the same identity, and may have given the id to another run.
fn same_run(before: &pb::Run, now: &pb::Run) -> Result<()> {
    let outline = |run: &pb::Run| run.spec.as_ref().and_then(|spec| Outline::of(spec).ok());
    ensure!(
        (before.store, before.submitted_at, outline(before))
            == (now.store, now.submitted_at, outline(now)),
        "the coordinator came back with another data folder, so its run {} is not this run",
        before.id
    );
    Ok(())
}

pub fn refusal(status: Status) -> anyhow::Error {
    match status.code() {
        Code::InvalidArgument => wrong_call(explain(&status)),
        _ => anyhow!(explain(&status)),
    }
}
