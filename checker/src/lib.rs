//! Checks that a certificate proves its claims. This crate is all that a sceptic must read.
//!
//! A *claim* says that n points cost at least so much, and lists sets that have this cost. A set is
//! *wanted* if it would refute the claim: it is optimal, and it is cheaper or, on a grid, ties with
//! the listed shapes without being one of them. A *tree* shows that no set is wanted. It starts with
//! a *region* that holds every wanted set, and narrows and cuts that until each piece is *closed*,
//! which means that it is shown to hold none.
//!
//! docs/certificates.md proves the lemmas L1 to L5 and the rules R1 to R6. Read in this order:
//!
//! | File | Its job |
//! |---|---|
//! | `number.rs` | Whole numbers that cannot overflow unnoticed |
//! | `file.rs` | Cuts a file into sites, claims and trees |
//! | `claim.rs` | Costs the listed sets afresh, and finds the cells that an optimal set may use |
//! | `region.rs` | What a region is, the first one, and cuts |
//! | `rules.rs` | The rules that narrow or close a region, but for the chain |
//! | `table.rs` | Tables of least costs, and how two of them combine |
//! | `chain.rs` | The chain, a bound by shortest paths |
//! | `tree.rs` | Follows the steps of a tree, on many threads |
//! | `main.rs` | The options and the verdict |
//!
//! The library serves the command and ntown's prover, and has no stable API.
#![forbid(unsafe_code)]

pub mod chain;
pub mod claim;
pub mod file;
pub mod number;
pub mod region;
pub mod rules;
pub mod table;
pub mod tree;

/// Why a file is not accepted. That never means that its claims are false.
pub type Refusal = String;

pub fn require(condition: bool, otherwise: &str) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}
