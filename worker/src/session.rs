//! Joins a coordinator, and joins again whenever the connection is lost.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use ntown_common::connect::{Dialer, Silence, explain, is_transient};
use ntown_common::pb::{self, coordinator_message, work_client::WorkClient, worker_message::Kind};
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, interval, sleep, timeout};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::{Status, Streaming};
use tracing::{info, warn};

use crate::remote::Remote;
use crate::{Link, Threads};

const BACKOFF: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(2)];
const JOIN_TIMEOUT: Duration = Duration::from_secs(20);
const LEAVE_TIMEOUT: Duration = Duration::from_secs(1);
const REPEAT_WARNING: Duration = Duration::from_secs(60);

/// How long a worker stays without work. `None` is for ever.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    /// Connected, with no task.
    pub idle: Option<Duration>,
    /// With no coordinator.
    pub orphaned: Option<Duration>,
}

/// Works until `stop` or the end of its patience. Fails if the coordinator refuses it.
pub async fn serve(
    dialer: &Dialer,
    threads: &Threads,
    name: &str,
    patience: Patience,
    stop: &CancellationToken,
) -> Result<()> {
    let mut store = None;
    loop {
        let joining =
            timeout(patience.orphaned.unwrap_or(Duration::MAX), join(dialer, threads.hello(name)));
        let session = match stop.run_until_cancelled(joining).await {
            Some(Ok(session)) => session?,
            Some(Err(_)) => {
                info!("exiting: no coordinator was reached in the time allowed");
                return Ok(());
            }
            None => return Ok(()),
        };
        if store.replace(session.welcome.store).is_some_and(|old| old != session.welcome.store) {
            info!("this coordinator has another data folder: dropping cached state");
            threads.forget();
        }
        info!(worker = session.welcome.worker, "joined the coordinator");
        let ended = session.work(threads, patience.idle, stop).await;
        threads.abandon();
        match ended {
            Ok(()) => return Ok(()),
            Err(status) => warn!("lost the coordinator: {}", explain(&status)),
        }
        sleep(BACKOFF[0]).await;
    }
}

async fn join(dialer: &Dialer, hello: pb::Hello) -> Result<Session> {
    let mut backoff = BACKOFF[0];
    let mut warned: Option<(String, Instant)> = None;
    loop {
        let cause = match timeout(JOIN_TIMEOUT, Session::open(dialer, hello.clone())).await {
            Ok(Ok(session)) => return Ok(session),
            Ok(Err(status)) if is_transient(&status) => explain(&status),
            Ok(Err(status)) => bail!("the coordinator refused this worker: {}", explain(&status)),
            Err(_) => "it does not answer".into(),
        };
        if warned.as_ref().is_none_or(|(said, at)| *said != cause || at.elapsed() > REPEAT_WARNING)
        {
            warn!("waiting for the coordinator: {cause}");
            warned = Some((cause, Instant::now()));
        }
        // The jitter keeps a thousand workers from dialling in step.
        sleep(backoff.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
        backoff = (backoff * 3 / 2).min(BACKOFF[1]);
    }
}

struct Session {
    welcome: pb::Welcome,
    inbox: Streaming<pb::CoordinatorMessage>,
    outbox: mpsc::UnboundedSender<Kind>,
    link: Arc<dyn Link>,
}

impl Session {
    async fn open(dialer: &Dialer, hello: pb::Hello) -> Result<Session, Status> {
        // Heartbeats watch over this connection, with the timeout that the coordinator names.
        let mut control = WorkClient::new(dialer.reconnect_outlasting(Silence::Any).await?);
        let (outbox, outgoing) = mpsc::unbounded_channel();
        // The call waits for response headers, which come only after Hello.
        let messages =
            tokio_stream::once(Kind::Hello(hello)).chain(UnboundedReceiverStream::new(outgoing));
        let joined =
            control.join(messages.map(|kind| pb::WorkerMessage { kind: Some(kind) })).await;
        let mut inbox = match joined {
            Ok(response) => response.into_inner(),
            Err(status) => return Err(dialer.with_diagnosis(status).await),
        };
        let Some(coordinator_message::Kind::Welcome(welcome)) =
            inbox.message().await?.and_then(|first| first.kind)
        else {
            return Err(Status::unavailable("it sent no welcome"));
        };
        // Only now, or a crowd of workers could fill the coordinator with one connection each.
        let data = match dialer
            .reconnect_outlasting(Silence::AtLeast { seconds: welcome.timeout_seconds })
            .await
        {
            Ok(connection) => WorkClient::new(connection),
            Err(status) => {
                leave(&outbox, &mut inbox).await;
                return Err(status);
            }
        };
        let link = Arc::new(Remote {
            started: std::time::Instant::now(),
            runtime: tokio::runtime::Handle::current(),
            data,
            session: outbox.clone(),
        });
        Ok(Session { welcome, inbox, outbox, link })
    }

    /// Returns `Ok` when the worker is to exit.
    async fn work(
        mut self,
        threads: &Threads,
        idle_limit: Option<Duration>,
        stop: &CancellationToken,
    ) -> Result<(), Status> {
        let duration = |seconds: f64| {
            Duration::from_secs_f64(if seconds > 0.01 { seconds.min(1e6) } else { 0.01 })
        };
        let mut beats = interval(duration(self.welcome.heartbeat_seconds));
        beats.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut heard_at = Instant::now();
        let mut busy_at = Instant::now();
        loop {
            tokio::select! {
                biased;
                () = stop.cancelled() => break info!("stopping: handing back all tasks"),
                message = self.inbox.message() => {
                    heard_at = Instant::now();
                    if let Some(kind) = message?.ok_or_else(|| Status::unavailable("it ended the session"))?.kind {
                        busy_at = heard_at;
                        threads.handle(kind, &self.link);
                    }
                }
                _ = beats.tick() => {
                    let heartbeat = threads.heartbeat();
                    if heard_at.elapsed() > duration(self.welcome.timeout_seconds) {
                        return Err(Status::unavailable("it has gone silent"));
                    } else if !heartbeat.progress.is_empty() {
                        busy_at = Instant::now();
                    } else if idle_limit.is_some_and(|limit| busy_at.elapsed() > limit) {
                        break info!("exiting: no task came in the time allowed");
                    }
                    // A broken stream shows in the inbox.
                    let _ = self.outbox.send(Kind::Heartbeat(heartbeat));
                }
            }
        }
        threads.abandon();
        leave(&self.outbox, &mut self.inbox).await;
        Ok(())
    }
}

/// Gives notice, so that the worker's tasks do not count as lost.
async fn leave(
    outbox: &mpsc::UnboundedSender<Kind>,
    inbox: &mut Streaming<pb::CoordinatorMessage>,
) {
    let _ = outbox.send(Kind::Leaving(pb::Leaving {}));
    let _ =
        timeout(LEAVE_TIMEOUT, async { while let Ok(Some(_)) = inbox.message().await {} }).await;
}
