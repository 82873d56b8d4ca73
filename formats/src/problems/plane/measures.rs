//! The measures of Demaine, Fekete, Rote, Schweer, Schymura and Zelke (2011). They describe
//! results and never decide one.

use ntown_solver::{Objective, Shape};

use super::Decoded;
use crate::table::Cell;

/// The mean distance in the best continuous city of area 1, as published.
pub const PSI: f64 = 0.650_245_952_951;
/// Where the true value lies, whether the last digit was cut off or rounded.
const PSI_RANGE: [f64; 2] = [PSI - 0.5e-12, PSI + 1e-12];
/// The paper's fitted factors of n^1.5 in the cost of a town, and in three times that of a city.
pub const TOWN_FIT: f64 = -0.205;
pub const CITY_FIT_X3: f64 = 0.345;

pub(super) const NAMES: [&str; 10] = [
    "phi",
    "psi",
    "lambda",
    "mean_distance",
    "e1",
    "e2_x3",
    "e3",
    "residual",
    "shared_shapes",
    "extends_previous",
];

pub(super) struct Measures<'a> {
    pub row: &'a Decoded,
    /// Every row of this size, `row` included.
    pub same_size: &'a [Decoded],
    /// The rows of the size before it in the run.
    pub before: &'a [Decoded],
}

impl Measures<'_> {
    pub(super) fn cells(&self) -> [Cell; NAMES.len()] {
        let &Decoded { n, objective, cost_x3, .. } = self.row;
        let shapes = &self.row.shapes;
        let [town, city] =
            Objective::ALL.map(|one| self.same_size.iter().find(|row| row.objective == one));
        // Tied shapes may differ in Λ. The least is shown.
        let costs = shapes.iter().map(|shape| Objective::ALL.map(|one| shape.cost_x3(one)));
        let costs = costs.min_by_key(|[town, city]| city - town);
        let extends = |smaller: &Decoded| {
            shapes.iter().any(|shape| smaller.shapes.iter().any(|inner| holds(shape, inner)))
        };
        let shared = |(town, city): (&Decoded, &Decoded)| {
            town.shapes.iter().filter(|shape| city.shapes.contains(shape)).count()
        };
        let e3 = |(town, city): (&Decoded, &Decoded)| {
            city.cost_x3 as i128 - town.cost_x3 as i128 - lambda_estimate_x3(n)
        };
        [
            costs.map(|[town, _]| Cell::Real(normalised(n, town), 12)).into(),
            costs.map(|[_, city]| Cell::Real(normalised(n, city), 12)).into(),
            costs.map(|[town, city]| Cell::Thirds(city - town)).into(),
            Cell::mean_distance(n, objective, cost_x3, 0),
            town.and_then(|town| error(n, town.cost_x3 / 3, 1.0, TOWN_FIT)).into(),
            city.and_then(|city| error(n, city.cost_x3, 3.0, CITY_FIT_X3)).into(),
            town.zip(city).map(e3).map(Cell::Integer).into(),
            residual(n, cost_x3).map(|(value, decimals)| Cell::Real(value, decimals)).into(),
            town.zip(city).map(|pair| shared(pair) as u64).into(),
            self.before
                .iter()
                .find(|row| (row.n + 1, row.objective) == (n, objective))
                .map(extends)
                .map(Cell::Flag)
                .into(),
        ]
    }
}

/// 2 · cost / n^2.5: Φ for the cost of a town, and Ψ for that of a city.
pub fn normalised(n: u64, cost_x3: u128) -> f64 {
    cost_x3 as f64 / 1.5 / power_1_5(n) / n as f64
}

/// (cost − ψn^2.5/2) / n^1.5, with the number of decimals that ψ supports, if that is 3 or more.
pub fn residual(n: u64, cost_x3: u128) -> Option<(f64, usize)> {
    let decimals = (3..=6).rfind(|&decimals| n <= 10u64.pow(12 - decimals))?;
    Some(((normalised(n, cost_x3) - PSI) * n as f64 / 2.0, decimals as usize))
}

/// `value` − ⌊scale · ψn^2.5/2 + fit · n^1.5⌋, unless ψ's unknown digits could change it.
fn error(n: u64, value: u128, scale: f64, fit: f64) -> Option<Cell> {
    let [low, high] =
        PSI_RANGE.map(|psi| ((scale * psi * n as f64 / 2.0 + fit) * power_1_5(n)).floor());
    (low == high).then(|| Cell::Integer(value as i128 - low as i128))
}

/// ⌊0.96 · n^1.5⌋ = ⌊24 · √(n³) / 25⌋, exactly. 24² · n³ itself would not fit.
fn lambda_estimate_x3(n: u64) -> i128 {
    let cube = i128::from(n).pow(3);
    let root = cube.isqrt();
    let fits = |extra: &i128| 48 * root * extra + extra * extra <= 576 * (cube - root * root);
    (24 * root + (0..24).rfind(fits).unwrap_or(0)) / 25
}

fn power_1_5(n: u64) -> f64 {
    n as f64 * (n as f64).sqrt()
}

/// Whether `outer` holds a moved, turned or mirrored copy of `inner`.
fn holds(outer: &Shape, inner: &Shape) -> bool {
    let fits = |inner: &Shape| {
        let inner = inner.columns();
        let outer = outer.columns();
        inner.len() <= outer.len() && inner.iter().zip(outer).all(|(low, high)| low <= high)
    };
    fits(inner) || fits(&inner.transposed())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_of_lambda_is_exact_at_every_size() {
        for n in (1..2000).chain([999_999_999, 800_000_000_001]) {
            assert_eq!(
                lambda_estimate_x3(n) as u128,
                (576 * u128::from(n).pow(3)).isqrt() / 25,
                "{n}"
            );
        }
        assert_eq!(lambda_estimate_x3(1_000_000_000_000), 960_000_000_000_000_000);
    }

    #[test]
    fn values_that_psi_cannot_support_are_left_out() {
        assert!(
            error(10_000, 0, 1.0, TOWN_FIT).is_some() && error(100_000, 0, 1.0, TOWN_FIT).is_none()
        );
        let decimals = |n| residual(n, 0).map(|(_, decimals)| decimals);
        assert_eq!([80, 1_000_000_000, 1_000_000_001].map(decimals), [Some(6), Some(3), None]);
    }
}
