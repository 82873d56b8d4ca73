//! Which key holds what. No key is a prefix of another, and numbers are big-endian.
//!
//! | Key | Value |
//! |---|---|
//! | `i` | the store's identity, in format 1 only |
//! | `n` | the last run id |
//! | `r` run `a` size | [`Standing`] of a size that was cancelled under way |
//! | `r` run `h` | [`RunHeader`] |
//! | `r` run `p` size `b` | the best solutions of a part |
//! | `r` run `p` size `h` | [`PartHeader`] |
//! | `r` run `p` size `o` layer key | [`FinishedRange`] |
//! | `r` run `p` size `q` id | [`ParcelRef`] |
//! | `r` run `s` | [`RunStatus`] |
//! | `r` run `z` last first | the optimal solutions of a window of sizes |
//! | `t` | the tally: identity, commit number, last run id and digest |
//! | `x` run | nothing: the run was deleted, and salvage must not bring it back |

use anyhow::{Context, Result, bail};
use ntown_common::pb;
use ntown_common::report::{solution_from_pb, solutions_to_pb};
use ntown_common::span::Span;
use ntown_common::spec::{LoadedSpec, objective_from_pb};
use ntown_solver::engine::{Leaders, Solution};
use prost::Message;

use crate::model::{
    Change, FinishedRange, ParcelRef, PartHeader, PartKey, Purpose, Recovered, RunHeader, RunId,
    RunStatus, Standing,
};

pub(super) const IDENTITY: &[u8] = b"i";
pub(super) const LAST_RUN: &[u8] = b"n";
pub(super) const TALLY: &[u8] = b"t";
pub(super) const REMOVED: &[u8] = b"x";

#[derive(Clone, PartialEq, Message)]
struct Solutions {
    #[prost(message, repeated, tag = "1")]
    all: Vec<pb::Town>,
}

/// Removes every key that starts with `key`, and then stores `value` there, if there is one.
pub struct Write {
    pub key: Vec<u8>,
    pub value: Option<Vec<u8>>,
}

fn run_key(run: RunId, rest: &[&[u8]]) -> Vec<u8> {
    [b"r", &run.to_be_bytes()[..], &rest.concat()].concat()
}

fn part_key(part: &PartKey, rest: &[&[u8]]) -> Vec<u8> {
    run_key(part.run, &[b"p", &part.first_size.to_be_bytes(), &rest.concat()])
}

/// The prefix of a run's results, and where those that reach `from_n` start.
pub fn results_keys(run: RunId, from_n: u64) -> (Vec<u8>, Vec<u8>) {
    (run_key(run, &[b"z"]), run_key(run, &[b"z", &from_n.to_be_bytes()]))
}

/// The window of sizes in a key of results.
pub(super) fn results_window(key: &[u8]) -> Result<Span> {
    let (last, first) = number(key.get(10..).unwrap_or_default())?;
    Ok(Span::new(number(first)?.0, last))
}

pub(crate) fn write_leaders(leaders: &Leaders) -> Vec<u8> {
    Solutions { all: solutions_to_pb(leaders).collect() }.encode_to_vec()
}

/// Checks each solution against the problem of `spec`.
pub fn read_leaders(value: &[u8], spec: &LoadedSpec) -> Result<Leaders> {
    let mut leaders = Leaders::default();
    for claim in Solutions::decode(value)?.all {
        leaders.offer(solution_from_pb(&claim, spec)?);
    }
    Ok(leaders)
}

/// Reads solutions of size `n` with the costs that they claim.
pub(crate) fn read_leaders_on_trust(value: &[u8], n: u64) -> Result<Leaders> {
    let mut leaders = Leaders::default();
    for claim in Solutions::decode(value)?.all {
        let objective = objective_from_pb(claim.objective)?;
        let cost_x3 = claim.cost_x3.parse()?;
        leaders.offer(Solution { n, objective, cost_x3, bytes: claim.outline.into() });
    }
    Ok(leaders)
}

pub(super) fn header(run: RunId, header: &RunHeader) -> Write {
    Write { key: run_key(run, &[b"h"]), value: Some(header.encode_to_vec()) }
}

pub(super) fn last_run(run: RunId) -> Write {
    Write { key: LAST_RUN.into(), value: Some(run.to_be_bytes().into()) }
}

pub(super) fn removal(run: RunId) -> Write {
    Write { key: [REMOVED, &run.to_be_bytes()].concat(), value: Some(Vec::new()) }
}

pub(super) fn removed_run(key: &[u8]) -> Option<RunId> {
    number(key.strip_prefix(REMOVED)?).ok().map(|(run, _)| run)
}

pub fn writes(change: &Change) -> Vec<Write> {
    let put = |key, value| Write { key, value: Some(value) };
    let clear = |key| Write { key, value: None };
    vec![match change {
        Change::Created(run, header) => {
            return vec![last_run(*run), self::header(*run, header)];
        }
        Change::Status(run, status) => put(run_key(*run, &[b"s"]), status.encode_to_vec()),
        Change::Part(part, header) => put(part_key(part, &[b"h"]), header.encode_to_vec()),
        Change::Leaders(part, leaders) => put(part_key(part, &[b"b"]), write_leaders(leaders)),
        Change::Range(part, layer, range) => put(
            part_key(part, &[b"o", &layer.to_be_bytes(), &range.first_key.to_be_bytes()]),
            range.encode_to_vec(),
        ),
        Change::DropRanges(part, layer) => clear(part_key(part, &[b"o", &layer.to_be_bytes()])),
        Change::Parcel(part, parcel) => {
            put(part_key(part, &[b"q", &parcel.id.to_be_bytes()]), parcel.encode_to_vec())
        }
        Change::DropParcel(part, id) => clear(part_key(part, &[b"q", &id.to_be_bytes()])),
        Change::DropPart(part) => clear(part_key(part, &[])),
        Change::Abandoned(run, standing) => {
            put(run_key(*run, &[b"a", &standing.n.to_be_bytes()]), standing.encode_to_vec())
        }
        Change::Settled(run, sizes, leaders) => put(
            run_key(*run, &[b"z", &sizes.last.to_be_bytes(), &sizes.first.to_be_bytes()]),
            write_leaders(leaders),
        ),
        Change::Deleted(run) => clear(run_key(*run, &[])),
        Change::FreePack(_) => return Vec::new(),
    }]
}

fn read_header(value: &[u8]) -> Result<RunHeader> {
    let mut header = RunHeader::decode(value)?;
    // Older releases told a verification by its name.
    if header.purpose.is_none() && header.name == "verification" {
        header.set_purpose(Purpose::Verification);
    }
    Ok(header)
}

/// Adds one entry to `store`. Entries come in the order of their keys.
pub fn load(store: &mut Recovered, key: &[u8], value: &[u8]) -> Result<()> {
    let (id, rest) = match key {
        IDENTITY | TALLY => return Ok(()),
        _ if key.starts_with(REMOVED) => return Ok(()),
        LAST_RUN => return number(value).map(|(last, _)| store.last_run = last),
        [b'r', rest @ ..] => number(rest)?,
        _ => bail!("a key is not known"),
    };
    let run = store.runs.entry(id).or_default();
    match rest {
        [b'a', ..] => run.abandoned.push(Standing::decode(value)?),
        b"h" => run.header = read_header(value)?,
        b"s" => run.status = RunStatus::decode(value)?,
        [b'z', ..] => run.settled.push(results_window(key)?),
        [b'p', rest @ ..] => {
            let (first_size, rest) = number(rest)?;
            let part = run.parts.entry(first_size).or_default();
            match *rest {
                [b'b'] => part.solutions = value.into(),
                [b'q', ..] => part.parcels.push(ParcelRef::decode(value)?),
                [b'h'] => part.header = PartHeader::decode(value)?,
                [b'o', a, b, c, d, ..] => part
                    .ranges
                    .entry(u32::from_be_bytes([a, b, c, d]))
                    .or_default()
                    .push(FinishedRange::decode(value)?),
                _ => bail!("a key of a part is not known"),
            }
        }
        _ => bail!("a key of a run is not known"),
    }
    Ok(())
}

pub(super) fn number(bytes: &[u8]) -> Result<(u64, &[u8])> {
    let (number, rest) = bytes.split_first_chunk().context("a number is cut short")?;
    Ok((u64::from_be_bytes(*number), rest))
}
