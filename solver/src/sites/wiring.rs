//! How sites are joined: which axes wrap around, and whether a place may have several sites.

use super::set::Point;

/// No period may be longer.
pub const MAX_PERIOD: u64 = 4 * super::MAX_COORDINATE;

/// The default is straight axes and distinct sites.
///
/// ```
/// use ntown_solver::sites::{Sites, Wiring};
/// let ring = Wiring::default().wrap([8, 0, 0]);
/// let sites = Sites::in_plane_wired(&[(0, 0), (3, 0), (7, 0)], ring)?;
/// assert_eq!(sites.solve(2)?.indices(), [0, 2]);
/// # Ok::<(), ntown_solver::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wiring {
    /// For x, y and z, the length after which the axis meets itself, or 0 for a straight one.
    pub periods: [u64; 3],
    /// Whether several sites may share a place.
    pub allows_repeats: bool,
}

impl Wiring {
    /// Gives the axes these periods. Along a wrapped axis, distance goes the shorter way round.
    #[must_use]
    pub fn wrap(self, periods: [u64; 3]) -> Wiring {
        Wiring { periods, ..self }
    }

    /// Lets several sites share a place, or forbids it. Among those of one place, the ones that
    /// were given first are chosen first.
    #[must_use]
    pub fn allow_repeats(self, allows_repeats: bool) -> Wiring {
        Wiring { allows_repeats, ..self }
    }

    /// For points that are less than a period apart on each axis.
    pub(super) fn distance(self, a: Point, b: Point) -> u64 {
        let along = |axis: usize| match (a[axis].abs_diff(b[axis]), self.periods[axis]) {
            (straight, 0) => straight,
            (straight, period) => straight.min(period - straight),
        };
        (0..3).map(along).sum()
    }
}
