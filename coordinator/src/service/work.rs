//! The `Work` service.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use ntown_common::attachment::Attachment;
use ntown_common::pb::{self, work_server, worker_message::Kind};
use ntown_common::text::printable;
use ntown_common::{MAX_NAME_BYTES, MAX_THREADS, PROTOCOL, VERSION};
use tokio::sync::mpsc;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status, Streaming};

use super::{Stream, blocking, stream};
use crate::model::WorkerId;
use crate::scheduler::Event;
use crate::{Engine, Upload};

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);
/// Chunks are read from disk this many at a time.
const READ_AHEAD: usize = 8;

pub(super) struct Work(pub Arc<Engine>);

#[tonic::async_trait]
impl work_server::Work for Work {
    type JoinStream =
        Pin<Box<dyn tokio_stream::Stream<Item = Result<pb::CoordinatorMessage, Status>> + Send>>;
    type FetchStream = Stream<pb::Chunk>;

    async fn join(
        &self,
        request: Request<Streaming<pb::WorkerMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let address = request.remote_addr().map(|address| address.to_string()).unwrap_or_default();
        let mut inbox = request.into_inner();
        let first = tokio::time::timeout(HELLO_TIMEOUT, inbox.message())
            .await
            .map_err(|_| Status::deadline_exceeded("no Hello came"))??;
        let Some(Kind::Hello(hello)) = first.and_then(|message| message.kind) else {
            return Err(Status::invalid_argument("a session starts with Hello"));
        };
        check(&hello).inspect_err(|status| {
            tracing::warn!(address, "worker refused: {}", status.message())
        })?;

        // The queue holds a few messages for each thread of the worker at most.
        let (sender, outgoing) = mpsc::unbounded_channel();
        let answers = sender.clone();
        let dropped = CancellationToken::new();
        let while_joined = dropped.clone().drop_guard();
        let mailbox = Box::new(move |kind| {
            let _ = (&while_joined, sender.send(Some(kind)));
        });
        let engine = self.0.clone();
        let worker = self.0.join(hello, address, mailbox);
        let worker = worker.ok_or_else(|| Status::unavailable("the coordinator is stopping"))?;
        tokio::spawn(async move {
            if let Some(last) = dropped
                .run_until_cancelled(listen(&engine, worker, inbox, || drop(answers.send(None))))
                .await
            {
                engine.step(last);
            }
        });
        Ok(Response::new(Box::pin(
            UnboundedReceiverStream::new(outgoing).map(|kind| Ok(pb::CoordinatorMessage { kind })),
        )))
    }

    async fn fetch(
        &self,
        request: Request<pb::FetchRequest>,
    ) -> Result<Response<Self::FetchStream>, Status> {
        let engine = self.0.clone();
        let lease = request.get_ref().lease;
        if request.get_ref().sites {
            let instance = blocking(move || engine.instance_for(lease)).await??;
            let pieces = instance.attachment().map(Attachment::pieces).into_iter().flatten();
            let read = move |piece| {
                let data =
                    instance.attachment().context("the run has no attachment")?.read(piece)?;
                Ok(pb::Chunk { data })
            };
            return Ok(stream(READ_AHEAD, async move |feed| feed.send_all(pieces.map(read)).await));
        }
        let input = engine.input(lease)?;
        Ok(stream(READ_AHEAD, async move |feed| {
            for group in input.chunks(READ_AHEAD) {
                let engine = engine.clone();
                let group = group.to_vec();
                let read = move || {
                    group
                        .iter()
                        .map(|chunk| engine.read(lease, chunk))
                        .collect::<Result<Vec<_>, _>>()
                };
                for data in blocking(read).await?? {
                    feed.send(pb::Chunk { data }).await?;
                }
            }
            Ok(())
        }))
    }

    async fn report(
        &self,
        request: Request<Streaming<pb::ReportPart>>,
    ) -> Result<Response<pb::ReportResponse>, Status> {
        let mut parts = request.into_inner();
        let mut open = None;
        while let Some(part) = parts.message().await? {
            let mut upload =
                open.take().map_or_else(|| Upload::start(self.0.clone(), part.lease), Ok)?;
            open = blocking(move || upload.push(&part).map(|is_last| (!is_last).then_some(upload)))
                .await??;
            if open.is_none() {
                return Ok(Response::new(pb::ReportResponse {}));
            }
        }
        Err(Status::cancelled("the upload ended without its trailer"))
    }
}

fn check(hello: &pb::Hello) -> Result<(), Status> {
    let texts = [&hello.name, &hello.version].into_iter().chain(hello.encodings.keys());
    if hello.protocol != PROTOCOL {
        Err(Status::failed_precondition(format!(
            "the worker (ntown {}) speaks protocol {}, and the coordinator (ntown {VERSION}) protocol {PROTOCOL}. Upgrade the older one",
            printable(&hello.version),
            hello.protocol
        )))
    } else if texts.map(String::len).max() > Some(MAX_NAME_BYTES)
        || hello.encodings.len() > MAX_NAME_BYTES
    {
        Err(Status::invalid_argument(format!("a worker's name has at most {MAX_NAME_BYTES} bytes")))
    } else if !(1..=MAX_THREADS).contains(&hello.threads) {
        Err(Status::invalid_argument(format!("a worker has 1 to {MAX_THREADS} threads")))
    } else {
        Ok(())
    }
}

/// Handles a worker's messages. Returns the event that ends its session.
async fn listen(
    engine: &Engine,
    worker: WorkerId,
    mut inbox: Streaming<pb::WorkerMessage>,
    answer: impl Fn(),
) -> Event {
    while let Ok(Some(message)) = inbox.message().await {
        match message.kind {
            Some(Kind::Heartbeat(heartbeat)) => {
                engine.step(Event::Heartbeat(worker, heartbeat));
                answer();
            }
            Some(Kind::Failed(failed)) => drop(engine.step(failed.into())),
            Some(Kind::Leaving(_)) => return Event::Leave(worker),
            Some(Kind::Hello(_)) | None => {}
        }
    }
    Event::Lose(worker, "its connection closed".into())
}
