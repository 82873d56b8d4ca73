//! What a claim means: its lines and cells, and which sets would refute it.
//!
//! A *line* is one coordinate of one axis, and a *cell* is a line of each axis. On a grid, the lines
//! 0, 1, 2, 3, … stand at 0, −1, 1, −2, …, so an axis has two *sides*. On sites the lines are the
//! coordinates that occur, ascending, and there is one side. Line k ≥ 1 lies just beyond its *inner*
//! line, across a *gap*. The plane is space with a single line on axis 0.
//!
//! Every listed set is costed here, so the claimed cost is that of a real set.

use std::collections::BTreeSet;

use crate::file::{Certificate, Problem, Statement, number, text};
use crate::number::{Int, ONE, Wide, ZERO, sum};
use crate::{Refusal, require};

// With these limits, no potential or weight passes 2^63, and no sum of costs 2^127.
const MAX_IN_PLANE: Int = Int(1_000_000_000_000);
const MAX_IN_SPACE: Int = Int(1_000_000_000);
const MAX_COORDINATE: u64 = 1_000_000_000_000_000_000;
const MAX_SIZE_TIMES_SPAN: Wide = Wide(1 << 61);

/// A number for each line of each axis.
pub type ByLine = [Vec<Int>; 3];
pub type Point = [Int; 3];

/// The cells (i, j, k) with k from `from` up to, but without, `to`. On a grid, those that are points
/// of an optimal set come first, by L2. A site is a stick of one cell.
#[derive(Clone, Copy, Debug)]
pub struct Stick {
    pub i: usize,
    pub j: usize,
    pub from: usize,
    pub to: usize,
}

pub struct Sites {
    /// Ascending. Sites may share a place.
    pub points: Vec<Point>,
    /// The coordinate of each line.
    pub lines: ByLine,
}

impl Sites {
    pub fn read(line: &str, decimals: usize) -> Result<Sites, Refusal> {
        let points = read_points(line, decimals)?;
        let of_axis = |axis: usize| BTreeSet::from_iter(points.iter().map(|point| point[axis]));
        let lines = [0, 1, 2].map(|axis| Vec::from_iter(of_axis(axis)));
        Ok(Sites { points, lines })
    }

    /// The cell of a site.
    fn stick(&self, site: &Point) -> Stick {
        let [i, j, k] = [0, 1, 2].map(|axis| self.lines[axis].partition_point(|&at| at < site[axis]));
        Stick { i, j, from: k, to: k + 1 }
    }
}

/// Points, ascending. Those of the plane get a 0 in front.
fn read_points(line: &str, decimals: usize) -> Result<Vec<Point>, Refusal> {
    let dimensions = line.split(';').next().map_or(0, |first| first.split(' ').count());
    let mut points = Vec::new();
    for point in line.split(';') {
        let given: Vec<i64> = point.split(' ').map(|it| number(it, decimals)).collect::<Result<_, _>>()?;
        require(given.iter().all(|at| at.unsigned_abs() <= MAX_COORDINATE), "a coordinate is too large")?;
        points.push(match given[..] {
            [x, y] => [0, x, y].map(Int),
            [x, y, z] => [x, y, z].map(Int),
            _ => return Err("a point has neither two nor three coordinates".into()),
        });
    }
    require(line.split(';').all(|point| point.split(' ').count() == dimensions), "points differ in dimensions")?;
    points.sort();
    Ok(points)
}

pub struct Claim {
    pub problem: Problem,
    pub n: Int,
    /// No wanted set costs more.
    pub most: Wide,
    /// The identities of the listed shapes.
    pub listed: BTreeSet<ByLine>,
    /// The gap before each line. That of line 0 is 0.
    pub gaps: ByLine,
    /// The cells that an optimal set may use.
    pub sticks: Vec<Stick>,
    /// No optimal set has a higher level.
    pub max_level: Int,
    /// L3: a free cell's potential is at least this far above the level. It is 0 if sites share a place.
    pub margin: Int,
}

impl Claim {
    pub fn read(file: &Certificate, statement: &Statement) -> Result<Claim, Refusal> {
        let sets = text(&file.bytes[statement.sets.clone()])?;
        require(statement.n >= ONE, "n is not positive")?;
        match (statement.problem, &file.sites) {
            (Problem::Sites, Some(sites)) => Claim::on_sites(statement, sites, &read_points(sets, file.decimals)?),
            (Problem::Sites, None) | (_, Some(_)) => Err("a claim is on sites just if its file has sites".into()),
            (_, None) => Claim::on_grid(statement, sets),
        }
    }

    /// On sites, ties are not claimed. So only a cheaper set is wanted.
    fn on_sites(statement: &Statement, sites: &Sites, chosen: &[Point]) -> Result<Claim, Refusal> {
        let Statement { problem, n, cost, .. } = *statement;
        let gaps_of = |at: &Vec<Int>| (0..at.len()).map(|k| at[k] - at[k.saturating_sub(1)]).collect();
        let gaps: ByLine = sites.lines.each_ref().map(gaps_of);
        let span = sum(gaps.iter().flatten().copied());
        require(n.times(span) <= MAX_SIZE_TIMES_SPAN, "the sites lie too many units apart")?;
        let from = |place: &Point| &sites.points[sites.points.partition_point(|site| site < place)..];
        let exist = chosen.chunk_by(|a, b| a == b).all(|same| from(&same[0]).starts_with(same));
        require(exist, "a chosen point is no site, or is repeated more often than it is given")?;
        let margin = if sites.points.is_sorted_by(|a, b| a < b) { ONE } else { ZERO };
        let sticks = sites.points.iter().map(|site| sites.stick(site)).collect();
        let claim = Claim { problem, n, most: cost, listed: [].into(), gaps, sticks, max_level: n * span, margin };
        let chosen: Vec<Stick> = chosen.iter().map(|site| sites.stick(site)).collect();
        claim.check_cost(&claim.counts(&chosen), cost)?;
        Ok(Claim { most: cost - Wide(1), ..claim })
    }

    fn on_grid(&Statement { problem, n, cost, .. }: &Statement, shapes: &str) -> Result<Claim, Refusal> {
        let (dimensions, max_size) = if problem == Problem::Space { (3, MAX_IN_SPACE) } else { (2, MAX_IN_PLANE) };
        require(n <= max_size, "n is too large")?;
        // L4: the level is at most n · reach, no line is above 4 · reach, and (i + 1)(j + 1)(k + 1) ≤ n.
        let side = (1..).find(|side: &i64| side.strict_pow(dimensions) > n.0).ok_or("n is too large")?;
        let reach = Int(dimensions.into()) * Int(side / 2);
        let lines = (Int(4) * reach + ONE).0 as usize;
        // A height has fewer points than there are lines. So memory grows only with the length of the file.
        require(n.wide() <= Int::of(shapes.len()).times(Int::of(lines)), "a listed set does not have n points")?;
        let slices = if dimensions == 3 { lines } else { 1 };
        let gaps = [slices, lines, lines].map(|count| (0..count).map(|k| Int::of(k.min(1))).collect());
        let sticks = Vec::new();
        let listed = BTreeSet::new();
        let mut claim = Claim { problem, n, most: cost, listed, gaps, sticks, max_level: n * reach, margin: ONE };
        for shape in shapes.split(';') {
            let counts = claim.counts(&read_shape(shape, slices, lines)?);
            // L5 needs this. Sorting them instead would let a dearer shuffle stand for the optimum.
            require(counts.iter().all(|axis| axis.is_sorted_by(|a, b| a >= b)), "a shape is not centred")?;
            claim.check_cost(&counts, cost)?;
            require(claim.listed.insert(identity(counts)), "a shape is listed twice")?;
        }
        for i in 0..slices {
            for j in 0..lines {
                let tallest = n.0 / (Int::of(i + 1) * Int::of(j + 1)).0;
                claim.sticks.push(Stick { i, j, from: 0, to: Int::of(lines).0.min(tallest) as usize });
            }
        }
        claim.sticks.retain(|stick| stick.to > 0);
        Ok(claim)
    }

    pub fn is_on_grid(&self) -> bool {
        self.problem != Problem::Sites
    }

    pub fn sides(&self) -> usize {
        if self.is_on_grid() { 2 } else { 1 }
    }

    pub fn inner(&self, line: usize) -> usize {
        line.saturating_sub(self.sides())
    }

    /// The axes that have rules. On the plane grid, axis 0 has none.
    pub fn axes(&self) -> std::ops::Range<usize> {
        if matches!(self.problem, Problem::Town | Problem::City) { 1..3 } else { 0..3 }
    }

    /// How many cells of these sticks lie on each line.
    pub fn counts(&self, sticks: &[Stick]) -> ByLine {
        let [mut x, mut y, mut z] = self.gaps.each_ref().map(|gaps| vec![ZERO; gaps.len()]);
        // At first, z holds how its count changes from the line before.
        z.push(ZERO);
        for stick in sticks {
            x[stick.i] += Int::of(stick.to - stick.from);
            y[stick.j] += Int::of(stick.to - stick.from);
            z[stick.from] += ONE;
            z[stick.to] -= ONE;
        }
        z.pop();
        for k in 1..z.len() {
            z[k] = z[k - 1] + z[k];
        }
        [x, y, z]
    }

    /// L1: a gap costs its length for each pair that it separates.
    fn check_cost(&self, counts: &ByLine, claimed: Wide) -> Result<(), Refusal> {
        require(sum(counts[0].iter().copied()) == self.n, "a listed set does not have n points")?;
        let mut town = Wide(0);
        let mut squares = Wide(0);
        for axis in self.axes() {
            let mut tails = [ZERO; 2];
            for (k, &count) in counts[axis].iter().enumerate().rev() {
                let tail = &mut tails[k % self.sides()];
                *tail += count;
                town += (self.gaps[axis][k] * *tail).times(self.n - *tail);
                squares += count.times(count);
            }
        }
        // The squares are even: on each of two axes, they have the parity of n.
        let cost = if self.problem == Problem::City { Wide(3) * town + Wide(squares.0 / 2) } else { town };
        require(cost == claimed, "a listed set does not have the claimed cost")
    }
}

/// Heights like `3 2 2`. In space, `/` parts the slices.
fn read_shape(shape: &str, slices: usize, lines: usize) -> Result<Vec<Stick>, Refusal> {
    let mut sticks = Vec::new();
    for (i, slice) in shape.split('/').enumerate() {
        for (j, height) in slice.split(' ').enumerate() {
            let to = number(height, 0)?;
            require(i < slices && j < lines && to <= lines, "a shape is too long to be optimal")?;
            sticks.push(Stick { i, j, from: 0, to });
        }
    }
    Ok(sticks)
}

/// L5: optimal shapes with descending counts are congruent exactly when this is the same.
pub fn identity(mut counts: ByLine) -> ByLine {
    counts.iter_mut().for_each(|axis| axis.retain(|&count| count != ZERO));
    counts.sort();
    counts
}
