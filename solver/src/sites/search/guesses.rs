//! Real sets from a box. A set is known by its counts, which stand in the lines as their `guess`.
//!
//! Counts give potentials, and the n sites of least potential are the counts' *level set*. If the
//! counts are those of an optimal set, that is the set itself. Otherwise it is often a better one.

use super::frame::Frame;
use super::node::Node;
use super::number::Number;

/// Makes the sites that are in, with `more` as their lines, the guess. Returns its cost. `tally` has a 0 for each
/// line, before and after.
pub(super) fn guess_with<N: Number>(
    n: i32,
    node: &mut Node,
    more: impl Iterator<Item = [u32; 3]>,
    tally: &mut [i32],
) -> N {
    node.lines().for_each(|line| tally[line.id as usize] = line.taken);
    guess_from_tally(n, node, more, tally)
}

fn guess_from_tally<N: Number>(
    n: i32,
    node: &mut Node,
    more: impl Iterator<Item = [u32; 3]>,
    tally: &mut [i32],
) -> N {
    let is_space = node.axes.len() == 3;
    for [x, y, z] in more {
        tally[x as usize] += 1;
        tally[y as usize] += 1;
        if is_space {
            tally[z as usize] += 1;
        }
    }
    for axis in &mut node.axes {
        let leaving = axis.lines.iter().filter(|line| line.sign < 0);
        let mut count: i32 =
            if axis.is_ring { leaving.map(|line| tally[line.id as usize]).sum() } else { 0 };
        for line in &mut axis.lines {
            count += line.sign * std::mem::take(&mut tally[line.id as usize]);
            line.guess = count;
        }
    }
    cost_of_guess(n, node)
}

pub(super) fn cost_of_guess<N: Number>(n: i32, node: &Node) -> N {
    let pairs = |count: i32| N::from(i64::from(count) * i64::from(n - count));
    node.lines().map(|line| N::from(line.gap) * pairs(line.guess)).fold(N::ZERO, N::add)
}

pub(super) struct LevelSets<N> {
    /// By line. It is `HUGE` for a line that is not the box's.
    potentials: Vec<N>,
    candidates: Vec<(N, u32)>,
}

impl<N: Number> LevelSets<N> {
    pub fn new(frame: &Frame) -> Self {
        let mut potentials = vec![N::HUGE; frame.line_count()];
        potentials[frame.line_count() - 1] = N::ZERO;
        LevelSets { potentials, candidates: Vec::new() }
    }

    /// Replaces the guess by its level set among all sites on the box's lines, and returns its cost.
    /// Among equal potentials, lower numbers go first.
    pub fn step(&mut self, frame: &Frame, n: i32, node: &mut Node, tally: &mut [i32]) -> Option<N> {
        for axis in &node.axes {
            axis.sum_inside(
                |_, line| N::from(line.gap) * (n - 2 * line.guess).into(),
                |line, potential| self.potentials[line.id as usize] = potential,
            );
        }
        self.candidates.clear();
        for line in &node.axes[0].lines {
            for site in frame.sites_on[line.id as usize].clone() {
                let [x, y, z] =
                    frame.lines_of[site as usize].map(|it| self.potentials[it as usize]);
                if y != N::HUGE && z != N::HUGE {
                    self.candidates.push((x + y + z, site));
                }
            }
        }
        node.lines().for_each(|line| self.potentials[line.id as usize] = N::HUGE);
        // Only a damaged box has too few.
        if self.candidates.len() < n as usize {
            return None;
        }
        self.candidates.select_nth_unstable(n as usize - 1);
        self.candidates.truncate(n as usize);
        Some(guess_from_tally(
            n,
            node,
            self.sites().map(|site| frame.lines_of[site as usize]),
            tally,
        ))
    }

    /// The last level set, in any order.
    pub fn sites(&self) -> impl Iterator<Item = u32> {
        self.candidates.iter().map(|&(_, site)| site)
    }
}
