//! Writes certificates, true or not, with a naive prover over the checker's public kernel.

use ntown_check::Refusal;
use ntown_check::claim::Claim;
use ntown_check::file::{Certificate, Problem};
use ntown_check::number::{Int, ZERO};
use ntown_check::region::{Region, Variable};
use ntown_check::tree::{self, CHAIN, CHORDS, CHORDS_BELOW_ZERO, CUT_LEVEL, CUT_TAIL, LISTED, PASS, RANKS};

use crate::brute::{Point, Shape, Truth, cost};

/// A file of one claim, up to its tree.
#[derive(Clone, Debug)]
pub struct Head(pub String);

impl Head {
    pub fn on_grid(problem: Problem, n: usize, cost: i128, shapes: &[Shape]) -> Head {
        let name = format!("{problem:?}").to_lowercase();
        let shapes = Vec::from_iter(shapes.iter().map(Shape::text)).join(";");
        Head(format!("{name} {n} {cost}\n{shapes}\n"))
    }

    pub fn of(truth: &Truth) -> Head {
        Head::on_grid(truth.problem, truth.n, truth.cost, &truth.shapes())
    }

    /// Claims that the chosen sites are optimal, at their true cost.
    pub fn on_sites(sites: &[Point], chosen: &[Point], decimals: usize) -> Head {
        let skipped = usize::from(sites.iter().all(|site| site[0] == 0));
        let point = |point: &Point| Vec::from_iter(point[skipped..].iter().map(|&at| decimal(at.into(), decimals)));
        let list = |points: &[Point]| Vec::from_iter(points.iter().map(|it| point(it).join(" "))).join(";");
        let cost = decimal(cost(Problem::Sites, chosen), decimals);
        Head(format!("given {decimals}\n{}\nsites {} {cost}\n{}\n", list(sites), chosen.len(), list(chosen)))
    }

    pub fn with(&self, tree: &[u8]) -> Vec<u8> {
        [format!("ntown certificate 1\n{}tree {}\n", self.0, tree.len()).as_bytes(), tree, b"\nend\n"].concat()
    }

    pub fn claim(&self) -> Result<Claim, Refusal> {
        let file = Certificate::read(self.with(&[]))?;
        Claim::read(&file, &file.statements[0])
    }

    /// The best tree that the prover finds. Where it is stuck, it says that the region is listed.
    pub fn tree(&self) -> Vec<u8> {
        self.tree_faking(&[LISTED])
    }

    pub fn tree_faking(&self, fake_leaf: &[u8]) -> Vec<u8> {
        self.tree_by(None, fake_leaf)
    }

    /// With a fineness, each region starts with ranks and a chain.
    pub fn tree_by(&self, fineness: Option<u8>, fake_leaf: &[u8]) -> Vec<u8> {
        self.claim().map_or(fake_leaf.to_vec(), |claim| prove(&claim, Some(Region::first(&claim)), fineness, fake_leaf))
    }
}

fn decimal(units: i128, decimals: usize) -> String {
    let digits = format!("{:0>width$}", units.abs(), width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    format!("{}{whole}{}{fraction}", if units < 0 { "-" } else { "" }, if decimals > 0 { "." } else { "" })
}

pub fn check(bytes: &[u8]) -> Result<(), Refusal> {
    tree::check(&Certificate::read(bytes.to_vec())?, 0, 1, 1)
}

/// Each dearer shape among the cheapest few at its true cost, and each list that lacks one tie.
pub fn lies(truth: &Truth, dearer: usize) -> Vec<Head> {
    let head = |cost: i128, shapes: &[Shape]| Head::on_grid(truth.problem, truth.n, cost, shapes);
    let others = truth.ranked.iter().filter(|(cost, _)| *cost > truth.cost).take(dearer);
    let mut lies = Vec::from_iter(others.map(|(cost, shape)| head(*cost, std::slice::from_ref(shape))));
    if truth.optima.len() > 1 {
        for missing in 0..truth.optima.len() {
            let mut shapes = truth.shapes();
            shapes.remove(missing);
            lies.push(head(truth.cost, &shapes));
        }
    }
    lies
}

pub fn number(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

pub fn cut(variable: Variable, offset: i64, lower: &[u8], upper: &[u8]) -> Vec<u8> {
    let step = match variable {
        Variable::Level => vec![CUT_LEVEL],
        Variable::Tail { axis, line } => [vec![CUT_TAIL], number((3 * line + axis) as u64)].concat(),
    };
    [&step, &number(offset as u64), &number(lower.len() as u64), lower, upper].concat()
}

/// Each variable that can be cut, with the width of its interval.
pub fn open_variables(claim: &Claim, region: &Region) -> Vec<(Variable, i64)> {
    let mut variables = vec![(Variable::Level, (region.level.high - region.level.low).0)];
    for axis in claim.axes() {
        for (line, bounds) in region.axes[axis].iter().enumerate() {
            variables.push((Variable::Tail { axis, line }, (bounds.tail.high - bounds.tail.low).0));
        }
    }
    variables.retain(|&(_, width)| width > 0);
    variables
}

/// The chord bound is highest at the weight of the last point that is missing.
pub fn best_price(claim: &Claim, region: &Region) -> Int {
    let ([u, v, w], _) = region.chords(claim);
    let mut weights = Vec::new();
    for stick in &region.sticks {
        weights.extend(w[stick.from..stick.to].iter().map(|&weight| u[stick.i] + v[stick.j] + weight));
    }
    weights.sort();
    let last = (region.missing(claim).0 - 1).max(0) as usize;
    weights.get(last).or(weights.last()).copied().unwrap_or(ZERO)
}

fn prove(claim: &Claim, open: Option<Region>, fineness: Option<u8>, fake_leaf: &[u8]) -> Vec<u8> {
    let mut steps = Vec::new();
    let Some(mut region) = open else { return steps };
    if let Some(fineness) = fineness {
        steps.push(RANKS);
        let Some(ranked) = region.ranks(claim).unwrap() else { return steps };
        steps.extend([CHAIN, fineness]);
        let chains = ranked.chains(claim, Int(fineness.into())).unwrap();
        let Some(narrowed) = ranked.chain(claim, &chains) else { return steps };
        region = narrowed;
    }
    loop {
        let before = region.sticks.iter().map(|stick| stick.to - stick.from).sum::<usize>();
        steps.push(PASS);
        let Some(narrowed) = region.pass(claim) else { return steps };
        region = narrowed;
        if region.sticks.iter().map(|stick| stick.to - stick.from).sum::<usize>() == before {
            break;
        }
    }
    if region.is_listed(claim) {
        return [steps, vec![LISTED]].concat();
    }
    let price = best_price(claim, &region);
    if region.is_too_dear(claim, price) {
        let step = if price < ZERO { CHORDS_BELOW_ZERO } else { CHORDS };
        return [steps, vec![step], number(price.0.unsigned_abs())].concat();
    }
    if region.sticks.is_empty() || open_variables(claim, &region).is_empty() {
        return [&steps, fake_leaf].concat();
    }
    // How far a cut moves the potentials, roughly.
    let effect = |&(variable, width): &(Variable, i64)| match variable {
        Variable::Level => width / 2,
        Variable::Tail { axis, line } => width * claim.gaps[axis][line].0.max(1),
    };
    let (variable, width) = open_variables(claim, &region).into_iter().max_by_key(effect).unwrap();
    let offset = (width - 1) / 2;
    let halves = region.halves(claim, variable, Int(offset)).unwrap();
    let [lower, upper] =
        halves.map(|half| prove(claim, region.clone().within(claim, variable, half), fineness, fake_leaf));
    [steps, cut(variable, offset, &lower, &upper)].concat()
}
