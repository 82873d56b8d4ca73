//! In format 3, each run's header held its sites. They move to files of their own.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use ntown_common::attachment::Attachment;
use ntown_common::sites::Sites;

use super::records::Records;
use super::{attachments, layout};
use crate::model::{Recovered, RunHeader};

/// Converts the headers that hold sites, and says whether there were any. `records` is a draft, so
/// a kill leaves the store as it was, but for files that nothing names.
pub(super) fn convert(
    data_dir: &Path,
    records: &mut Records,
    recovered: &mut Recovered,
) -> Result<bool> {
    let mut stored = BTreeSet::new();
    let mut writes = Vec::new();
    for (&id, run) in &mut recovered.runs {
        let Some(sites) = take_sites(&mut run.header) else { continue };
        let sites = sites.with_context(|| format!("run {id} is unreadable"))?;
        if stored.insert(sites.info.digest.clone()) {
            attachments::add(data_dir, &sites.info.digest, sites.attachment())?;
        }
        writes.push(layout::header(id, &run.header));
    }
    if !writes.is_empty() {
        records.commit(writes)?;
    }
    Ok(!stored.is_empty())
}

/// Brings a header to the current format, and returns its sites if it held any.
pub(super) fn take_sites(header: &mut RunHeader) -> Option<Result<std::sync::Arc<Sites>>> {
    let bytes = Some(std::mem::take(&mut header.sites_of_format_3)).filter(|it| !it.is_empty())?;
    let sites = Sites::open(Attachment::InMemory(bytes), &header.spec);
    Some(sites.inspect(|sites| header.spec.sites = Some(sites.info.clone())))
}
