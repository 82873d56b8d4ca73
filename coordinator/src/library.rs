//! Gives runs their attachments: it takes them in, stores them, and opens them when they are needed.

use std::io::{self, ErrorKind, Write};
use std::sync::{Arc, Mutex, PoisonError};

use ntown_common::attachment::Digest;
use ntown_common::outline::Outline;
use ntown_common::pb;
use ntown_common::sites::Sites;
use ntown_common::spec::RunSpec;

use crate::scheduler::Refusal;
use crate::shelf::Shelf;
use crate::store::{Attachments, Claim, Draft};

pub(crate) enum Library {
    /// In the data folder, and for a while in memory.
    Stored { files: Arc<Attachments>, shelf: Shelf },
    /// Without a data folder, all stay in memory.
    Held(Mutex<Vec<Arc<Sites>>>),
}

/// Sites that are ready for a run to name them.
pub struct Deposit {
    pub(crate) info: pb::SitesInfo,
    _claim: Option<Claim>,
}

impl Library {
    pub(crate) fn new(files: Option<Arc<Attachments>>, budget: u64) -> Library {
        match files {
            Some(files) => Library::Stored { files, shelf: Shelf::new(budget) },
            None => Library::Held(Mutex::default()),
        }
    }

    /// Takes sites that this process holds already.
    pub(crate) fn deposit(&self, sites: &Arc<Sites>) -> Result<Deposit, Refusal> {
        let info = sites.info.clone();
        match self {
            Library::Held(all) => {
                all.lock().unwrap_or_else(PoisonError::into_inner).push(sites.clone());
                Ok(Deposit { info, _claim: None })
            }
            Library::Stored { shelf, .. } => {
                let mut draft = self.draft(&info.digest)?;
                io::copy(&mut sites.attachment().reader(), &mut draft).map_err(cannot_store)?;
                let claim = draft.keep(&info.digest).map_err(cannot_store)?;
                shelf.admit(sites.bytes(), || Ok::<_, Refusal>(sites.clone()))?;
                Ok(Deposit { info, _claim: Some(claim) })
            }
        }
    }

    fn stored(&self) -> Result<(&Arc<Attachments>, &Shelf), Refusal> {
        match self {
            Library::Stored { files, shelf } => Ok((files, shelf)),
            Library::Held(_) => Err(Refusal::Store("an upload needs a data folder".into())),
        }
    }

    /// Starts an upload that is likely to have the `expected` digest.
    pub(crate) fn draft(&self, expected: &Digest) -> Result<Draft, Refusal> {
        self.stored()?.0.draft(expected).map_err(cannot_store)
    }

    /// Rewrites an upload whose sites did not come in order.
    pub(crate) fn sort(&self, mut arrived: Draft, spec: &pb::RunSpec) -> Result<Draft, Refusal> {
        let expected = spec.sites.as_ref().map(|info| info.digest.clone()).unwrap_or_default();
        let mut sorted = self.draft(&expected)?;
        let arrived = arrived.written().map_err(cannot_store)?;
        Sites::sort(&arrived, spec, &mut sorted as &mut dyn Write).map_err(blame)?;
        Ok(sorted)
    }

    /// Checks an upload against its spec, and stores it.
    pub(crate) fn accept(&self, mut draft: Draft, spec: &pb::RunSpec) -> Result<Deposit, Refusal> {
        let shelf = self.stored()?.1;
        let written = draft.written().map_err(cannot_store)?;
        let count = spec.sites.as_ref().map_or(0, |info| info.count);
        let bytes = count.saturating_mul(ntown_common::sites::BYTES_PER_SITE);
        let sites = shelf.admit(bytes, || Sites::open(written, spec)).map_err(blame)?;
        let claim = draft.keep(&sites.info.digest).map_err(cannot_store)?;
        Ok(Deposit { info: sites.info.clone(), _claim: Some(claim) })
    }

    /// Joins an outline with its attachment. It may block on the disk. A file that is damaged or
    /// missing gives [`ErrorKind::InvalidData`].
    pub(crate) fn open(&self, outline: &Outline) -> io::Result<RunSpec> {
        let sites = outline.attachment().map(|digest| self.sites(digest, outline)).transpose()?;
        RunSpec::of(outline.clone(), sites).map_err(io::Error::other)
    }

    fn sites(&self, digest: &Digest, outline: &Outline) -> io::Result<Arc<Sites>> {
        let (files, shelf) = match self {
            Library::Stored { files, shelf } => (files, shelf),
            Library::Held(all) => {
                let all = all.lock().unwrap_or_else(PoisonError::into_inner);
                let held = all.iter().find(|sites| sites.info.digest == *digest);
                return held.cloned().ok_or_else(|| ErrorKind::NotFound.into());
            }
        };
        if let Some(sites) = shelf.find(digest) {
            return Ok(sites);
        }
        let damaged = |cause: &dyn std::fmt::Display| {
            let file = files.path(digest);
            let advice = "Submitting the same sites again mends it";
            let message = format!("{} is damaged ({cause}). {advice}", file.display());
            io::Error::new(ErrorKind::InvalidData, message)
        };
        shelf.admit(outline.bytes_when_open(), || {
            // Another caller may have opened it while this one waited.
            if let Some(sites) = shelf.find(digest) {
                return Ok(sites);
            }
            let attachment = files.get(digest).map_err(|error| match error.kind() {
                ErrorKind::NotFound => damaged(&"it is missing"),
                _ => io::Error::new(
                    ErrorKind::ResourceBusy,
                    format!("cannot open {}: {error}", files.path(digest).display()),
                ),
            })?;
            Sites::open(attachment, &outline.to_pb()).map_err(|error| damaged(&error))
        })
    }

    pub(crate) fn tidy(&self) {
        if let Library::Stored { files, shelf } = self {
            shelf.tidy(|digest| files.is_used(digest));
        }
    }
}

pub(crate) fn cannot_store(error: io::Error) -> Refusal {
    Refusal::Store(format!("the coordinator cannot store the sites: {error}"))
}

/// An error of input or output is the store's, and any other is the upload's.
fn blame(error: anyhow::Error) -> Refusal {
    error.downcast().map_or_else(|error| Refusal::Invalid(format!("{error:#}")), cannot_store)
}
