//! The steps before a cut. In the plane: passes while they pay, and a leaf as soon as one is possible.
//! In space: rounds of ranks, a pass and a chain, while they pay. On sites: one such round.

use ntown_check::chain::Chain;
use ntown_check::claim::Claim;
use ntown_check::file::Problem;
use ntown_check::number::{Int, ZERO};
use ntown_check::region::{MAX_NUMBERS, Region};
use ntown_check::tree::{LISTED, PASS, RANKS};

use super::cuts;
use super::steps::{Cut, write_chain, write_chords};
use crate::space::Shape;

/// Another pass follows one that has left less than this share of the undecided cells.
const PAYING_PASS: f64 = 0.9;
/// In space, another round follows one that has left less than this share of the tails' widths.
const PAYING_ROUND: f64 = 0.75;
/// A chain that leaves more of them is not written. That spares the checker, and every task that
/// follows the path, the large and idle chains near the root.
const PAYING_CHAIN: f64 = 0.97;
/// In the plane, the chords are tried once at most this many times √n cells are undecided.
const CELLS_PER_SIDE: u64 = 4;
/// A chain takes the first of these whose tables the checker allows.
pub(super) const FINENESSES: [i64; 3] = [32, 8, 2];

pub(super) enum Settled {
    Closed,
    ToBeCut(Region, Cut),
    /// All its tails are known, and its lowest cells make a set that refutes the claim.
    Refuting(Region),
    /// This town in space costs less than is claimed.
    Beaten(Shape),
}

/// Adds its steps to `out`, but for the cut.
pub(super) fn settle(region: Region, claim: &Claim, out: &mut Vec<u8>) -> Settled {
    match claim.problem {
        Problem::Town | Problem::City => by_passes(region, claim, out),
        Problem::Space => in_space(region, claim, out).unwrap_or(Settled::Closed),
        Problem::Sites => on_sites(region, claim, out).unwrap_or(Settled::Closed),
    }
}

/// `None` if a step closes the region.
fn rank_and_pass(region: Region, claim: &Claim, out: &mut Vec<u8>) -> Option<Region> {
    if region.undecided() > MAX_NUMBERS {
        return Some(region);
    }
    out.push(RANKS);
    let region = region.ranks(claim).ok()??;
    out.push(PASS);
    region.pass(claim)
}

/// `None` if the tables are too large at every fineness.
fn finest_chains(region: &Region, claim: &Claim) -> Option<(i64, Vec<Chain>)> {
    let chains = |fineness: i64| Some((fineness, region.chains(claim, Int(fineness)).ok()?));
    FINENESSES.into_iter().find_map(chains)
}

fn total_width(region: &Region) -> f64 {
    region.axes.iter().flat_map(|lines| &lines[1..]).map(|line| cuts::width(line.tail)).sum()
}

/// `None` if a step closes the region.
fn in_space(mut region: Region, claim: &Claim, out: &mut Vec<u8>) -> Option<Settled> {
    loop {
        let before_round = total_width(&region);
        region = rank_and_pass(region, claim, out)?;
        if region.sticks.is_empty() {
            break;
        }
        let Some((fineness, chains)) = finest_chains(&region, claim) else { break };
        let narrower = region.clone().chain(claim, &chains);
        let enough = PAYING_CHAIN * total_width(&region);
        if narrower.as_ref().is_none_or(|narrower| total_width(narrower) < enough) {
            write_chain(fineness, out);
            region = narrower?;
        } else if let Some(shape) = cheaper_shape(&region, claim) {
            return Some(Settled::Beaten(shape));
        }
        if total_width(&region) >= PAYING_ROUND * before_round {
            let Some(cut) = cuts::in_space(&region) else { break };
            return Some(Settled::ToBeCut(region, cut));
        }
    }
    // The region is too large for a chain, or all its cells or tails are known.
    Some(by_passes(region, claim, out))
}

/// `None` if a step closes the region.
fn on_sites(mut region: Region, claim: &Claim, out: &mut Vec<u8>) -> Option<Settled> {
    region = rank_and_pass(region, claim, out)?;
    if let Some((fineness, chains)) = finest_chains(&region, claim) {
        write_chain(fineness, out);
        region = region.chain(claim, &chains)?;
    } else if close_by_chords(&region, claim, out) {
        return None;
    }
    match cuts::on_sites(&region, claim) {
        Some(cut) => Some(Settled::ToBeCut(region, cut)),
        None if close_by_chords(&region, claim, out) => None,
        None => Some(Settled::Refuting(region)),
    }
}

/// Far above the optimum chains are idle, and cuts would take very long to reach a better set. But
/// then the n lightest cells soon make one. Weights ascend along each axis, so those are a down-set.
fn cheaper_shape(region: &Region, claim: &Claim) -> Option<Shape> {
    let ([u, v, w], _) = region.chords(claim);
    let mut cells = Vec::new();
    for stick in claim.sticks.iter().filter(|stick| stick.i < u.len() && stick.j < v.len()) {
        let common = u[stick.i] + v[stick.j];
        cells.extend(w.iter().take(stick.to).map(|&weight| (common + weight, stick.i, stick.j)));
    }
    let n = claim.n.0 as usize;
    if n < cells.len() {
        cells.select_nth_unstable(n);
    }
    let mut heights = vec![vec![0; v.len()]; u.len()];
    for &(_, i, j) in cells.get(..n)? {
        heights[i][j] += 1;
    }
    heights.iter_mut().for_each(|slice| slice.retain(|&height| height > 0));
    heights.retain(|slice| !slice.is_empty());
    Shape::new(heights).ok().filter(|shape| shape.cost() < claim.most.0 as u128)
}

fn by_passes(mut region: Region, claim: &Claim, out: &mut Vec<u8>) -> Settled {
    let mut pays = true;
    loop {
        if close_by_chords(&region, claim, out) {
            return Settled::Closed;
        }
        if region.sticks.is_empty() {
            if !region.is_listed(claim) {
                return Settled::Refuting(region);
            }
            out.push(LISTED);
            return Settled::Closed;
        }
        if !pays && let Some(cut) = cuts::between_passes(&region, claim) {
            return Settled::ToBeCut(region, cut);
        }
        let before = region.undecided().0;
        out.push(PASS);
        let Some(narrower) = region.pass(claim) else { return Settled::Closed };
        region = narrower;
        pays = (region.undecided().0 as f64) < PAYING_PASS * before as f64;
    }
}

fn close_by_chords(region: &Region, claim: &Claim, out: &mut Vec<u8>) -> bool {
    let closing = best_chords(region, claim).filter(|chords| chords.bound > claim.most.0);
    closing.map(|chords| write_chords(chords.price, out)).is_some()
}

struct Chords {
    price: i64,
    bound: i128,
}

/// The best price is the weight of the lightest cell that is not needed. `None` if there are too
/// many cells to look at, or too few for a set.
fn best_chords(region: &Region, claim: &Claim) -> Option<Chords> {
    let cells = region.undecided().0 as u64;
    let is_plane = claim.axes().len() == 2;
    let missing = region.missing(claim);
    if is_plane && cells > CELLS_PER_SIDE * ((claim.n.0 as u64).isqrt() + 12)
        || missing < ZERO
        || missing.0 as u64 > cells
    {
        return None;
    }
    let ([u, v, w], fixed) = region.chords(claim);
    let mut weights = Vec::with_capacity(cells as usize);
    for stick in &region.sticks {
        let common = u[stick.i].0.saturating_add(v[stick.j].0);
        weights
            .extend(w[stick.from..stick.to].iter().map(|weight| weight.0.saturating_add(common)));
    }
    let missing = missing.0 as usize;
    let price = match weights.len().checked_sub(1) {
        Some(last) => *weights.select_nth_unstable(missing.min(last)).1,
        None => 0,
    };
    let lightest: i128 = weights[..missing].iter().map(|&weight| i128::from(weight)).sum();
    Some(Chords { price, bound: fixed.0 + lightest })
}
