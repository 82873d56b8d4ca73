//! The `Sites` service: the wire's way to carry an attachment, and the best solutions so far.
//!
//! It only translates between those messages and bytes. What the bytes mean is the problem's matter.

use std::io::Write;
use std::sync::Arc;

use ntown_common::pb::{self, sites_server};
use ntown_common::site_list::{self, Arriving};
use ntown_common::site_positions::{candidate_to_messages, solution_at};
use ntown_common::spec::{attachment_of, dimensions_of, submitted_spec};
use ntown_solver::Objective;
use ntown_solver::sites::MAX_SITES;
use tonic::{Request, Response, Status, Streaming};

use super::{Stream, blocking, stream};
use crate::Engine;
use crate::library::{Deposit, blame, cannot_store};
use crate::model::{Purpose, RunId};
use crate::scheduler::Refusal;
use crate::store::Arrival;

pub(super) struct SiteCalls(pub Arc<Engine>);

fn invalid(error: impl Into<anyhow::Error>) -> Status {
    Status::invalid_argument(format!("{:#}", error.into()))
}

impl SiteCalls {
    fn check_has_sites(&self, run: RunId) -> Result<(), Status> {
        let no_sites = || Status::failed_precondition(format!("run {run} has no sites"));
        self.0.spec(run)?.to_pb().sites.map(drop).ok_or_else(no_sites)
    }
}

/// Checks and stores a whole upload.
fn accept(
    engine: &Engine,
    mut arrival: Arrival,
    is_sorted: bool,
    spec: &pb::RunSpec,
) -> Result<Deposit, Refusal> {
    let unset = || Refusal::Invalid("the spec does not set `sites`".into());
    let info = spec.sites.as_ref().ok_or_else(unset)?;
    let announced = engine.catalog.problem(spec).map_err(blame)?;
    if !is_sorted {
        let mut sorted = engine.library.expect(&info.digest)?;
        let arrived = arrival.written().map_err(cannot_store)?;
        site_list::sort(&arrived, dimensions_of(spec), info, &mut sorted).map_err(blame)?;
        arrival = sorted;
    }
    engine.library.accept(arrival, &*announced)
}

#[tonic::async_trait]
impl sites_server::Sites for SiteCalls {
    type ListStream = Stream<pb::SiteList>;
    type CandidatesStream = Stream<pb::Candidate>;

    async fn submit(
        &self,
        request: Request<Streaming<pb::SubmitSitesRequest>>,
    ) -> Result<Response<pb::Run>, Status> {
        let mut pieces = request.into_inner();
        let first = pieces.message().await?.unwrap_or_default();
        let request = first.request.unwrap_or_default();
        if request.extended_spec.is_none() && request.wired_spec.is_none() {
            return Err(Status::invalid_argument(
                "the first message has no extended_spec or wired_spec",
            ));
        }
        let spec = submitted_spec(&request).map_err(invalid)?;
        let expected = attachment_of(&spec).cloned().unwrap_or_default();
        let engine = self.0.clone();
        let mut arrival = blocking(move || engine.library.expect(&expected)).await??;
        let mut arriving = Arriving::default();
        let mut next = Some(first.sites);
        while let Some(sites) = next {
            let bytes = arriving.encode(&sites).map_err(invalid)?;
            let write = move || arrival.write_all(&bytes).map(|()| arrival).map_err(cannot_store);
            arrival = blocking(write).await??;
            next = pieces.message().await?.map(|piece| piece.sites);
        }
        let engine = self.0.clone();
        let deposit =
            blocking(move || accept(&engine, arrival, !arriving.is_unsorted, &spec)).await??;
        Ok(Response::new(self.0.submit(request, Some(&deposit), Purpose::Results).await?))
    }

    async fn list(
        &self,
        request: Request<pb::RunRequest>,
    ) -> Result<Response<Self::ListStream>, Status> {
        let run = request.get_ref().run;
        self.check_has_sites(run)?;
        let engine = self.0.clone();
        let instance = blocking(move || engine.load(run)).await??.instance;
        let lists =
            site_list::in_messages(instance).map(|sites| Ok(pb::SiteList { sites: sites? }));
        Ok(stream(4, async move |feed| feed.send_all(lists).await))
    }

    async fn offer(
        &self,
        request: Request<Streaming<pb::OfferRequest>>,
    ) -> Result<Response<pb::OfferResponse>, Status> {
        let mut pieces = request.into_inner();
        let pb::OfferRequest { run, mut positions } = pieces.message().await?.unwrap_or_default();
        self.check_has_sites(run)?;
        while positions.len() <= MAX_SITES
            && let Some(piece) = pieces.message().await?
        {
            positions.extend(piece.positions);
        }
        let engine = self.0.clone();
        let appraise = move || {
            let bytes = solution_at(&positions).map_err(invalid)?;
            let instance = engine.load(run)?.instance;
            instance.appraiser().appraise(Objective::Town, &bytes).map_err(invalid)
        };
        self.0.offer(run, blocking(appraise).await??).await?;
        Ok(Response::new(pb::OfferResponse {}))
    }

    async fn candidates(
        &self,
        request: Request<pb::RunRequest>,
    ) -> Result<Response<Self::CandidatesStream>, Status> {
        let run = request.get_ref().run;
        let has_sites = self.0.spec(run)?.problem.is_anytime();
        let engine = self.0.clone();
        let read = move || if has_sites { engine.candidates(run) } else { Ok(Vec::new()) };
        let candidates = blocking(read).await??;
        Ok(stream(4, async move |feed| {
            for candidate in candidates {
                for message in candidate_to_messages(&candidate).map_err(invalid)? {
                    feed.send(message).await?;
                }
            }
            Ok(())
        }))
    }
}
