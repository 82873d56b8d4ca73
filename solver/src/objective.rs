use std::fmt;

/// What is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Objective {
    /// The sum of Manhattan distances over all pairs of grid points.
    Town,
    /// Half the integral of the Manhattan distance over all pairs of points in the unit squares.
    City,
}

impl Objective {
    /// Both objectives, in the order in which results list them.
    pub const ALL: [Objective; 2] = [Objective::Town, Objective::City];

    /// `"town"` or `"city"`.
    pub fn name(self) -> &'static str {
        match self {
            Objective::Town => "town",
            Objective::City => "city",
        }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
