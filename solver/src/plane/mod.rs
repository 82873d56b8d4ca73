//! Towns and cities on the plane grid.
//!
//! Every method here rests on one result: an optimal town can be placed so that its rows and columns
//! are centred. Number the *lines* of each axis from the centre, so that lines 0, 1, 2, 3, 4, … stand
//! at 0, −1, 1, −2, 2, …. The column heights then descend, and the town is a *partition* of n. So the
//! methods search lists of heights, and not sets of points.
//!
//! The even lines make one *side* of an axis, and the odd lines the other. The *tail* Xₖ counts the
//! points in column k and beyond it on its side, and Yₖ does the same for rows. The gap just inside
//! column k separates Xₖ points from the rest, and each such pair pays 1 to cross it. So a town costs
//! Σ Xₖ(n − Xₖ) + Σ Yₖ(n − Yₖ), over k ≥ 1. docs/methods.md has the rest of this notation.
//!
//! | Files | Their job |
//! |---|---|
//! | `problem`, `shape`, `outline`, `optimum` | Shapes, their costs, their bytes, and a result |
//! | `branch/` | The branch and bound |
//! | `dp/`, `paper`, `sweep/` | The two dynamic programs, and what they share |
//! | `heuristics` | What `approx` runs |

pub(crate) mod branch;
pub(crate) mod dp;
pub(crate) mod heuristics;
pub(crate) mod optimum;
pub(crate) mod outline;
pub(crate) mod paper;
pub(crate) mod problem;
pub(crate) mod shape;
mod sweep;
