//! A worker that takes one step at a time, so that a test can stop or spoil it at any of them.

use ntown_common::connect::Connection;
use ntown_common::pb::{self, coordinator_message, work_client::WorkClient, worker_message::Kind};
use ntown_worker::{Control, Threads, Workspace, execute_offline};
use tokio::sync::mpsc;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

use super::{Cluster, block_on, catalog};

const MEMORY: u64 = 1 << 30;

pub struct Mock {
    pub client: WorkClient<Connection>,
    inbox: Streaming<pb::CoordinatorMessage>,
    outbox: mpsc::UnboundedSender<Kind>,
    workspace: Workspace,
}

impl Mock {
    pub fn hello() -> pb::Hello {
        Threads::start(1, MEMORY, catalog()).unwrap().hello("mock")
    }

    pub fn join(cluster: &Cluster) -> Mock {
        Mock::join_as(cluster, Mock::hello()).unwrap()
    }

    pub fn join_as(cluster: &Cluster, hello: pb::Hello) -> Result<Mock, Status> {
        let mut client = WorkClient::new(block_on(cluster.dialer().connect()).unwrap());
        let (outbox, outgoing) = mpsc::unbounded_channel();
        outbox.send(Kind::Hello(hello)).unwrap();
        let messages = UnboundedReceiverStream::new(outgoing)
            .map(|kind| pb::WorkerMessage { kind: Some(kind) });
        let inbox = block_on(client.join(messages))?.into_inner();
        Ok(Mock { client, inbox, outbox, workspace: Workspace::new(MEMORY, catalog()) })
    }

    pub fn say(&self, message: Kind) {
        self.outbox.send(message).unwrap();
    }

    pub fn task(&mut self) -> pb::Task {
        loop {
            if let Some(coordinator_message::Kind::Task(task)) =
                block_on(self.inbox.message()).unwrap().unwrap().kind
            {
                return task;
            }
        }
    }

    /// Does a task as a real worker would, and returns its upload unsent.
    pub fn compute(&self, mut task: pb::Task) -> Vec<pb::ReportPart> {
        if (task.chunks.len() as u64) < task.input_chunks {
            let request = pb::FetchRequest { lease: task.lease, sites: false };
            let input = block_on(self.client.clone().fetch(request)).unwrap().into_inner();
            task.chunks = block_on(input.map(|chunk| chunk.unwrap().data).collect());
        }
        execute_offline(task, &Control::default(), &self.workspace).unwrap()
    }

    /// Makes a call for each report.
    pub fn report(&mut self, parts: Vec<pb::ReportPart>) -> Result<(), Status> {
        parts.split_inclusive(|part| part.trailer.is_some()).try_for_each(|report| {
            block_on(self.client.report(tokio_stream::iter(report.to_vec()))).map(drop)
        })
    }

    /// Does tasks until one is `wanted`, and returns that one undone.
    pub fn work_until(&mut self, wanted: impl Fn(&pb::Task) -> bool) -> pb::Task {
        loop {
            let task = self.task();
            if wanted(&task) {
                return task;
            }
            self.report(self.compute(task)).unwrap();
        }
    }
}
