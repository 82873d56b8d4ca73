//! The link to a coordinator over gRPC.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use bytes::Bytes;
use ntown_common::connect::{Connection, explain, is_transient};
use ntown_common::pb::{self, work_client::WorkClient, worker_message::Kind};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status};

use crate::link::Interrupted;
use crate::{Control, Link, Upload};

const SIGN_OF_LIFE: Duration = Duration::from_millis(200);

pub(crate) struct Remote {
    pub started: Instant,
    pub runtime: Handle,
    pub data: WorkClient<Connection>,
    pub session: mpsc::UnboundedSender<Kind>,
}

impl Remote {
    /// Blocks on a call until it ends or the task is stopped.
    fn wait<T>(
        &self,
        control: &Control,
        call: impl Future<Output = Result<T, Status>>,
    ) -> Result<T> {
        // A task that waits for the network has not stalled.
        let patiently = async {
            let mut call = std::pin::pin!(call);
            loop {
                match tokio::time::timeout(SIGN_OF_LIFE, &mut call).await {
                    Ok(answer) => return answer,
                    Err(_) => drop(control.advance()),
                }
            }
        };
        match self.runtime.block_on(control.stop.run_until_cancelled(patiently)) {
            Some(Ok(value)) => Ok(value),
            Some(Err(status)) if is_transient(&status) => Err(Interrupted(explain(&status)).into()),
            Some(Err(status)) if status.code() != Code::Aborted => Err(anyhow!(explain(&status))),
            // The coordinator has ended the lease, so there is nothing to tell it.
            _ => {
                control.stop.cancel();
                Err(ntown_solver::Error::Stopped.into())
            }
        }
    }
}

impl Link for Remote {
    fn fetch(
        &self,
        request: pb::FetchRequest,
        control: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()> {
        let mut chunks = self.wait(control, self.data.clone().fetch(request))?.into_inner();
        while let Some(chunk) = self.wait(control, chunks.message())? {
            take(chunk.data)?;
        }
        Ok(())
    }

    fn upload<'a>(&'a self, control: &'a Control) -> Box<dyn Upload + 'a> {
        Box::new(RemoteUpload { remote: self, control, call: None })
    }

    fn now(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn fail(&self, failed: pb::TaskFailed) {
        // If the session is over, so is the lease.
        let _ = self.session.send(Kind::Failed(failed));
    }
}

type Call = (mpsc::Sender<pb::ReportPart>, JoinHandle<Result<(), Status>>);

struct RemoteUpload<'a> {
    remote: &'a Remote,
    control: &'a Control,
    call: Option<Call>,
}

impl Upload for RemoteUpload<'_> {
    fn send(&mut self, part: pb::ReportPart) -> Result<()> {
        let (parts, verdict) = self.call.take().unwrap_or_else(|| {
            let (parts, stream) = mpsc::channel(2);
            let mut client = self.remote.data.clone();
            let call = async move { client.report(ReceiverStream::new(stream)).await.map(drop) };
            (parts, self.remote.runtime.spawn(call))
        });
        let is_last = part.trailer.is_some();
        self.call = self.remote.wait(self.control, async {
            if parts.send(part).await.is_ok() && !is_last {
                return Ok(Some((parts, verdict)));
            }
            drop(parts);
            verdict.await.map_err(|error| Status::internal(error.to_string()))??;
            if is_last { Ok(None) } else { Err(Status::internal("the upload was closed early")) }
        })?;
        Ok(())
    }
}
