//! The gRPC services and the metrics page.

mod admission;
mod capacity;
mod clients;
mod complaints;
mod incoming;
mod metrics;
mod proofs;
mod sites;
mod work;

use std::sync::Arc;

use anyhow::Result;
use ntown_common::connect::{CONNECTION_WINDOW, FRAME_BYTES, KEEPALIVE, STREAM_WINDOW, Silence};
use ntown_common::pb::coordinator_server::CoordinatorServer;
use ntown_common::pb::proofs_server::ProofsServer;
use ntown_common::pb::sites_server::SitesServer;
use ntown_common::pb::work_server::WorkServer;
use ntown_common::token::Token;
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio_rustls::TlsAcceptor;
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Server;
use tonic::{Response, Status};

use crate::scheduler::{Refusal, Whereabouts};
use crate::{Engine, Rejection};
use admission::{Guard, Seated};
pub use capacity::{Capacity, Port, Slot};
pub use metrics::serve_metrics;

/// No real message is a quarter of this.
const MAX_MESSAGE_BYTES: usize = 4 << 20;
const READ_AHEAD_BYTES: usize = 1 << 20;

/// Checks the settings, and returns the server. It runs until it is dropped.
pub async fn server(
    engine: Arc<Engine>,
    listener: TcpListener,
    token: Option<Token>,
    tls: Option<TlsAcceptor>,
    capacity: Arc<Capacity>,
) -> Result<impl Future<Output = Result<()>>> {
    let silence = match engine.config.workers {
        Whereabouts::InProcess => Silence::Usual,
        Whereabouts::Remote(timeouts) => Silence::AtLeast { seconds: timeouts.worker },
    };
    let mut server = Server::builder()
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(silence.ping_timeout()))
        .initial_stream_window_size(STREAM_WINDOW)
        .initial_connection_window_size(CONNECTION_WINDOW)
        .max_frame_size(FRAME_BYTES)
        .max_concurrent_streams(4 * ntown_common::MAX_THREADS);
    let (health, health_service) = tonic_health::server::health_reporter();
    health.set_serving::<CoordinatorServer<clients::Clients>>().await;
    health.set_serving::<ProofsServer<proofs::ProofCalls>>().await;
    health.set_serving::<SitesServer<sites::SiteCalls>>().await;
    health.set_serving::<WorkServer<Seated>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(ntown_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let guard = Guard { token, capacity: capacity.clone(), for_clients: true };
    let clients = CoordinatorServer::new(clients::Clients(engine.clone()))
        .max_decoding_message_size(MAX_MESSAGE_BYTES);
    let sites = SitesServer::new(sites::SiteCalls(engine.clone()))
        .max_decoding_message_size(MAX_MESSAGE_BYTES);
    let proofs = ProofsServer::new(proofs::ProofCalls(engine.clone()))
        .max_decoding_message_size(MAX_MESSAGE_BYTES);
    let work = WorkServer::new(Seated(work::Work(engine), capacity.clone()))
        .max_decoding_message_size(MAX_MESSAGE_BYTES);
    let router = server
        .add_service(health_service)
        .add_service(InterceptedService::new(clients, guard.clone()))
        .add_service(InterceptedService::new(proofs, guard.clone()))
        .add_service(InterceptedService::new(sites, guard.clone()))
        .add_service(InterceptedService::new(work, Guard { for_clients: false, ..guard.clone() }))
        .add_service(InterceptedService::new(reflection().build_v1()?, guard.clone()))
        .add_service(InterceptedService::new(reflection().build_v1alpha()?, guard));
    let (ready, sockets) = mpsc::unbounded_channel();
    Ok(async move {
        tokio::select! {
            served = router.serve_with_incoming(UnboundedReceiverStream::new(sockets)) => Ok(served?),
            never = incoming::accept_all(listener, tls, capacity, ready) => match never {},
        }
    })
}

type Stream<T> = ReceiverStream<Result<T, Status>>;

/// The sending end of a response stream.
struct Feed<T>(mpsc::Sender<Result<T, Status>>);

impl<T> Feed<T> {
    /// Waits while the reader is behind, and fails once it has gone.
    async fn send(&self, item: T) -> Result<(), Status> {
        self.0.send(Ok(item)).await.map_err(|_| Status::cancelled("the reader has gone"))
    }
}

impl<T: prost::Message + 'static> Feed<T> {
    /// Sends items that come from the disk. They are read a little ahead, on a thread that may block.
    async fn send_all(
        &self,
        mut items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Result<(), Status> {
        loop {
            let read = move || (read_ahead(&mut items), items);
            let group;
            (group, items) = blocking(read).await?;
            let group = group.map_err(|error| Status::data_loss(format!("{error:#}")))?;
            if group.is_empty() {
                return Ok(());
            }
            for item in group {
                self.send(item).await?;
            }
        }
    }
}

fn read_ahead<T: prost::Message>(items: &mut impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut group = Vec::new();
    let mut bytes = 0;
    while bytes < READ_AHEAD_BYTES
        && let Some(item) = items.next().transpose()?
    {
        bytes += item.encoded_len();
        group.push(item);
    }
    Ok(group)
}

/// Answers with what `produce` feeds, at most `depth` items ahead of the reader.
fn stream<T, F>(depth: usize, produce: impl FnOnce(Feed<T>) -> F) -> Response<Stream<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<(), Status>> + Send + 'static,
{
    let (sender, receiver) = mpsc::channel(depth);
    let producer = tokio::spawn(produce(Feed(sender.clone())));
    tokio::spawn(async move {
        // A stream that breaks off must not look like one that is complete.
        if let Err(status) =
            producer.await.unwrap_or_else(|error| Err(Status::internal(error.to_string())))
        {
            let _ = sender.send(Err(status)).await;
        }
    });
    Response::new(ReceiverStream::new(receiver))
}

/// Runs a call that may block on the disk.
async fn blocking<T: Send + 'static>(
    call: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(call).await.map_err(|error| Status::internal(error.to_string()))
}

impl From<Refusal> for Status {
    fn from(refusal: Refusal) -> Status {
        let code = match refusal {
            Refusal::UnknownRun(_) => tonic::Code::NotFound,
            Refusal::Invalid(_) => tonic::Code::InvalidArgument,
            Refusal::WrongState(_) => tonic::Code::FailedPrecondition,
            Refusal::TooManyRuns | Refusal::Store(_) => tonic::Code::ResourceExhausted,
            Refusal::Unreadable(_) => tonic::Code::DataLoss,
        };
        Status::new(code, refusal.to_string())
    }
}

impl From<Rejection> for Status {
    fn from(rejection: Rejection) -> Status {
        match rejection {
            Rejection::LeaseOver => Status::aborted(rejection.to_string()),
            Rejection::Invalid(_) => Status::invalid_argument(rejection.to_string()),
        }
    }
}
