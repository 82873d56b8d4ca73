//! Parcels come from disks and peers. Test builds check every sum and product outside the lanes.

use super::both;
use crate::Error;
use crate::engine::Forecast;
use crate::engine::fickle::{Fickle, Input};
use crate::plane::branch::Branch;
use crate::plane::branch::corridor::Corridor;
use crate::plane::branch::region::Region;
use crate::plane::branch::relaxation::Relaxation;
use crate::plane::branch::thin::ThinCorridor;
use crate::plane::branch::wire::{Extent, Reader, Writer};

fn parts(input: &mut Input) -> &mut [Vec<u8>] {
    match input {
        Input::HandedOn(all) => all,
        Input::Parcel(bytes) => std::slice::from_mut(bytes),
    }
}

/// A team that has the inputs of many real tasks in its log.
fn busy_team(variant: Branch, n: u64) -> Fickle {
    let mut team = Fickle::new(&both(n), n, 2);
    team.search(&variant);
    team.log.retain_mut(|(_, input)| !parts(input).is_empty());
    team
}

fn run_briefly(variant: Branch, n: u64, stage: u32, input: Input) -> Result<(), Error> {
    let mut team = Fickle::steady(&both(n));
    team.ticks_left = Some(30);
    input.run(&variant, stage, &mut team)
}

#[test]
fn a_parcel_that_is_cut_short_or_too_long_is_refused() {
    let mut team = busy_team(Branch::TUNED, 500);
    for (stage, mut input) in std::mem::take(&mut team.log) {
        let bytes = &mut parts(&mut input)[0];
        match team.below(4) {
            0 => bytes.push(0),
            _ => bytes.truncate(team.below(bytes.len() as u64) as usize),
        }
        let outcome = run_briefly(Branch::TUNED, 500, stage, input);
        assert!(matches!(outcome, Err(Error::Malformed(_))), "{outcome:?}");
    }
}

/// Real parcels with a few bytes changed get further than noise does.
#[test]
fn damaged_parcels_never_panic() {
    const ROUNDS: usize = 3000;
    for (variant, n) in [(Branch::TUNED, 40), (Branch::TUNED, 700), (Branch::PLAIN, 200)] {
        let mut team = busy_team(variant, n);
        let mut refused = 0;
        for _ in 0..ROUNDS {
            let index = team.below(team.log.len() as u64) as usize;
            let (mut stage, mut input) = team.log[index].clone();
            let parts = parts(&mut input);
            let bytes = &mut parts[team.below(parts.len() as u64) as usize];
            for _ in 0..=team.below(2) {
                let at = team.below(bytes.len() as u64) as usize;
                match team.below(8) {
                    0 => stage = team.below(4) as u32,
                    // Makes the number at this place huge.
                    1 | 2 => drop(bytes.splice(at..at, vec![0xfe; team.below(10) as usize])),
                    3 | 4 => bytes[at] = team.below(256) as u8,
                    _ => bytes[at] ^= 1 << team.below(8),
                }
            }
            let outcome = run_briefly(variant, n, stage, input);
            refused += usize::from(matches!(outcome, Err(Error::Malformed(_))));
        }
        assert!(ROUNDS / 10 < refused && refused < ROUNDS * 9 / 10, "{refused} refused");
    }
}

/// The extremes of what a reader accepts: the whole square, open or full, and any prices.
#[test]
fn the_largest_size_narrows_without_overflow() {
    let n = Branch::TUNED.profile().max_size as i64;
    let region = Region::whole(n);
    let open = Corridor::whole(n);
    let mut out = Writer::default();
    out.region(&region);
    out.corridor(&open);
    out.cost(i128::from(n).pow(2) * 1_000_000);
    let read = Reader::all(Extent::of(n), &out.0, |input| {
        Ok((input.region()?, input.corridor()?, input.cost()?))
    });
    assert!(read == Ok((region, open.clone(), i128::from(n).pow(2) * 1_000_000)));

    let scratch = &mut Default::default();
    assert!(open.clone().narrow(n, &mut region.clone(), scratch));
    let full = Corridor::between(open.columns.outer.clone(), open.columns.outer.clone()).unwrap();
    for price in [i128::MIN, i128::MAX] {
        let relaxation = Relaxation::new(n, [price; 3]);
        assert!(relaxation.narrow(n, &region, &mut full.clone(), scratch));
        assert!(ThinCorridor::of(&full, n, &region, Some(relaxation)).is_some());
    }
}
