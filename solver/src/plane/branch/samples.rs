//! Sample towns: a first cost to prune by, and the prices of the relaxation.
//!
//! The relaxation is strongest when its prices match the potentials of an optimal town. None is known
//! yet, so a few discs are left to settle, and the prices are read from their potentials.
//!
//! Nothing here decides anything exact. Poor samples only make the search slower.

use super::relaxation::Relaxation;
use crate::Error;
use crate::engine::{Goal, Plane, Team};
use crate::plane::heuristics::Settling;

/// Centres of the sample towns, in eighths. They are spread over all distinct positions.
pub(super) const CENTRES: [[u8; 2]; 6] = [[1, 0], [3, 1], [4, 3], [2, 2], [4, 1], [3, 2]];

/// What one settled town shows at the anchors, summed over its two axes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    /// The potentials of the four anchor lines, less twice θ.
    pub levels: i128,
    /// The rise of the potential from one line to the next, on both sides.
    pub steps: i128,
    /// The lengths of the two lines 0.
    pub heights: i128,
}

impl Sample {
    /// Lets a disc settle, and offers the town.
    pub(super) fn settle(
        goal: &Goal,
        centre: [u8; 2],
        team: &mut dyn Team,
    ) -> Result<Sample, Error> {
        let n = goal.n();
        let mut settling = Settling::from_disc(n, centre)?;
        // Each round cuts the distance from a settled shape to about a third, and that distance
        // grows threefold with each digit of n.
        for _ in 0..2 + n.ilog10().saturating_sub(3) {
            team.tick(0)?;
            settling.round()?;
        }
        for &objective in &goal.objectives {
            team.offer(Plane::solution(objective, settling.shape.clone()));
        }
        let anchor = Relaxation::anchor_for(n as i64);
        let columns = settling.shape.columns();
        let heights = i128::from(columns[0]) + columns.len() as i128;
        let mut sample = Sample { levels: -2 * i128::from(settling.level), steps: 0, heights };
        for potentials in &settling.potentials {
            let line = |k: i64| i128::from(potentials[(k as usize).min(potentials.len() - 1)]);
            let both_sides = |distance: i64| line(2 * distance - 1) + line(2 * distance);
            sample.levels += both_sides(anchor);
            sample.steps += (both_sides(anchor + 1) - both_sides(anchor - 1)) / 4;
        }
        Ok(sample)
    }

    pub(super) fn plus(self, other: Sample) -> Sample {
        Sample {
            levels: self.levels.saturating_add(other.levels),
            steps: self.steps.saturating_add(other.steps),
            heights: self.heights.saturating_add(other.heights),
        }
    }

    /// The prices that the samples show on average, given their sum.
    pub(super) fn prices(self, n: i64) -> Relaxation {
        let [levels, steps, heights] =
            [self.levels, self.steps, self.heights].map(|sum| sum.clamp(-(1 << 96), 1 << 96));
        // Both sides have one price if the town is symmetric about line 0, where u is that line's
        // length. They differ by a step of potential if it is symmetric about a gap, where u = 0.
        let sides = 4 * CENTRES.len() as i128;
        let slope = (steps + heights) / (2 * heights).max(1);
        Relaxation::new(n, [levels / sides, slope, -steps / sides])
    }
}
