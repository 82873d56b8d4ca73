//! The link between a worker's threads and a coordinator in the same process: plain calls.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use bytes::Bytes;
use ntown_common::pb;
use ntown_common::problem::Instance;
use ntown_coordinator::Engine;
use ntown_worker::{Control, Link, Upload};

pub struct Direct {
    engine: Arc<Engine>,
    started: Instant,
}

impl Direct {
    pub fn to(engine: Arc<Engine>) -> Direct {
        Direct { engine, started: Instant::now() }
    }
}

impl Link for Direct {
    fn fetch(
        &self,
        request: pb::FetchRequest,
        _: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()> {
        self.engine
            .input(request.lease)?
            .iter()
            .try_for_each(|chunk| take(self.engine.read(request.lease, chunk)?))
    }

    fn held_instance(&self, lease: u64) -> Result<Option<Arc<dyn Instance>>> {
        Ok(Some(self.engine.instance_for(lease)?))
    }

    fn upload<'a>(&'a self, _: &'a Control) -> Box<dyn Upload + 'a> {
        Box::new(DirectUpload { engine: &self.engine, open: None })
    }

    fn fail(&self, failed: pb::TaskFailed) {
        self.engine.step(failed.into());
    }

    fn now(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }
}

struct DirectUpload<'a> {
    engine: &'a Arc<Engine>,
    open: Option<ntown_coordinator::Upload>,
}

impl Upload for DirectUpload<'_> {
    fn send(&mut self, part: pb::ReportPart) -> Result<()> {
        let start = || ntown_coordinator::Upload::start(self.engine.clone(), part.lease);
        let upload = self.open.take().map_or_else(start, Ok)?;
        self.open.insert(upload).push(&part)?;
        Ok(())
    }
}
