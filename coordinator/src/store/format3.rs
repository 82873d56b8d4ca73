//! In format 3, each run's header held its attachment. They move to files of their own.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use ntown_common::attachment::Attachment;
use ntown_common::catalog::Catalog;
use ntown_common::problem::Instance;

use super::records::Records;
use super::{attachments, layout};
use crate::model::{Recovered, RunHeader};

/// Converts the headers that hold an attachment, and says whether there were any. `records` is a
/// draft, so a kill leaves the store as it was, but for files that nothing names.
pub(super) fn convert(
    data_dir: &Path,
    catalog: &Catalog,
    records: &mut Records,
    recovered: &mut Recovered,
) -> Result<bool> {
    let mut stored = BTreeSet::new();
    let mut writes = Vec::new();
    for (&id, run) in &mut recovered.runs {
        let Some(instance) = take_instance(&mut run.header, catalog) else { continue };
        let instance = instance.with_context(|| format!("run {id} is unreadable"))?;
        if let Some((digest, attachment)) = run.header.attachment().zip(instance.attachment())
            && stored.insert(digest.clone())
        {
            attachments::add(data_dir, digest, attachment)?;
        }
        writes.push(layout::header(id, &run.header));
    }
    if !writes.is_empty() {
        records.commit(writes)?;
    }
    Ok(!stored.is_empty())
}

/// Brings a header to the current format. If it held an attachment, this opens its problem.
pub(super) fn take_instance(
    header: &mut RunHeader,
    catalog: &Catalog,
) -> Option<Result<Arc<dyn Instance>>> {
    let bytes = Some(std::mem::take(&mut header.sites_of_format_3)).filter(|it| !it.is_empty())?;
    let open = || catalog.problem(&header.spec)?.open(Some(Attachment::InMemory(bytes)));
    Some(open().inspect(|instance| instance.problem().mark(&mut header.spec)))
}
