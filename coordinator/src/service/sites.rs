//! The `Sites` service.

use std::io::Write;
use std::sync::Arc;

use ntown_common::pb::{self, sites_server};
use ntown_common::sites::Arriving;
use ntown_solver::sites::MAX_SITES;
use tonic::{Request, Response, Status, Streaming};

use super::{Stream, blocking, stream};
use crate::Engine;
use crate::library::cannot_store;

pub(super) struct SiteCalls(pub Arc<Engine>);

fn invalid(error: anyhow::Error) -> Status {
    Status::invalid_argument(format!("{error:#}"))
}

fn no_sites(run: u64) -> Status {
    Status::failed_precondition(format!("run {run} has no sites"))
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
        let missing = || Status::invalid_argument("the first message has no extended_spec");
        let spec = request.extended_spec.clone().ok_or_else(missing)?;
        let expected = spec.sites.as_ref().map(|info| info.digest.clone()).unwrap_or_default();
        let engine = self.0.clone();
        let mut draft = blocking(move || engine.library.draft(&expected)).await??;
        let mut arriving = Arriving::default();
        let mut next = Some(first.sites);
        while let Some(sites) = next {
            let bytes = arriving.encode(&sites).map_err(invalid)?;
            let write = move || draft.write_all(&bytes).map(|()| draft).map_err(cannot_store);
            draft = blocking(write).await??;
            next = pieces.message().await?.map(|piece| piece.sites);
        }
        let engine = self.0.clone();
        let accept = move || {
            if arriving.is_unsorted {
                draft = engine.library.sort(draft, &spec)?;
            }
            engine.library.accept(draft, &spec)
        };
        let deposit = blocking(accept).await??;
        Ok(Response::new(self.0.submit(request, Some(&deposit)).await?))
    }

    async fn list(
        &self,
        request: Request<pb::RunRequest>,
    ) -> Result<Response<Self::ListStream>, Status> {
        let id = request.get_ref().run;
        let engine = self.0.clone();
        let spec = blocking(move || engine.spec(id)).await??;
        let sites = spec.domain.sites().cloned().ok_or_else(|| no_sites(id))?;
        let lists = sites.in_messages().map(|sites| Ok(pb::SiteList { sites: sites? }));
        Ok(stream(4, async move |feed| feed.send_all(lists).await))
    }

    async fn offer(
        &self,
        request: Request<Streaming<pb::OfferRequest>>,
    ) -> Result<Response<pb::OfferResponse>, Status> {
        let mut pieces = request.into_inner();
        let pb::OfferRequest { run, mut positions } = pieces.message().await?.unwrap_or_default();
        while positions.len() <= MAX_SITES
            && let Some(piece) = pieces.message().await?
        {
            positions.extend(piece.positions);
        }
        let engine = self.0.clone();
        let appraise = move || {
            let spec = engine.spec(run)?;
            let sites = spec.domain.sites().ok_or_else(|| no_sites(run))?;
            match sites.set.has(&positions) {
                true => Ok(sites.set.solution(&positions)),
                false => Err(Status::invalid_argument(
                    "the positions must ascend, and be those of sites",
                )),
            }
        };
        self.0.offer(run, blocking(appraise).await??).await?;
        Ok(Response::new(pb::OfferResponse {}))
    }

    async fn candidates(
        &self,
        request: Request<pb::RunRequest>,
    ) -> Result<Response<Self::CandidatesStream>, Status> {
        let engine = self.0.clone();
        let candidates = blocking(move || engine.candidates(request.get_ref().run)).await??;
        Ok(stream(4, async move |feed| {
            for candidate in candidates {
                for message in candidate.to_messages() {
                    feed.send(message).await?;
                }
            }
            Ok(())
        }))
    }
}
