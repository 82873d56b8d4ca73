//! The time and memory that a proof expects to take.

use ntown_check::region::MAX_NUMBERS;

use super::search::MOST_HELD_BYTES;
use super::settle::FINENESSES;
use crate::engine::{Forecast, Memory, Profile, Split};

/// About how many regions a task holds at once.
const DEPTH: u64 = 64;

/// What some claims are about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// Towns or cities.
    Plane,
    /// Towns.
    Space,
    /// A user's own.
    Sites {
        /// How many they are.
        count: u64,
    },
}

/// The forecast of the prover.
#[derive(Clone, Copy, Debug)]
pub struct ProofForecast(pub Subject);

impl ProofForecast {
    /// The same for every subject.
    pub const PROFILE: Profile = Profile {
        name: "proof",
        max_size: 1_000_000_000_000,
        encoding: 3,
        answers_smaller: false,
        split: Split::Parcels,
    };
}

impl Forecast for ProofForecast {
    fn profile(&self) -> Profile {
        ProofForecast::PROFILE
    }

    fn seconds(&self, n: u64) -> f64 {
        match self.0 {
            Subject::Plane => 1e-5 * (n as f64).powf(0.75),
            Subject::Space => 1e-4 * (n as f64).powf(1.2),
            Subject::Sites { count } => 2e-4 * count as f64,
        }
    }

    fn is_foreseeable(&self) -> bool {
        !matches!(self.0, Subject::Sites { .. })
    }

    fn memory(&self, n: u64) -> Memory {
        // Lines and sticks take 32 bytes each.
        let first_region = match self.0 {
            Subject::Plane => 32 * 12 * n.isqrt(),
            Subject::Space => 32 * 40 * (n as f64).powf(2.0 / 3.0) as u64,
            Subject::Sites { count } => count.saturating_mul(32 * 4),
        };
        let held = first_region.saturating_mul(DEPTH).min(MOST_HELD_BYTES);
        // The numbers of a chain, of 16 bytes each.
        let tables = match self.0 {
            // On each axis, a site has about as many as the fineness.
            Subject::Sites { count } => count.saturating_mul(3 * (FINENESSES[0] as u64 + 4)),
            // The first chain is the largest. Its tails are about n wide, on some ∛n lines.
            Subject::Space => (16.0 * (n as f64).powf(4.0 / 3.0)) as u64,
            Subject::Plane => 0,
        };
        let tables = 16 * tables.min(MAX_NUMBERS.0 as u64);
        let task = first_region.saturating_mul(6).saturating_add(held + tables + (16 << 20));
        Memory { preparation: 0, task, per_input_byte: 4, layers: 0 }
    }

    fn most_tasks(&self, _: u64) -> usize {
        1024
    }

    fn phase(&self, stage: u32) -> &'static str {
        if stage == 0 { "proving" } else { "joining the proof" }
    }
}
