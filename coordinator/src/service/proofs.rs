//! The `Proofs` service: the wire's way to carry the claims of a certificate.

use std::io::Write;
use std::sync::Arc;

use ntown_common::attachment::MAX_ATTACHMENT_BYTES;
use ntown_common::pb::{self, proofs_server};
use tonic::{Request, Response, Status, Streaming};

use super::blocking;
use crate::Engine;
use crate::library::{blame, cannot_store};
use crate::model::Purpose;

pub(super) struct ProofCalls(pub Arc<Engine>);

#[tonic::async_trait]
impl proofs_server::Proofs for ProofCalls {
    async fn submit(
        &self,
        request: Request<Streaming<pb::SubmitClaimsRequest>>,
    ) -> Result<Response<pb::Run>, Status> {
        let mut pieces = request.into_inner();
        let first = pieces.message().await?.unwrap_or_default();
        let request = first.request.unwrap_or_default();
        let spec = request.extended_spec.clone().unwrap_or_default();
        let unset =
            || Status::invalid_argument("the first message has no extended_spec with `claims`");
        let expected = spec.claims.clone().ok_or_else(unset)?.digest;
        let announced = self.0.catalog.problem(&spec).map_err(blame)?;
        let engine = self.0.clone();
        let mut arrival = blocking(move || engine.library.expect(&expected)).await??;
        let mut length = 0;
        let mut next = Some(first.claims);
        while let Some(bytes) = next {
            length += bytes.len();
            if length > MAX_ATTACHMENT_BYTES {
                return Err(Status::invalid_argument("the claims are too long"));
            }
            let write = move || arrival.write_all(&bytes).map(|()| arrival).map_err(cannot_store);
            arrival = blocking(write).await??;
            next = pieces.message().await?.map(|piece| piece.claims);
        }
        let engine = self.0.clone();
        let deposit = blocking(move || engine.library.accept(arrival, &*announced)).await??;
        Ok(Response::new(self.0.submit(request, Some(&deposit), Purpose::Results).await?))
    }
}
