//! Gives runs their instances: it takes attachments in, stores them, and opens them when needed.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, PoisonError};

use ntown_common::attachment::Digest;
use ntown_common::problem::{Instance, Problem};
use ntown_common::spec::{LoadedSpec, RunSpec, attachment_of, mark_of};

use crate::scheduler::Refusal;
use crate::shelf::Shelf;
use crate::store::{Arrival, Attachments, Claim};

pub(crate) enum Library {
    /// In the data folder, and for a while in memory.
    Stored { files: Arc<Attachments>, shelf: Shelf },
    /// Without a data folder, all stay in memory.
    Held(Mutex<HashMap<Digest, Arc<dyn Instance>>>),
}

/// An attachment that is ready for a run to name it.
pub struct Deposit {
    /// With all that the attachment has shown of it.
    pub(crate) problem: Arc<dyn Problem>,
    _claim: Option<Claim>,
}

impl Library {
    pub(crate) fn new(files: Option<Arc<Attachments>>, budget: u64) -> Library {
        match files {
            Some(files) => Library::Stored { files, shelf: Shelf::new(budget) },
            None => Library::Held(Mutex::default()),
        }
    }

    /// Takes the attachment of an instance that this process holds, if it has one.
    pub(crate) fn deposit(&self, spec: &LoadedSpec) -> Result<Option<Deposit>, Refusal> {
        let instance = &spec.instance;
        let Some((digest, attachment)) = spec.attachment().zip(instance.attachment()) else {
            return Ok(None);
        };
        let claim = match self {
            Library::Held(all) => {
                let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
                all.insert(digest.clone(), instance.clone());
                None
            }
            Library::Stored { shelf, .. } => {
                let mut arrival = self.expect(digest)?;
                io::copy(&mut attachment.reader(), &mut arrival).map_err(cannot_store)?;
                let claim = arrival.keep(digest).map_err(cannot_store)?;
                shelf.admit(instance.bytes(), || Ok::<_, Refusal>(instance.clone()))?;
                Some(claim)
            }
        };
        Ok(Some(Deposit { problem: instance.problem(), _claim: claim }))
    }

    fn stored(&self) -> Result<(&Arc<Attachments>, &Shelf), Refusal> {
        match self {
            Library::Stored { files, shelf } => Ok((files, shelf)),
            Library::Held(_) => Err(Refusal::Store("an upload needs a data folder".into())),
        }
    }

    /// Starts an upload that is likely to have this digest.
    pub(crate) fn expect(&self, digest: &Digest) -> Result<Arrival, Refusal> {
        self.stored()?.0.expect(digest).map_err(cannot_store)
    }

    /// Checks an upload against the problem that was announced, and stores it.
    pub(crate) fn accept(
        &self,
        mut arrival: Arrival,
        announced: &dyn Problem,
    ) -> Result<Deposit, Refusal> {
        let shelf = self.stored()?.1;
        let written = arrival.written().map_err(cannot_store)?;
        let open = || announced.open(Some(written));
        let problem = shelf.admit(announced.bytes_when_open(), open).map_err(blame)?.problem();
        let keep = |digest| arrival.keep(digest).map_err(cannot_store);
        let mark = mark_of(&*problem);
        let claim = attachment_of(&mark).map(keep).transpose()?;
        Ok(Deposit { problem, _claim: claim })
    }

    /// Joins a spec with its instance. It may block on the disk. A file that is damaged or missing
    /// gives [`ErrorKind::InvalidData`].
    pub(crate) fn load(&self, spec: &RunSpec) -> io::Result<LoadedSpec> {
        let instance = match (spec.attachment(), self) {
            (None, _) => spec.problem.open(None).map_err(io::Error::other)?,
            (Some(digest), Library::Stored { files, shelf }) => {
                open_stored(files, shelf, digest, &*spec.problem)?
            }
            (Some(digest), Library::Held(all)) => {
                let all = all.lock().unwrap_or_else(PoisonError::into_inner);
                all.get(digest).cloned().ok_or(ErrorKind::NotFound)?
            }
        };
        Ok(LoadedSpec { spec: spec.clone(), instance })
    }

    pub(crate) fn tidy(&self) {
        if let Library::Stored { files, shelf } = self {
            shelf.tidy(|digest| files.is_used(digest));
        }
    }
}

fn open_stored(
    files: &Attachments,
    shelf: &Shelf,
    digest: &Digest,
    problem: &dyn Problem,
) -> io::Result<Arc<dyn Instance>> {
    if let Some(instance) = shelf.find(digest) {
        return Ok(instance);
    }
    let path = files.path(digest);
    let damaged = |cause: &dyn std::fmt::Display| {
        let advice = "Submitting the same sites again mends it";
        let message = format!("{} is damaged ({cause}). {advice}", path.display());
        io::Error::new(ErrorKind::InvalidData, message)
    };
    shelf.admit(problem.bytes_when_open(), || {
        // Another caller may have opened it while this one waited.
        if let Some(instance) = shelf.find(digest) {
            return Ok(instance);
        }
        let attachment = files.get(digest).map_err(|error| match error.kind() {
            ErrorKind::NotFound => damaged(&"it is missing"),
            _ => io::Error::new(
                ErrorKind::ResourceBusy,
                format!("cannot open {}: {error}", path.display()),
            ),
        })?;
        problem.open(Some(attachment)).map_err(|error| damaged(&error))
    })
}

pub(crate) fn cannot_store(error: io::Error) -> Refusal {
    Refusal::Store(format!("the coordinator cannot store the sites: {error}"))
}

/// An error of input or output is the store's, and any other is the upload's.
pub(crate) fn blame(error: anyhow::Error) -> Refusal {
    error.downcast().map_or_else(|error| Refusal::Invalid(format!("{error:#}")), cannot_store)
}
