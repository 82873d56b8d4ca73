//! Soundness itself: a region that holds an optimal set still holds it after any step.

use std::collections::BTreeSet;

use fastrand::Rng;
use ntown_check::claim::Claim;
use ntown_check::file::Problem;
use ntown_check::number::{Int, Interval, Wide};
use ntown_check::region::{Region, Variable};

use crate::brute::{Point, Shape, Truth, canonical, cost, place, ranked_choices};
use crate::forge::{Head, best_price, open_variables};
use crate::{random_sites, truths};

/// An optimal set, measured from its coordinates alone.
#[derive(Debug)]
struct Witness {
    /// A cell is repeated for each point on it.
    cells: Vec<[usize; 3]>,
    /// The coordinate of each line.
    places: [Vec<i64>; 3],
    sides: usize,
}

impl Witness {
    fn on_grid(shape: &Shape) -> Witness {
        let cells = shape.cells();
        let places = [(); 3].map(|()| (0..4 * cells.len() + 20).map(place).collect());
        Witness { cells, places, sides: 2 }
    }

    fn on_sites(sites: &[Point], chosen: &[Point]) -> Witness {
        let places = [0, 1, 2].map(|axis| Vec::from_iter(BTreeSet::from_iter(sites.iter().map(|site| site[axis]))));
        let cell = |point: &Point| [0, 1, 2].map(|axis| places[axis].binary_search(&point[axis]).unwrap());
        Witness { cells: chosen.iter().map(cell).collect(), places, sides: 1 }
    }

    fn count(&self, axis: usize, line: usize) -> i64 {
        self.cells.iter().filter(|cell| cell[axis] == line).count() as i64
    }

    fn tail(&self, axis: usize, line: usize) -> i64 {
        let is_beyond = |other: usize| other >= line && (other - line).is_multiple_of(self.sides);
        self.cells.iter().filter(|cell| is_beyond(cell[axis])).count() as i64
    }

    fn potentials(&self, axis: usize) -> Vec<i64> {
        let places = &self.places[axis];
        let distance = |from: &i64| self.cells.iter().map(|cell| (places[cell[axis]] - from).abs()).sum::<i64>();
        let least = places.iter().map(distance).min().unwrap();
        places.iter().map(|place| distance(place) - least).collect()
    }
}

/// Follows a witness down random trees.
struct Chase<'a> {
    claim: &'a Claim,
    witness: &'a Witness,
    is_listed: bool,
    potentials: [Vec<i64>; 3],
    level: i64,
}

fn holds(interval: Interval, value: i64) -> bool {
    (interval.low.0..=interval.high.0).contains(&value)
}

impl<'a> Chase<'a> {
    fn new(claim: &'a Claim, witness: &'a Witness, is_listed: bool) -> Chase<'a> {
        let potentials = [0, 1, 2].map(|axis| witness.potentials(axis));
        let of_cell = |cell: &[usize; 3]| (0..3).map(|axis| potentials[axis][cell[axis]]).sum();
        let level = witness.cells.iter().map(of_cell).max().unwrap();
        Chase { claim, witness, is_listed, potentials, level }
    }

    fn run(&self, random: &mut Rng) {
        let mut region = Region::first(self.claim);
        let mut steps_after_last_cut = 0;
        while steps_after_last_cut < 3 {
            self.assert_held(&region);
            self.assert_not_closed(&region, random);
            // A chain narrows so much that the other rules would seldom see a wide region after it.
            self.assert_held(&self.chain(region.clone(), random).expect("a chain closed the region"));
            let open = open_variables(self.claim, &region);
            steps_after_last_cut += usize::from(open.is_empty());
            // The level comes first. It is cut more often, since a pass decides little without it.
            let choice = if random.u8(..5) == 0 { open.first() } else { random.choice(&open) };
            let narrowed = match choice {
                Some(&(variable, _)) if random.u8(..3) > 0 => self.cut(region, variable, random),
                _ => self.narrow(region, random),
            };
            region = narrowed.unwrap_or_else(|| panic!("a step closed the region of {:?}", self.witness.cells));
        }
        let region = region.pass(self.claim).expect("the last pass closed the region");
        self.assert_held(&region);
        let has_repeats = self.claim.margin == Int(0);
        assert!(region.sticks.is_empty() || has_repeats, "exact tails and an exact level decide every cell");
        assert_eq!(region.is_listed(self.claim), self.is_listed);
    }

    /// Every rule that narrows a region belongs here.
    fn narrow(&self, region: Region, random: &mut Rng) -> Option<Region> {
        match random.u8(..4) {
            0 => region.ranks(self.claim).unwrap(),
            1 => self.chain(region, random),
            _ => region.pass(self.claim),
        }
    }

    fn chain(&self, region: Region, random: &mut Rng) -> Option<Region> {
        let fineness = random.choice([1, 1, 2, 3, i64::MAX]).unwrap();
        let chains = region.chains(self.claim, Int(fineness)).unwrap();
        region.chain(self.claim, &chains)
    }

    /// Every rule that closes a region belongs here.
    fn assert_not_closed(&self, region: &Region, random: &mut Rng) {
        let best = best_price(self.claim, region).0;
        for price in [best, best - 1, best + 1, 0, best + random.i64(-500..500), i64::MAX, -i64::MAX] {
            assert!(!region.is_too_dear(self.claim, Int(price)), "{price} closes {region:?} on {:?}", self.witness);
        }
        assert!(self.is_listed || !region.is_listed(self.claim), "{:?} passes as listed", self.witness.cells);
    }

    fn cut(&self, region: Region, variable: Variable, random: &mut Rng) -> Option<Region> {
        let (Interval { low, high }, value) = match variable {
            Variable::Level => (region.level, self.level),
            Variable::Tail { axis, line } => (region.axes[axis][line].tail, self.witness.tail(axis, line)),
        };
        // Faults hide at the ends of intervals, so half of the cuts are right beside the value.
        let end = if random.bool() { value - random.i64(0..=1) } else { random.i64(low.0..high.0) };
        let halves = region.halves(self.claim, variable, Int(end.clamp(low.0, high.0 - 1)) - low).unwrap();
        let half = halves.into_iter().find(|&half| holds(half, value)).expect("neither half holds the set");
        region.within(self.claim, variable, half)
    }

    fn assert_held(&self, region: &Region) {
        let witness = self.witness;
        let require = |is_true: bool, what: &str| assert!(is_true, "{what}: {region:?} lost {:?}", witness.cells);
        require(holds(region.level, self.level), "level");
        let sticks = region.sticks.iter();
        let undecided = Vec::from_iter(sticks.flat_map(|it| (it.from..it.to).map(|k| [it.i, it.j, k])));
        // The sites of one place have one potential, so they are decided together.
        let undecided_points = Vec::from_iter(witness.cells.iter().filter(|&cell| undecided.contains(cell)));
        require(region.missing(self.claim) == Int::of(undecided_points.len()), "missing points");
        for (axis, lines) in region.axes.iter().enumerate() {
            require(witness.cells.iter().all(|cell| cell[axis] < lines.len()), "dropped line");
            let potentials = region.potentials(self.claim, axis);
            for (k, line) in lines.iter().enumerate() {
                let cells = undecided.iter().filter(|cell| cell[axis] == k).count() as i64;
                let points = undecided_points.iter().filter(|cell| cell[axis] == k).count() as i64;
                require(line.count.low.0 + points == witness.count(axis, k), "cells that are in");
                require(line.count.low.0 + cells == line.count.high.0, "cells that are not out");
                require(holds(line.tail, witness.tail(axis, k)), "tail");
                require(holds(potentials[k], self.potentials[axis][k]), "potential");
            }
        }
    }
}

/// The claim that lists these shapes, with no room between the optimum and `most`.
fn tight_claim(truth: &Truth, cost: i128, shapes: &[Shape]) -> Claim {
    let claim = Head::on_grid(truth.problem, truth.n, cost, shapes).claim().unwrap();
    assert_eq!(claim.most, Wide(cost));
    Claim { most: Wide(truth.cost), ..claim }
}

#[test]
fn no_step_loses_an_optimal_shape() {
    let mut random = Rng::with_seed(1);
    for truth in truths(32, 15) {
        for (_, shape) in truth.ranked.iter().take_while(|(cost, _)| *cost == truth.cost) {
            let witness = Witness::on_grid(shape);
            let first_axis = usize::from(truth.problem != Problem::Space);
            let is_standard = (first_axis..2).all(|axis| witness.tail(axis, 1) >= witness.tail(axis + 1, 1));
            if !is_standard {
                continue;
            }
            // The list holds the witness, one of its ties, or a shape that is nearly as good.
            for (cost, listed) in truth.ranked.iter().take(16) {
                let claim = tight_claim(&truth, *cost, std::slice::from_ref(listed));
                let chase = Chase::new(&claim, &witness, canonical(&listed.points()) == canonical(&shape.points()));
                (0..3).for_each(|_| chase.run(&mut random));
            }
        }
    }
}

#[test]
fn no_step_loses_an_optimal_choice_of_sites() {
    let mut random = Rng::with_seed(2);
    for _ in 0..1500 {
        let sites = random_sites(&mut random);
        let ranked = ranked_choices(&sites, random.usize(1..=sites.len()));
        for (cost, chosen) in ranked.iter().take_while(|(cost, _)| *cost == ranked[0].0) {
            let claim = Head::on_sites(&sites, chosen, 0).claim().unwrap();
            assert_eq!(claim.most, Wide(cost - 1));
            let claim = Claim { most: Wide(*cost), ..claim };
            Chase::new(&claim, &Witness::on_sites(&sites, chosen), false).run(&mut random);
        }
    }
}

/// Links need wide intervals, which few sites do not give. On a road, an optimal set is a run of neighbours.
#[test]
fn no_step_loses_an_optimal_run_of_many_sites() {
    let mut random = Rng::with_seed(9);
    for _ in 0..300 {
        let reach = random.choice([20, 60, 10_000]).unwrap();
        let slope = random.i64(0..=1);
        let places = Vec::from_iter((0..random.usize(12..40)).map(|_| random.i64(0..reach)));
        let mut sites = Vec::from_iter(places.iter().map(|&at| [0, slope * at, at]));
        sites.sort();
        let chosen = sites.windows(random.usize(2..sites.len())).min_by_key(|run| cost(Problem::Sites, run)).unwrap();
        let claim = Head::on_sites(&sites, chosen, 0).claim().unwrap();
        let claim = Claim { most: claim.most + Wide(1), ..claim };
        Chase::new(&claim, &Witness::on_sites(&sites, chosen), false).run(&mut random);
    }
}
