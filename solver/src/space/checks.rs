//! Checks on results in space. They share no code with the search.

use super::Shape;
use super::problem::Space;
use crate::Error;
use crate::engine::Leaders;
use crate::plane::shape::coordinate;

/// Each two more points take [`enumerate`] about three times as long.
pub const MAX_ENUMERATED: u64 = 34;

/// Whether every point of a shape is nearer to its points, in total, than every free cell is. That
/// is true of every optimal town.
pub fn is_own_level_set(shape: &Shape) -> bool {
    // Beyond the first empty slice, total distances only grow.
    let distances = shape.slices().map(|counts| {
        let total = |from: usize| -> i64 {
            let to = |(k, &count)| (coordinate(k) - coordinate(from)).abs() * i64::from(count);
            counts.iter().enumerate().map(to).sum()
        };
        (0..counts.len() + 2).map(total).collect::<Vec<i64>>()
    });
    let mut farthest_point = i64::MIN;
    let mut nearest_free = i64::MAX;
    for (i, x) in distances[0].iter().enumerate() {
        for (j, y) in distances[1].iter().enumerate() {
            let height = shape.heights().get(i).and_then(|row| row.get(j)).map_or(0, |&it| it);
            let (points, free) = distances[2].split_at(height as usize);
            farthest_point = points.iter().map(|z| x + y + z).fold(farthest_point, i64::max);
            nearest_free = free.iter().map(|z| x + y + z).fold(nearest_free, i64::min);
        }
    }
    farthest_point < nearest_free
}

/// The optima of all sizes up to `largest`, by costing every plane partition. It has no bound.
pub fn enumerate(largest: u64) -> Result<Leaders, Error> {
    let side = largest.clamp(1, MAX_ENUMERATED) as usize;
    let distances = |from: usize| {
        std::array::from_fn(|to| (coordinate(from) - coordinate(to)).unsigned_abs() as u16)
    };
    let mut walk = Walk {
        distances: (0..side).map(distances).collect(),
        heights: vec![vec![0; side + 1]; side + 1],
        least: vec![u32::MAX; side + 1],
        found: Leaders::default(),
    };
    walk.add([0; 3], 1, 0, &[[0; LINES]; 3])?;
    Ok(walk.found)
}

const LINES: usize = MAX_ENUMERATED as usize;

/// Adds cells in lexicographic order, so that it meets each plane partition once.
struct Walk {
    /// Between any two lines of an axis.
    distances: Vec<[u16; LINES]>,
    heights: Vec<Vec<u32>>,
    /// For each size, the least cost so far.
    least: Vec<u32>,
    found: Leaders,
}

impl Walk {
    /// Adds point number `n` to points of that `cost`, which have these `totals` from each line.
    fn add(
        &mut self,
        cell @ [i, j, k]: [usize; 3],
        n: usize,
        cost: u32,
        totals: &[[u16; LINES]; 3],
    ) -> Result<(), Error> {
        let cost = cost + u32::from(totals[0][i] + totals[1][j] + totals[2][k]);
        self.heights[i][j] += 1;
        if cost <= self.least[n] {
            self.least[n] = cost;
            let rows =
                self.heights.iter().map(|row| row[..row.partition_point(|&it| it > 0)].to_vec());
            let shape = Shape::new(rows.take_while(|row| !row.is_empty()).collect())?;
            self.found.offer(Space::solution(shape));
        }
        if n + 1 < self.least.len() {
            let totals = [0, 1, 2].map(|axis| {
                let added = &self.distances[cell[axis]];
                std::array::from_fn(|line| totals[axis][line].wrapping_add(added[line]))
            });
            for next @ [i, j, k] in [[i, j, k + 1], [i, j + 1, 0], [i + 1, 0, 0]] {
                let holds = |i: usize, j: usize| self.heights[i][j] as usize > k;
                if (i == 0 || holds(i - 1, j)) && (j == 0 || holds(i, j - 1)) {
                    self.add(next, n + 1, cost, &totals)?;
                }
            }
        }
        self.heights[i][j] -= 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_compact_shape_is_its_own_level_set() {
        let shape =
            |heights: &[&[u32]]| Shape::new(heights.iter().map(|row| row.to_vec()).collect());
        assert!(is_own_level_set(&shape(&[&[2, 2], &[2, 2]]).unwrap()));
        assert!(!is_own_level_set(&shape(&[&[8]]).unwrap()));
        assert!(!is_own_level_set(&shape(&[&[5][..]; 5]).unwrap()));
    }
}
