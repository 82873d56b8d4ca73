//! Follows the steps of each tree. A tree is valid if its bytes end exactly when its region closes.
//!
//! A cut is followed by the subtrees of its two halves, and states the length of the first. So a
//! *part*, which is a range of the file, can be checked alone: it skips the subtrees that lie outside
//! it. Every subtree touches some part, and so do all subtrees around it.

use std::iter::from_fn;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::Builder;

use crate::claim::Claim;
use crate::file::Certificate;
use crate::number::{Int, ZERO};
use crate::region::{Region, Variable};
use crate::{Refusal, require};

// The steps, each with the numbers that follow it.
pub const PASS: u8 = 0;
pub const LISTED: u8 = 1;
/// A price.
pub const CHORDS: u8 = 2;
/// A price without its minus sign.
pub const CHORDS_BELOW_ZERO: u8 = 3;
/// An offset and a length.
pub const CUT_LEVEL: u8 = 4;
/// 3 · line + axis, an offset and a length.
pub const CUT_TAIL: u8 = 5;
pub const RANKS: u8 = 6;
/// A fineness.
pub const CHAIN: u8 = 7;

pub const THREAD_FAILED: &str = "a thread could not start, or a number overflowed";
/// Threads take this many shares each, so that they end together.
const SHARES_PER_THREAD: usize = 12;

/// The places of its bytes in the file.
type Tree = Range<usize>;
/// Both ends are included, since a subtree may have no bytes.
type Part = RangeInclusive<usize>;

/// Share `index` of `count`, counted from 0. Together they cover the whole.
fn share(whole: &Part, index: usize, count: usize) -> Part {
    let length = (whole.end() - whole.start()) as u128;
    let end = |index: usize| whole.start() + (length * index as u128 / count as u128) as usize;
    end(index)..=end(index + 1)
}

fn touches(bytes: &Tree, part: &Part) -> bool {
    bytes.start <= *part.end() && *part.start() <= bytes.end
}

/// Checks part `index` of `parts`, counted from 0.
pub fn check(file: &Certificate, index: usize, parts: usize, threads: usize) -> Result<(), Refusal> {
    require(index < parts && threads > 0, "there is no such part, or no thread")?;
    let part = share(&(0..=file.bytes.len()), index, parts);
    let shares = if threads == 1 { 1 } else { threads.saturating_mul(SHARES_PER_THREAD) };
    let taken = AtomicUsize::new(0);
    let next = || Some(taken.fetch_add(1, SeqCst)).filter(|&index| index < shares);
    let work = || from_fn(next).try_for_each(|index| check_part(file, &share(&part, index, shares)));
    std::thread::scope(|scope| {
        let started: Vec<_> = (0..threads).map(|_| Builder::new().spawn_scoped(scope, work)).collect();
        let ended: Vec<_> = started.into_iter().map(|thread| thread.ok()?.join().ok()).collect();
        ended.into_iter().try_for_each(|outcome| outcome.ok_or(THREAD_FAILED)?)
    })
}

fn check_part(file: &Certificate, part: &Part) -> Result<(), Refusal> {
    for statement in file.statements.iter().filter(|statement| touches(&statement.tree, part)) {
        let name = |cause| format!("in the claim for n = {}, {cause}", statement.n.0);
        let claim = Claim::read(file, statement).map_err(name)?;
        walk(&claim, Some(Region::first(&claim)), &file.bytes, statement.tree.clone(), part).map_err(name)?;
    }
    Ok(())
}

/// Checks that the bytes of `tree` close a region, as far as they touch `part`.
fn walk(claim: &Claim, mut open: Option<Region>, file: &[u8], mut tree: Tree, part: &Part) -> Result<(), Refusal> {
    while let Some(region) = open {
        let step = file[tree.next().ok_or("a tree ends before its region is closed")?];
        let mut next = || read_number(file, &mut tree);
        open = match step {
            PASS => region.pass(claim),
            RANKS => region.ranks(claim)?,
            CHAIN => region.chains(claim, next()?).map(|chains| region.chain(claim, &chains))?,
            LISTED => require(region.is_listed(claim), "a region is no listed shape").map(|()| None)?,
            CHORDS | CHORDS_BELOW_ZERO => {
                let price = if step == CHORDS { next()? } else { ZERO - next()? };
                require(region.is_too_dear(claim, price), "a bound is too low").map(|()| None)?
            }
            CUT_LEVEL | CUT_TAIL => {
                let variable = if step == CUT_LEVEL { Variable::Level } else { tail(next()?) };
                let [lower, upper] = region.halves(claim, variable, next()?)?;
                let length = next()?;
                require(length <= Int::of(tree.len()), "a subtree is longer than its tree")?;
                let middle = tree.start + length.0 as usize;
                let mut halves = [(lower, tree.start..middle), (upper, middle..tree.end)];
                // Only the shorter subtree takes a call, so calls nest at most log₂ of the length deep.
                halves.sort_by_key(|(_, subtree)| subtree.len());
                let [(half, shorter), (other_half, longer)] = halves;
                if touches(&shorter, part) {
                    walk(claim, region.clone().within(claim, variable, half), file, shorter, part)?;
                }
                if !touches(&longer, part) {
                    return Ok(());
                }
                tree = longer;
                region.within(claim, variable, other_half)
            }
            _ => return Err("a step is unknown".into()),
        };
    }
    require(tree.is_empty(), "a tree goes on after its region is closed")
}

pub fn tail(Int(number): Int) -> Variable {
    Variable::Tail { axis: (number % 3) as usize, line: (number / 3) as usize }
}

/// Seven bits in each byte, the lowest first. The top bit says that more follow.
fn read_number(file: &[u8], tree: &mut Tree) -> Result<Int, Refusal> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = file[tree.next().ok_or("a tree ends within a number")?];
        value |= i64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(Int(value));
        }
    }
    Err("a number in a tree is too large".into())
}
