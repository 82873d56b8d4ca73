//! R6: the chain. It adds to the chords what they leave out, the *excess* g(X − low)(high − X) of each gap.
//!
//! D times a cost is D times the chords' constant, plus one *share* for each of the D axes: the weights
//! of the undecided points, and D times the excess of that axis. A least share is a shortest path.

use crate::claim::{ByLine, Claim};
use crate::number::{Int, Interval, ONE, Wide, ZERO, sum};
use crate::region::{MAX_NUMBERS, Region};
use crate::table::Table;
use crate::{Refusal, require};

/// Lines that follow each other on one side. Its tail X is that of `line`, the innermost.
#[derive(Default)]
struct Link {
    line: usize,
    tail: Interval,
    count: Interval,
    /// D times the excess of its gaps is at least D(linear − square · X)X − constant.
    square: Int,
    linear: Int,
    constant: Wide,
}

/// The links of one axis, by ascending line.
pub struct Chain {
    axis: usize,
    links: Vec<Link>,
    /// Which link each line belongs to.
    places: Vec<usize>,
}

/// At most D times the excess of a link's gaps, where D is the number of shares.
fn excess(link: &Link, tail: Int, shares: Int) -> Wide {
    ((link.linear - link.square * tail).times(shares * tail) - link.constant).max(Wide(0))
}

impl Chain {
    /// A line joins the link before it, if its tail's width is at least `fineness` times the link's undecided cells.
    fn of(region: &Region, claim: &Claim, axis: usize, fineness: Int, shares: Int) -> Chain {
        let mut links: Vec<Link> = Vec::new();
        let mut places: Vec<usize> = Vec::new();
        for (k, line) in region.axes[axis].iter().enumerate() {
            let inner = k.checked_sub(claim.sides()).map(|inner| places[inner]);
            let joins = |&place: &usize| fineness.times(links[place].count.width()) <= line.tail.width().wide();
            places.push(inner.filter(joins).unwrap_or(links.len()));
            if places[k] == links.len() {
                links.push(Link { line: k, tail: line.tail, ..Link::default() });
            }
            // This tail is X less the link's count so far. So the excess is at least g(X − from)(to − X).
            let link = &mut links[places[k]];
            let from = line.tail.low + link.count.high;
            let to = line.tail.high + link.count.low;
            let gap = claim.gaps[axis][k];
            link.square += gap;
            link.linear += gap * (from + to);
            link.constant += (gap * from).times(shares * to);
            link.count = Interval::new(link.count.low + line.count.low, link.count.high + line.count.high);
        }
        Chain { axis, links, places }
    }

    /// For each link and each count, the least weight of its undecided points.
    fn loads(&self, region: &Region, [u, v, w]: &ByLine) -> Vec<Table> {
        let mut weights = vec![Vec::new(); self.links.len()];
        for cell @ [i, j, k] in region.cells() {
            weights[self.places[cell[self.axis]]].push(u[i].wide() + v[j].wide() + w[k].wide());
        }
        let load = |(link, mut values): (&Link, Vec<Wide>)| {
            values.sort_unstable();
            values.insert(0, Wide(0));
            (1..values.len()).for_each(|c| values[c] = values[c - 1] + values[c]);
            Table { first: link.count.low, values }
        };
        self.links.iter().zip(weights).map(load).collect()
    }
}

impl Region {
    /// One chain for each axis, but for axis 0 in the plane.
    pub fn chains(&self, claim: &Claim, fineness: Int) -> Result<Vec<Chain>, Refusal> {
        require(fineness >= ONE, "a chain's fineness is 0")?;
        let axes = if claim.gaps[0].len() == 1 { 1..3 } else { 0..3 };
        let shares = Int::of(axes.len());
        let chains: Vec<Chain> = axes.map(|axis| Chain::of(self, claim, axis, fineness, shares)).collect();
        let links = chains.iter().flat_map(|chain| &chain.links);
        let numbers = sum(links.map(|link| link.tail.width() + link.count.width() + Int(2)));
        require(numbers <= MAX_NUMBERS, "a chain's tables are too large").map(|()| chains)
    }

    /// Takes the `chains` of this very region. Only a bound above `most` closes or narrows, so ties stay.
    pub fn chain(mut self, claim: &Claim, chains: &[Chain]) -> Option<Region> {
        let n = claim.n;
        let shares = Int::of(chains.len());
        let (weights, fixed) = self.chords(claim);
        let mut slack = shares.wide() * (claim.most - fixed);
        let mut inwards = Vec::new();
        // Inwards: the least share of a link and all beyond it, by its tail. Sites leave side 1 empty.
        for chain in chains {
            let loads = chain.loads(&self, &weights);
            let mut sides = [(); 2].map(|()| vec![Table { first: ZERO, values: vec![Wide(0)] }]);
            for (link, load) in chain.links.iter().zip(&loads).rev() {
                let tables = &mut sides[link.line % claim.sides()];
                tables.push(tables.last()?.convolved(load).within(link.tail, |x| excess(link, x, shares))?);
            }
            let least = sides[0].last()?.joined(sides[1].last()?, n).map(|(_, share)| share).min()?;
            slack -= least;
            inwards.push((loads, sides, least));
        }
        // Outwards: the least share of all other links, by their points. At first, those are the other side.
        for (chain, (loads, mut sides, least)) in chains.iter().zip(inwards) {
            let mut rests = [sides[1].last()?.clone(), sides[0].last()?.clone()];
            for (link, load) in chain.links.iter().zip(&loads) {
                let side = link.line % claim.sides();
                let table = sides[side].pop()?;
                // With a slack below 0, no tail fits, and the region is closed.
                let fits = |&(_, share): &(Int, Wide)| share <= least + slack;
                let (low, _) = table.joined(&rests[side], n).find(fits)?;
                let (high, _) = table.joined(&rests[side], n).rfind(fits)?;
                self.axes[chain.axis][link.line].tail = Interval::new(low, high);
                let rest = rests[side].within(Interval::new(n - high, n - low), |y| excess(link, n - y, shares))?;
                rests[side] = rest.convolved(load);
            }
        }
        claim.axes().try_for_each(|axis| self.narrow_tails(claim, axis))?;
        Some(self)
    }
}
