//! Each rule against a search without it, the work of a team, and the reading of parcels.

use super::node::{Axis, Frame, Line, Node};
use super::{Coarseness, MAX_SIZE, SpaceBranch, parcel};
use crate::engine::fickle::{Fickle, Input};
use crate::engine::{Goal, Leaders, Unwatched, solve_whole};
use crate::kit::Interval;
use crate::{Error, Objective};

const TUNED: SpaceBranch = SpaceBranch::TUNED;
/// Shares even a single small box.
const EAGER: SpaceBranch = SpaceBranch { least_shared_bytes: 1, ..TUNED };

/// Has long strides even for small sizes.
pub(super) const VERY_COARSE: SpaceBranch =
    SpaceBranch { coarseness: Some(Coarseness { sag: 0.3, fewest_strides: 3 }), ..TUNED };

fn goal(n: u64) -> Goal {
    Goal::new(vec![n], vec![Objective::Town])
}

fn solve(variant: SpaceBranch, n: u64) -> Leaders {
    solve_whole(&variant, &goal(n), &mut Unwatched).unwrap()
}

fn assert_same(variant: SpaceBranch) {
    for n in (1..=48).chain([57, 81, 100, 131, 172, 300]) {
        assert_eq!(solve(variant, n), solve(TUNED, n), "n = {n}");
    }
}

#[test]
fn ordering_the_axes_loses_nothing() {
    assert_same(SpaceBranch { ordered: false, ..TUNED });
}

#[test]
fn means_lose_nothing() {
    assert_same(SpaceBranch { means: false, ..TUNED });
}

#[test]
fn leads_lose_nothing() {
    assert_same(SpaceBranch { leads: false, ..TUNED });
}

#[test]
fn the_level_loses_nothing() {
    assert_same(SpaceBranch { level: false, ..TUNED });
}

#[test]
fn shaving_loses_nothing() {
    assert_same(SpaceBranch { shaving: false, ..TUNED });
}

#[test]
fn chains_lose_nothing() {
    for n in 1..=24 {
        assert_eq!(solve(SpaceBranch { chains: false, ..TUNED }, n), solve(TUNED, n), "n = {n}");
    }
}

#[test]
fn coarse_chains_find_what_exact_ones_find() {
    let exact = SpaceBranch { coarseness: None, ..TUNED };
    for n in (1..=48).chain([81, 131]) {
        assert_eq!(
            solve(SpaceBranch { guesses: false, ..VERY_COARSE }, n),
            solve(exact, n),
            "n = {n}"
        );
    }
    for n in [1000, 5000] {
        assert_eq!(solve(TUNED, n), solve(exact, n), "n = {n}");
    }
}

#[test]
fn a_box_that_the_leads_settle_gives_its_slices() {
    let line = |[lo, hi, fewest, most]: [i32; 4]| Line {
        tail: Interval::new(lo, hi),
        count: Interval::new(fewest, most),
        guess: 0,
    };
    let axis =
        Axis::of([[23, 24, 16, 16], [22, 23, 14, 14], [7, 9, 7, 9], [7, 9, 7, 9]].map(line).into());
    let mut node = Node { axes: [axis.clone(), axis.clone(), axis], ..Frame::new(46).root() };
    assert!(node.narrow(TUNED, 46, &[0, 1, 2]));
    assert!(super::cuts::Cut::choose(&node).is_none());
    assert_eq!(node.axes[0].lines()[0].tail, Interval::new(24, 24));
    assert_eq!(node.slices(46)[0], [16, 14, 8, 8]);
}

#[test]
fn guesses_and_order_change_nothing() {
    assert_same(SpaceBranch { guesses: false, best_first_bytes: 0, ..TUNED });
}

#[test]
fn the_largest_size_fits_its_integers() {
    let frame = Frame::new(MAX_SIZE);
    let heaviest = 3 * i64::from(frame.n) * (frame.lines() as i64 / 2);
    assert_eq!(heaviest, frame.heaviest().into());
    // A cutoff grows by half until eight ninths of it exceed every weight.
    assert!(2 * heaviest <= i32::MAX.into());
    let stride = i128::from(super::slice::LONGEST_STRIDE);
    assert!(stride * i128::from(2 * heaviest) * ((1 << 16) + stride) < 1 << 61);
    // Each point pays at most the heaviest weight, and each gap at most n².
    let n = i64::from(frame.n);
    assert!(n * heaviest + 9 * n * n * (frame.lines() as i64) < parcel::MOST_COST);
}

#[test]
fn sharing_saving_and_crashing_lose_nothing() {
    let (mut tasks, mut crashes) = (0, 0);
    for n in (1..=40).chain([64, 99, 150, 333]) {
        let best_first_bytes = if n % 3 == 0 { 0 } else { TUNED.best_first_bytes };
        let mut team = Fickle::new(&goal(n), n, 1 + n % 7);
        team.search(&SpaceBranch { best_first_bytes, ..EAGER });
        assert_eq!(team.result, solve(TUNED, n), "n = {n}");
        (tasks, crashes) = (tasks + team.log.len(), crashes + team.crashes);
    }
    assert!(tasks > 1000 && crashes > 100, "{tasks} tasks, {crashes} crashes");
}

/// Parcels from all depths of one search.
pub(super) fn parcels(n: u64) -> Vec<Vec<u8>> {
    let mut team = Fickle::new(&goal(n), n, 2);
    team.search(&EAGER);
    let every = team.log.len().div_ceil(30);
    let parcel = |(_, input)| if let Input::Parcel(bytes) = input { Some(bytes) } else { None };
    team.log.into_iter().filter_map(parcel).step_by(every).collect()
}

#[test]
fn a_parcel_is_read_whole_or_not_at_all() {
    let frame = Frame::new(90);
    let mut root = frame.root();
    assert!(root.narrow(TUNED, frame.n, &[0, 1, 2]));
    assert_eq!(
        parcel::unpack(frame, &parcel::pack(&[&root])).unwrap()[0].axes[2].lines()[1],
        root.axes[2].lines()[1]
    );
    for bytes in parcels(90) {
        let nodes = parcel::unpack(frame, &bytes).unwrap();
        assert_eq!(parcel::pack(&nodes.iter().collect::<Vec<_>>()), bytes);
        assert!((0..bytes.len()).all(|end| parcel::unpack(frame, &bytes[..end]).is_err()));
        assert!(parcel::unpack(frame, &[&bytes[..], &[0]].concat()).is_err());
    }
}

#[test]
fn damaged_parcels_give_errors_or_harmless_boxes() {
    let (mut refused, mut accepted) = (0, 0);
    for n in [5, 60, 200] {
        let least = solve(TUNED, n).cost_x3(n, Objective::Town);
        let mut dice = Fickle::seeded(&goal(n), n);
        for mut bytes in parcels(n).iter().flat_map(|bytes| vec![bytes.clone(); 60]) {
            let place = dice.below(bytes.len() as u64) as usize;
            match dice.below(3) {
                0 => bytes[place] ^= 1 << dice.below(8),
                1 => bytes[place] = dice.below(256) as u8,
                _ => drop(bytes.splice(place..place, vec![0xff; 1 + dice.below(9) as usize])),
            }
            if let Ok(nodes) = parcel::unpack(Frame::new(n), &bytes) {
                assert!(nodes.iter().map(|node| node.bytes()).sum::<usize>() <= 40 * bytes.len());
            }
            let mut team = Fickle::steady(&goal(n));
            team.ticks_left = Some(50);
            match Input::Parcel(bytes).run(&TUNED, 0, &mut team) {
                Ok(()) | Err(Error::Stopped) => accepted += 1,
                Err(Error::Malformed(_)) => refused += 1,
                Err(error) => panic!("{error}"),
            }
            assert!(team.found.all().all(|town| town.n == n && Some(town.cost_x3) >= least));
        }
    }
    assert!(refused > 300 && accepted > 300, "{refused} refused, {accepted} accepted");
}
