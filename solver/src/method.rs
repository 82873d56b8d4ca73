use std::fmt;

use crate::engine::Implementation;
use crate::plane::{branch::Branch, dp::Dp, paper::Paper};

/// An exact method. All give the same results; they differ in how far they reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Branch and bound over three integers. The fastest by far.
    #[default]
    Branch,
    /// A dynamic program with five parameters. It shares no search code with `Branch`.
    Dp,
    /// The dynamic program of Demaine, Fekete, Rote, Schweer, Schymura and Zelke (2011).
    Paper,
}

impl Method {
    /// Every method, fastest first.
    pub const ALL: &'static [Method] = &[Method::Branch, Method::Dp, Method::Paper];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.implementation().forecast().profile().name
    }

    /// The largest size that the method accepts.
    pub fn max_size(self) -> u64 {
        self.implementation().forecast().profile().max_size
    }

    #[doc(hidden)]
    pub fn implementation(self) -> &'static dyn Implementation {
        match self {
            Method::Branch => &Branch::TUNED,
            Method::Dp => &Dp,
            Method::Paper => &Paper,
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
