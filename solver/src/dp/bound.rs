//! The lower bound of `dp`, kept only where a state can survive it.
//!
//! With every move at its least cost, a walk depends on (w, c, s) alone. `ahead` is the least
//! cost from there to the end, and `behind` the least from the start. Only where their sum is
//! within the ceiling can an optimal walk pass, and that is a thin band of the table.
//!
//! `ahead` runs backwards and `behind` forwards. Instead of holding all of `ahead`, its layers are
//! recomputed by halving, which keeps a logarithmic number of them alive.

use super::moves::Moves;
use crate::Error;
use crate::engine::Watch;
use crate::shape::max_side;

/// Stays far from overflow when costs are added to it.
const UNREACHABLE: i64 = 1 << 60;

/// Values for consecutive s, at one w and c.
#[derive(Clone, Default)]
struct Strip {
    first: i64,
    values: Vec<i64>,
}

impl Strip {
    fn end(&self) -> i64 {
        self.first + self.values.len() as i64
    }

    fn get(&self, s: i64) -> Option<i64> {
        self.values.get(usize::try_from(s - self.first).ok()?).copied()
    }
}

/// One strip for each c.
type Layer = Vec<Strip>;

/// The most that a state may have cost so far and still end within the ceiling.
pub(super) struct Allowance {
    pub moves: Moves,
    /// Layer w is at w − 1.
    layers: Vec<Layer>,
}

impl Allowance {
    pub(super) fn build(
        moves: Moves,
        ceiling: i64,
        host: &mut dyn Watch,
    ) -> Result<Allowance, Error> {
        let side = i64::from(max_side(moves.n as u64));
        let start = Strip { first: moves.n, values: vec![0] };
        let behind = vec![start; side as usize + 1];
        let mut builder = Builder { moves, ceiling, side, behind, layers: Vec::new(), host };
        builder.advance_through(1, side + 1, &Layer::new())?;
        Ok(Allowance { moves, layers: builder.layers })
    }

    /// `None` where no walk within the ceiling passes.
    pub(super) fn at(&self, w: i64, c: i64, s: i64) -> Option<i64> {
        self.layers.get(w as usize - 1)?.get(c as usize)?.get(s)
    }

    pub(super) fn bytes(&self) -> u64 {
        let strips = self.layers.iter().flatten();
        strips.map(|strip| (size_of::<Strip>() + 8 * strip.values.len()) as u64).sum()
    }
}

struct Builder<'a> {
    moves: Moves,
    ceiling: i64,
    side: i64,
    /// The band of the last layer done. It ends at the highest c that is alive.
    behind: Layer,
    layers: Vec<Layer>,
    host: &'a mut dyn Watch,
}

impl Builder<'_> {
    /// Does layers `from..to`, given `ahead` at `to`.
    fn advance_through(&mut self, from: i64, to: i64, ahead_at_end: &Layer) -> Result<(), Error> {
        if from == to || self.behind.is_empty() {
            return Ok(());
        }
        let middle = (from + to) / 2;
        let mut ahead = self.step_back(to - 1, ahead_at_end)?;
        for w in (middle..to - 1).rev() {
            ahead = self.step_back(w, &ahead)?;
        }
        self.advance_through(from, middle, &ahead)?;
        self.step_forward(middle, &ahead);
        drop(ahead);
        self.advance_through(middle + 1, to, ahead_at_end)
    }

    /// `ahead` at layer `w`, for the c and s that the band can still reach: neither ever grows.
    fn step_back(&mut self, w: i64, next: &Layer) -> Result<Layer, Error> {
        self.host.tick(0)?;
        let moves = self.moves;
        let most_unplaced = self.behind.iter().map(Strip::end).max().unwrap_or(0) - 1;
        let columns_between = w - self.layers.len() as i64;
        let mut layer = vec![Strip { first: 0, values: vec![0] }];
        for c in 1..self.behind.len() as i64 {
            let last =
                (most_unplaced - columns_between * c).min(moves.n - w * c).min(c * (self.side - w));
            let closing = layer[c as usize - 1].values.iter().zip(0..=last);
            let mut values = Vec::with_capacity((last + 1).max(0) as usize);
            values.extend(
                closing.map(|(rest, s)| rest + moves.least(moves.closed_after(w, c, s), w)),
            );
            values.resize((last + 1).max(0) as usize, UNREACHABLE);
            if let (Some(placing), Some(after)) =
                (values.get_mut(c as usize..), next.get(c as usize))
            {
                for ((value, rest), s) in placing.iter_mut().zip(&after.values).zip(c..) {
                    *value = (*value).min(rest + moves.least(s, c));
                }
            }
            layer.push(Strip { first: 0, values });
        }
        Ok(layer)
    }

    /// Moves the band on to layer `w`, and records the allowance there.
    fn step_forward(&mut self, w: i64, ahead: &Layer) {
        let moves = self.moves;
        let mut behind = vec![Strip::default(); self.behind.len() + 1];
        let mut allowance = vec![Strip::default(); self.behind.len()];
        for index in (0..self.behind.len()).rev() {
            let (c, placed_from, closed_from) =
                (index as i64, &self.behind[index], &behind[index + 1]);
            let cost_at = |s: i64| {
                let placed = placed_from
                    .get(s + c)
                    .filter(|_| c > 0)
                    .map(|cost| cost + moves.least(s + c, c));
                let closed = closed_from
                    .get(s)
                    .map(|cost| cost + moves.least(moves.closed_after(w, c + 1, s), w));
                placed.unwrap_or(UNREACHABLE).min(closed.unwrap_or(UNREACHABLE))
            };
            let allowed_at = |s: i64| self.ceiling - ahead[index].values[s as usize];
            let alive = |&s: &i64| cost_at(s) <= allowed_at(s);
            let sources = [(placed_from, c), (closed_from, 0)]
                .into_iter()
                .filter(|(strip, _)| !strip.values.is_empty());
            let (start, end) = sources.fold((i64::MAX, 0), |(start, end), (strip, shift)| {
                (start.min(strip.first - shift), end.max(strip.end() - shift))
            });
            let mut living = (start.max(0)..end.min(ahead[index].end())).filter(alive);
            if let Some(first) = living.next() {
                let band = first..=living.next_back().unwrap_or(first);
                allowance[index] = Strip { first, values: band.clone().map(allowed_at).collect() };
                behind[index] = Strip { first, values: band.map(cost_at).collect() };
            }
        }
        while behind.pop_if(|strip| strip.values.is_empty()).is_some() {}
        self.behind = behind;
        self.layers.push(allowance);
    }
}
