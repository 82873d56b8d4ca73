//! Calls to a coordinator, repeated across its restarts where that is safe.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ntown_common::attachment::Attachment;
use ntown_common::catalog::Catalog;
use ntown_common::connect::{Connection, Dialer, explain, is_transient};
use ntown_common::pb::proofs_client::ProofsClient;
use ntown_common::pb::{self, coordinator_client::CoordinatorClient, sites_client::SitesClient};
use ntown_common::problem::proof::NO_RESULTS;
use ntown_common::row::{Candidate, Detail, Row};
use ntown_common::site_list::{Arriving, in_messages};
use ntown_common::site_positions::{candidates_from_messages, positions_in_messages};
use ntown_common::spec::{LoadedSpec, has_ended};
use ntown_common::text::printable;
use ntown_common::{tls, wrong_call};
use ntown_solver::engine::Solution;
use tokio::time::{Instant, sleep, timeout};
use tonic::{Code, Response, Status, Streaming};

use crate::Notices;

const RETRY_INTERVAL: Duration = Duration::from_millis(250);
/// How long a command that is not there to wait still waits for a lost coordinator.
const SHORT_PATIENCE: Duration = Duration::from_secs(60);
const REMINDER_INTERVAL: Duration = Duration::from_secs(30);
/// A stream of results is given up after breaking this often with no new row.
const MAX_FRUITLESS_TRIES: u32 = 10;
const FIRST_ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

/// How a run is submitted.
#[derive(Default)]
pub struct Submission {
    pub name: String,
    /// An empty one is drawn at random.
    pub request_id: String,
    pub time_limit: Option<Duration>,
}

pub struct Cluster {
    dialer: Dialer,
    pub api: CoordinatorClient<Connection>,
    connection: Connection,
    catalog: Catalog,
    pub(crate) notices: Notices,
    /// The spec that was submitted or fetched last, whose attachment need not be fetched again.
    loaded: Option<LoadedSpec>,
    /// How long a call other than [`Self::watch`] waits for a lost coordinator.
    patience: Duration,
}

impl Cluster {
    /// Fails at once if no coordinator answers, so that later silence can be taken as a restart.
    pub async fn connect(dialer: Dialer, catalog: &Catalog, notices: Notices) -> Result<Cluster> {
        const ADVICE: &str =
            "Start one with `ntown coordinator`, or give its address with --coordinator";
        let connection =
            dialer.connect().await.map_err(|error| match error.is::<tls::Fault>() {
                true => error,
                false => anyhow!("{error:#}. {ADVICE}"),
            })?;
        let mut api = CoordinatorClient::new(connection.clone());
        let answer = timeout(FIRST_ANSWER_TIMEOUT, api.get_run(pb::RunRequest { run: 0 })).await;
        match answer.unwrap_or_else(|_| Err(Status::unavailable("no answer came"))) {
            Err(status) if status.code() == Code::Unauthenticated => Err(refusal(status)),
            Err(status) if status.code() != Code::NotFound => {
                Err(dialer.diagnose(&status).await.unwrap_or_else(|| {
                    anyhow!("{}. Check the address, and the coordinator's log", explain(&status))
                }))
            }
            _ => Ok(Cluster {
                dialer,
                api,
                connection,
                catalog: catalog.clone(),
                notices,
                loaded: None,
                patience: SHORT_PATIENCE,
            }),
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
        self.notices.important(format!("{}: trying again", explain(&status)));
        let lost_at = Instant::now();
        let mut noted_at = Instant::now();
        loop {
            sleep(RETRY_INTERVAL).await;
            ensure!(lost_at.elapsed() < patience, "the coordinator did not come back");
            match (self.describe_afresh(run.map_or(0, |run| run.id)).await, run) {
                (Err(status), _) if is_transient(&status) => {
                    if noted_at.elapsed() > REMINDER_INTERVAL {
                        self.notices.important(format!("{}: still trying", explain(&status)));
                        noted_at = Instant::now();
                    }
                }
                (_, None) => return Ok(()),
                (Err(status), Some(run)) if status.code() == Code::NotFound => bail!(
                    "run {} is gone: it was deleted, or the coordinator came back with another data folder",
                    run.id
                ),
                (answer, Some(run)) => return self.check_same(run, &answer.map_err(refusal)?),
            }
        }
    }

    /// A copy of a data folder has the same identity, and may have given the id to another run.
    fn check_same(&self, before: &pb::Run, now: &pb::Run) -> Result<()> {
        let spec = |run| self.catalog.spec_of(run).ok();
        ensure!(
            (before.store, before.submitted_at, spec(before))
                == (now.store, now.submitted_at, spec(now)),
            "the coordinator came back with another data folder, so its run {} is not this run",
            before.id
        );
        Ok(())
    }

    async fn describe_afresh(&mut self, run: u64) -> Result<pb::Run, Status> {
        let connection = self.dialer.reconnect().await?;
        self.connection = connection.clone();
        self.api = CoordinatorClient::new(connection);
        match self.api.get_run(pb::RunRequest { run }).await {
            Ok(run) => Ok(run.into_inner()),
            Err(status) => Err(self.dialer.with_diagnosis(status).await),
        }
    }

    /// Makes one run, however often the reply is lost.
    pub async fn submit(&mut self, spec: &LoadedSpec, submission: Submission) -> Result<pb::Run> {
        let Submission { name, request_id, time_limit } = submission;
        let time_limit_seconds = time_limit.map(|limit| limit.as_secs_f64());
        let mut request =
            pb::SubmitRequest { name, request_id, time_limit_seconds, ..spec.to_request() };
        self.loaded = Some(spec.clone());
        if request.request_id.is_empty() {
            request.request_id = format!("{:032x}", fastrand::u128(..));
        }
        loop {
            let answer = self.send(spec, request.clone()).await?;
            match answer {
                // An older coordinator knows no limits, and leaves a repeated run paused.
                Ok(run)
                    if time_limit.is_some() && run.get_ref().state() == pb::RunState::Paused =>
                {
                    let resumed = self.api.resume(pb::RunRequest { run: run.get_ref().id }).await;
                    return Ok(resumed.map_err(refusal)?.into_inner());
                }
                Ok(run) => return Ok(run.into_inner()),
                Err(status) if status.code() == Code::Unimplemented => bail!(
                    "this coordinator takes no {}: upgrade it",
                    if spec.to_pb().claims.is_some() { "certificates" } else { "sites" }
                ),
                // That is what a coordinator says which does not see `wired_spec`.
                Err(status)
                    if request.wired_spec.is_some()
                        && status.message().ends_with("no extended_spec") =>
                {
                    bail!("this coordinator takes neither --wrap nor --allow-repeats: upgrade it")
                }
                // That is what a coordinator says which does not see `extended_spec`.
                Err(status)
                    if request.spec.is_none() && status.message() == "no size was given" =>
                {
                    bail!("this coordinator solves only towns and cities in the plane: upgrade it")
                }
                Err(status) if !is_transient(&status) => return Err(refusal(status)),
                Err(status) => {
                    self.recover(status, None, self.patience).await.map_err(|error| {
                        let id = &request.request_id;
                        let is_proof = spec.to_pb().claims.is_some();
                        let how = if is_proof {
                            String::new()
                        } else {
                            format!(" with --request-id {id}")
                        };
                        anyhow!("{error}. The run may be stored: repeat the command{how}")
                    })?
                }
            }
        }
    }

    /// Each kind of attachment has a service that carries it.
    async fn send(
        &mut self,
        spec: &LoadedSpec,
        request: pb::SubmitRequest,
    ) -> Result<Result<Response<pb::Run>, Status>> {
        let Some(attachment) = spec.instance.attachment() else {
            return Ok(self.api.submit(request).await);
        };
        let mut request = Some(request);
        if spec.to_pb().claims.is_some() {
            let piece = |range| {
                anyhow::Ok(pb::SubmitClaimsRequest {
                    request: request.take(),
                    claims: attachment.read(range)?,
                })
            };
            let pieces: Vec<_> = attachment.pieces().map(piece).collect::<Result<_>>()?;
            return Ok(ProofsClient::new(self.connection.clone())
                .submit(tokio_stream::iter(pieces))
                .await);
        }
        let pieces = in_messages(spec.instance.clone()).map_while(Result::ok);
        let pieces =
            pieces.map(move |sites| pb::SubmitSitesRequest { request: request.take(), sites });
        Ok(self.sites_api().submit(tokio_stream::iter(pieces)).await)
    }

    fn sites_api(&self) -> SitesClient<Connection> {
        SitesClient::new(self.connection.clone())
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

    /// The spec of a run, with its instance.
    pub async fn spec_of(&mut self, run: &pb::Run) -> Result<LoadedSpec> {
        let spec = self.catalog.spec_of(run)?;
        if let Some(loaded) = self.loaded.as_ref().filter(|loaded| loaded.has_problem_of(&spec)) {
            return Ok(LoadedSpec { spec, instance: loaded.instance.clone() });
        }
        ensure!(spec.to_pb().claims.is_none(), NO_RESULTS);
        let attachment = match spec.attachment() {
            Some(_) => Some(self.fetch_attachment(run.id).await?),
            None => None,
        };
        Ok(self.loaded.insert(spec.load(attachment)?).clone())
    }

    async fn fetch_attachment(&mut self, run: u64) -> Result<Attachment> {
        let call = self.sites_api().list(pb::RunRequest { run }).await;
        let mut pieces = call.map_err(refusal)?.into_inner();
        let mut arriving = Arriving::default();
        let mut encoded = Vec::new();
        while let Some(piece) = pieces.message().await.map_err(refusal)? {
            encoded.extend(arriving.encode(&piece.sites)?);
        }
        Ok(Attachment::InMemory(encoded.into()))
    }

    pub(crate) async fn candidates(&mut self, run: u64) -> Result<Vec<Candidate>> {
        let call = self.sites_api().candidates(pb::RunRequest { run }).await;
        candidates_from_messages(collect(call).await?)
    }

    /// Gives a run a solution that was found here.
    pub(crate) async fn offer(&mut self, run: u64, solution: &Solution) -> Result<()> {
        let piece = move |positions| pb::OfferRequest { run, positions };
        let pieces = positions_in_messages(&solution.bytes)?.into_iter().map(piece);
        self.sites_api().offer(tokio_stream::iter(pieces)).await.map(drop).map_err(refusal)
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
                Ok(now) => return self.check_same(run, now.get_ref()).map(|()| now.into_inner()),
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
                Ok(Some(update)) => *run = self.check_same(run, &update).map(|()| update)?,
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
        detail: Detail,
        mut take: impl FnMut(Row) -> Result<bool>,
    ) -> Result<()> {
        let instance = self.spec_of(run).await?.instance;
        let mut messages = None;
        let mut of_one_row = Vec::new();
        let mut last = None;
        let mut fruitless = 0;
        loop {
            let from_n = last.map_or(from_n, |(n, _)| n);
            let request = self.api.results(pb::ResultsRequest {
                run: run.id,
                from_n,
                with_shapes: detail == Detail::Solutions,
                knows_sites: true,
                knows_proofs: true,
            });
            match next(&mut messages, request).await {
                Ok(None) => return Ok(()),
                Ok(Some(message)) => {
                    let is_continued = message.continued;
                    of_one_row.push(message);
                    if is_continued {
                        continue;
                    }
                    let row =
                        Row::from_messages(&*instance, std::mem::take(&mut of_one_row), detail)?;
                    // A stream that is opened again repeats the last size.
                    if Some((row.n, row.objective)) <= last {
                        continue;
                    }
                    last = Some((row.n, row.objective));
                    fruitless = 0;
                    if !take(row)? {
                        return Ok(());
                    }
                }
                Err(status) if fruitless == MAX_FRUITLESS_TRIES => return Err(refusal(status)),
                Err(status) => {
                    fruitless += 1;
                    messages = None;
                    of_one_row.clear();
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
    let mut stream = call.map_err(refusal)?.into_inner();
    let mut items = Vec::new();
    while let Some(item) = stream.message().await.map_err(refusal)? {
        items.push(item);
    }
    Ok(items)
}

pub fn refusal(status: Status) -> anyhow::Error {
    match status.code() {
        Code::InvalidArgument => wrong_call(explain(&status)),
        _ => anyhow!(explain(&status)),
    }
}
