//! Who may call: those with the token, and as many workers as there are files for.

use std::sync::Arc;

use ntown_common::pb::{self, work_server};
use ntown_common::token::Token;
use tokio_stream::StreamExt;
use tonic::service::Interceptor;
use tonic::{Request, Response, Status, Streaming};

use super::Capacity;
use super::work::Work;

/// Turns away calls without the token, before their messages are read.
#[derive(Clone)]
pub(super) struct Guard {
    pub token: Option<Token>,
    pub capacity: Arc<Capacity>,
    /// Whether the callers of this service are clients, and not workers.
    pub for_clients: bool,
}

impl Interceptor for Guard {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        let shown = request.metadata().get("authorization").map(|value| value.as_bytes());
        let peer = request.remote_addr();
        if self.token.as_ref().is_some_and(|token| !token.admits(shown)) {
            let why = match shown {
                Some(_) => "the token is wrong: check NTOWN_TOKEN or --token-file",
                None => "this coordinator needs a token: set NTOWN_TOKEN or give --token-file",
            };
            peer.inspect(|&peer| self.capacity.complaints.refused(peer, why));
            return Err(Status::unauthenticated(why));
        }
        if let Some(peer) = peer.filter(|_| self.for_clients) {
            self.capacity.count_client(peer);
        }
        Ok(request)
    }
}

/// The `Work` service, in which each session holds a seat.
pub(super) struct Seated(pub Work, pub Arc<Capacity>);

#[tonic::async_trait]
impl work_server::Work for Seated {
    type JoinStream = <Work as work_server::Work>::JoinStream;
    type FetchStream = <Work as work_server::Work>::FetchStream;

    async fn join(
        &self,
        request: Request<Streaming<pb::WorkerMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        // With this status, workers of every release hang up and try again later.
        let seat = self.1.seat_worker().map_err(Status::unavailable)?;
        let messages = self.0.join(request).await?.into_inner();
        Ok(Response::new(Box::pin(messages.map(move |message| {
            let _held = &seat;
            message
        }))))
    }

    async fn fetch(
        &self,
        request: Request<pb::FetchRequest>,
    ) -> Result<Response<Self::FetchStream>, Status> {
        self.0.fetch(request).await
    }

    async fn report(
        &self,
        request: Request<Streaming<pb::ReportPart>>,
    ) -> Result<Response<pb::ReportResponse>, Status> {
        self.0.report(request).await
    }
}
