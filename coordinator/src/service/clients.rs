//! The `Coordinator` service.

use std::sync::Arc;
use std::time::Duration;

use ntown_common::pb::{self, coordinator_server::Coordinator};
use ntown_common::problem::Instance;
use ntown_common::row::Messages;
use ntown_common::spec::has_ended;
use ntown_solver::engine::Leader;
use tonic::{Request, Response, Status};

use super::{Stream, blocking, stream};
use crate::Engine;
use crate::model::Purpose;
use crate::scheduler::Action;

const WATCH_INTERVAL: Duration = Duration::from_millis(500);

type Reply<T> = Result<Response<T>, Status>;

pub(super) struct Clients(pub Arc<Engine>);

impl Clients {
    async fn control(&self, request: Request<pb::RunRequest>, action: Action) -> Reply<pb::Run> {
        self.0.control(request.get_ref().run, action).await?;
        self.get_run(request).await
    }
}

#[tonic::async_trait]
impl Coordinator for Clients {
    type ListRunsStream = Stream<pb::Run>;
    type ListWorkersStream = Stream<pb::Worker>;
    type WatchStream = Stream<pb::Run>;
    type ResultsStream = Stream<pb::Optimum>;

    async fn submit(&self, request: Request<pb::SubmitRequest>) -> Reply<pb::Run> {
        Ok(Response::new(self.0.submit(request.into_inner(), None, Purpose::Results).await?))
    }

    async fn get_run(&self, request: Request<pb::RunRequest>) -> Reply<pb::Run> {
        Ok(Response::new(self.0.describe(request.get_ref().run)?))
    }

    async fn list_runs(&self, _: Request<pb::ListRunsRequest>) -> Reply<Self::ListRunsStream> {
        let engine = self.0.clone();
        Ok(stream(16, async move |feed| {
            for run in engine.describe_all() {
                feed.send(run).await?;
            }
            Ok(())
        }))
    }

    async fn list_workers(
        &self,
        _: Request<pb::ListWorkersRequest>,
    ) -> Reply<Self::ListWorkersStream> {
        let workers = self.0.describe_workers();
        Ok(stream(16, async move |feed| {
            for worker in workers {
                feed.send(worker).await?;
            }
            Ok(())
        }))
    }

    async fn watch(&self, request: Request<pb::RunRequest>) -> Reply<Self::WatchStream> {
        let engine = self.0.clone();
        let id = request.get_ref().run;
        Ok(stream(1, async move |feed| {
            loop {
                let run = engine.describe(id)?;
                let state = run.state();
                feed.send(run).await?;
                if has_ended(state) {
                    return Ok(());
                }
                engine.state_change(id, state, WATCH_INTERVAL).await;
            }
        }))
    }

    async fn results(&self, request: Request<pb::ResultsRequest>) -> Reply<Self::ResultsStream> {
        let engine = self.0.clone();
        let pb::ResultsRequest { run, mut from_n, with_shapes, knows_sites, knows_proofs } =
            request.into_inner();
        let spec = engine.describe(run)?.spec.unwrap_or_default();
        if spec.claims.is_some() && !knows_proofs {
            return Err(Status::failed_precondition(format!(
                "run {run} proves a certificate, and has no results of its own"
            )));
        }
        if spec.sites.is_some() && !knows_sites {
            let advice = "use a newer ntown, or set knows_sites";
            return Err(Status::failed_precondition(format!("run {run} is on sites: {advice}")));
        }
        Ok(stream(16, async move |feed| {
            let opener = engine.clone();
            let spec = Arc::new(blocking(move || opener.load(run)).await??);
            loop {
                let engine = engine.clone();
                let own = spec.clone();
                let read = move || engine.results(run, &own, from_n);
                let Some((leaders, next_n)) = blocking(read).await?? else { return Ok(()) };
                let spec = spec.clone();
                let messages = leaders.into_all().flat_map(move |leader| {
                    messages_of(&spec.instance, leader, with_shapes)
                        .unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
                });
                feed.send_all(messages).await?;
                from_n = next_n;
            }
        }))
    }

    async fn pause(&self, request: Request<pb::RunRequest>) -> Reply<pb::Run> {
        self.control(request, Action::Pause).await
    }

    async fn resume(&self, request: Request<pb::RunRequest>) -> Reply<pb::Run> {
        self.control(request, Action::Resume).await
    }

    async fn cancel(&self, request: Request<pb::RunRequest>) -> Reply<pb::Run> {
        self.control(request, Action::Cancel).await
    }

    async fn delete(&self, request: Request<pb::RunRequest>) -> Reply<pb::DeleteResponse> {
        self.0.control(request.get_ref().run, Action::Delete).await?;
        Ok(Response::new(pb::DeleteResponse {}))
    }
}

fn messages_of(
    instance: &Arc<dyn Instance>,
    leader: Leader,
    with_shapes: bool,
) -> anyhow::Result<Messages> {
    let row = instance.row(leader)?;
    match with_shapes {
        true => instance.clone().messages(row),
        false => Ok(Box::new(std::iter::once(Ok(row.empty_message())))),
    }
}
