//! The optimal continuous city of area 1.
//!
//! The total distance to the city is the same all along its boundary y = h(x). With P(x) the area
//! under h from 0 to x, that makes h′(x) = −P(x) / P(h(x)). The city is symmetric in x and y, so
//! P(h) = x·h + 1/4 − P(x). One octant is integrated, and h(0) is chosen so that it meets the
//! diagonal at a right angle.

use anyhow::{Result, ensure};

use super::measures::PSI;

const STEPS: usize = 1024;
/// Every this many points of the boundary are enough for a picture of the whole.
pub(super) const COARSE: usize = 32;

/// x, h, P, and the integral that gives the mean distance.
type State = [f64; 4];

/// The area under the curve from 0 to h.
fn far_area([x, h, area, _]: State) -> f64 {
    x * h + 0.25 - area
}

/// Derivatives by x − h, which runs from −h(0) to 0.
fn slope(state: State) -> State {
    let near = state[2];
    let far = far_area(state);
    let dx = far / (near + far);
    let dh = -near / (near + far);
    // A gap with area 1/2 − 2P on one side separates that share of the city from the rest.
    let separated = |area: f64| 8.0 * (0.25 - 4.0 * area * area);
    [dx, dh, state[1] * dx, separated(near) * dx - separated(far) * dh]
}

/// The classical Runge–Kutta method.
fn octant(height: f64) -> Vec<State> {
    let step = height / STEPS as f64;
    let next = |&state: &State| {
        let ahead = |rate: State, share: f64| {
            slope(std::array::from_fn(|i| state[i] + share * step * rate[i]))
        };
        let a = slope(state);
        let b = ahead(a, 0.5);
        let c = ahead(b, 0.5);
        let d = ahead(c, 1.0);
        Some(std::array::from_fn(|i| state[i] + step * (a[i] + 2.0 * (b[i] + c[i]) + d[i]) / 6.0))
    };
    std::iter::successors(Some([0.0, height, 0.0, 0.0]), next).take(STEPS + 1).collect()
}

/// The whole boundary around the origin, clockwise from the top. Fails unless its mean distance is the published ψ.
pub(super) fn boundary() -> Result<Vec<(f64, f64)>> {
    let (mut low, mut high) = (0.5, 0.6);
    for _ in 0..50 {
        let middle = f64::midpoint(low, high);
        let end = octant(middle)[STEPS];
        if end[2] < far_area(end) { low = middle } else { high = middle }
    }
    let states = octant(low);
    let psi = states[STEPS][3];
    ensure!((psi - PSI).abs() < 1e-12, "the continuous city has mean distance {psi}, not {PSI}");
    let eighth = states.iter().map(|state| (state[0], state[1]));
    let mut points: Vec<_> =
        eighth.clone().chain(eighth.rev().skip(1).map(|(x, y)| (y, x))).collect();
    let quarter = points.len();
    for index in 0..3 * quarter {
        points.push((points[index].1, -points[index].0));
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_boundary_has_the_published_mean_distance_and_area_one() {
        let points = super::boundary().unwrap();
        let edges = points.iter().zip(points.iter().cycle().skip(1));
        let area: f64 = edges.map(|(a, b)| (b.0 - a.0) * (a.1 + b.1) / 2.0).sum();
        assert!((area - 1.0).abs() < 1e-3, "{area}");
    }
}
