//! Salvage: a new store made of what is readable in a damaged one, which is left as it is.
//!
//! A run is kept if its header and its attachment are found. Its status is made to agree with the results that pass
//! their checks. Searches under way are dropped: an old range cannot be told from a current one.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ntown_common::attachment::{Attachment, Digest};
use ntown_common::catalog::Catalog;
use ntown_common::pb::RunState;
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;

use super::folder::{self, Folder};
use super::layout::{self, TALLY, Write};
use super::remains::Remains;
use super::seal::{Seal, Tally};
use super::{attachments, format3, generation, opening};
use crate::model::{Change, Recovered, RunHeader, RunId, StoredRun};

/// Without a whole seal, later run ids may have been given out. This many are skipped.
const UNKNOWN_RUNS: u64 = 1_000_000;
const CACHE_BYTES: u64 = 16 << 20;

pub struct Salvaged {
    pub runs: Vec<SalvagedRun>,
    /// Runs that are not in the new store, and are not known to have been deleted.
    pub gone: Vec<Span>,
    /// Whether the seal has shown which runs there were.
    pub knows_last_run: bool,
    /// Whether the last sealed commit was found. If not, states may be out of date.
    pub has_last_commit: bool,
    pub next_run: RunId,
}

pub struct SalvagedRun {
    pub id: RunId,
    pub name: String,
    pub state: RunState,
    pub sizes: u64,
    pub settled: u64,
    /// Sizes that are known to have been settled, and whose results are gone.
    pub lost: u64,
}

pub fn salvage(old: &Path, new: &Path, catalog: &Catalog) -> Result<Salvaged> {
    let unreadable = || format!("cannot salvage {}", old.display());
    let (format, _lock) = folder::hold(old).with_context(unreadable)?;
    let has_records = !generation::all(old).with_context(unreadable)?.is_empty();
    ensure!(has_records, "{}: it has no folder of records", unreadable());
    ensure!(
        !std::path::absolute(new)?.starts_with(std::path::absolute(old)?),
        "{} lies in {}, which must stay as it is. Give a folder outside it",
        new.display(),
        old.display()
    );
    let folder = Folder::claim(new)?;
    ensure!(folder.is_new(), "{} holds a store. Give a new or empty folder", new.display());

    let slots = Seal::read(old).with_context(unreadable)?;
    let sealed = slots.last().filter(|sealed| sealed.commit > 0);
    let mut remains = Remains::search(old).with_context(unreadable)?;
    if sealed.is_none() && (format.is_none_or(|format| format == 1) || !slots.is_empty()) {
        remains.add_format_1(old, new).with_context(unreadable)?;
    }
    let mut found = Recovered::default();
    for (key, value) in remains.under(&[]) {
        // What cannot be read is missed later, and reported then.
        let _ = layout::load(&mut found, key, value);
    }
    let tally = remains.get(TALLY).and_then(Tally::decode);
    let witnessed = sealed.into_iter().chain(&tally).map(|tally| tally.last_run);
    let last_seen = witnessed.chain(found.runs.keys().copied()).fold(found.last_run, u64::max);
    let knows_last_run = sealed.is_some() && slots.len() == 2;
    let last_run = last_seen.saturating_add(if knows_last_run { 0 } else { UNKNOWN_RUNS });

    let removed: Vec<_> =
        remains.under(layout::REMOVED).filter_map(|(key, _)| layout::removed_run(key)).collect();
    let mut runs = Vec::new();
    let mut writes = Vec::new();
    for (id, mut run) in found.runs.into_iter().filter(|(id, _)| removed.binary_search(id).is_err())
    {
        let Ok(spec) = read_spec(&mut run.header, old, catalog) else { continue };
        if let Some((digest, attachment)) = spec.attachment().zip(spec.instance.attachment())
            && !attachments::path_of(new, digest).exists()
        {
            attachments::add(new, digest, attachment)
                .with_context(|| format!("cannot write the new store in {}", new.display()))?;
        }
        runs.push(rebuild(id, run, &spec, &remains, &mut writes));
    }
    let known = runs.iter().map(|run| run.id).chain(removed.iter().copied());
    let mut known: Vec<_> = known.map(|id| Span::new(id, id)).collect();
    known.sort_unstable();
    let gone = if last_seen == 0 { Vec::new() } else { Span::new(1, last_seen).without(known) };

    writes.extend(removed.into_iter().map(layout::removal));
    writes.push(layout::last_run(last_run));
    opening::create(folder, CACHE_BYTES, writes.into_iter().map(Ok))
        .with_context(|| format!("cannot write the new store in {}", new.display()))?;
    let has_last_commit =
        tally.zip(sealed).is_some_and(|(tally, sealed)| tally.commit >= sealed.commit);
    let next_run = last_run.saturating_add(1);
    Ok(Salvaged { runs, gone, knows_last_run, has_last_commit, next_run })
}

/// Fails if the header is gone, or its attachment is.
fn read_spec(header: &mut RunHeader, old: &Path, catalog: &Catalog) -> Result<LoadedSpec> {
    let held = format3::take_instance(header, catalog).transpose()?;
    let spec = catalog.spec(&header.spec)?;
    if let Some(instance) = held {
        return Ok(LoadedSpec { spec, instance });
    }
    let in_file =
        |digest: &Digest| Attachment::in_file(File::open(attachments::path_of(old, digest))?);
    let attachment = spec.attachment().map(in_file).transpose()?;
    spec.load(attachment)
}

/// Adds the records of a run to `writes`.
fn rebuild(
    id: RunId,
    StoredRun { header, mut status, abandoned, .. }: StoredRun,
    spec: &LoadedSpec,
    remains: &Remains,
    writes: &mut Vec<Write>,
) -> SalvagedRun {
    let sizes = spec.sizes.count();
    let mut settled = 0;
    let mut reached = 0;
    for (key, value) in remains.under(&layout::results_keys(id, 0).0) {
        let window = layout::results_window(key).ok().filter(|window| window.first > reached);
        if let Some(window) = window.filter(|&window| answers(spec, window, value)) {
            settled += spec.sizes.count_within(window);
            reached = window.last;
            writes.push(Write { key: key.to_vec(), value: Some(value.to_vec()) });
        }
    }
    let lost = status.settled.saturating_sub(settled);
    let state = match status.state() {
        RunState::Cancelled => RunState::Cancelled,
        _ if settled == sizes => RunState::Finished,
        RunState::Finished => RunState::Running,
        RunState::Unspecified => RunState::Paused,
        state => state,
    };
    if state != RunState::Failed {
        status.failure.clear();
    }
    status.state = state.into();
    status.settled = settled;
    let name = header.name.clone();
    let mut changes = vec![Change::Created(id, Box::new(header)), Change::Status(id, status)];
    changes.extend(abandoned.into_iter().map(|standing| Change::Abandoned(id, standing)));
    writes.extend(changes.iter().flat_map(layout::writes));
    SalvagedRun { id, name, state, sizes, settled, lost }
}

/// Whether a record has solutions of the right cost for all that is asked within `window`, and no
/// more.
fn answers(spec: &LoadedSpec, window: Span, value: &[u8]) -> bool {
    layout::read_leaders(value, spec).is_ok_and(|leaders| {
        leaders.all().len() as u64 == spec.results_within(window)
            && leaders.all().all(|leader| window.contains(leader.n))
    })
}
