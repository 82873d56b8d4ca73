//! A table of a million sizes is too much to compute, so its batches are imitated.

use ntown_common::spec::RunSpec;
use ntown_coordinator::scheduler::Report;
use ntown_solver::engine::{Goal, Plane, Unwatched, solve_whole};
use ntown_solver::{Method, Objective, Shape};

use crate::measure::own_seconds;

const POWERS_OF_TWO: u32 = 20;
const SAMPLES_EACH: usize = 64;
/// What a result of size n costs the coordinator, divided by √n. `load` measures it.
const SECONDS_PER_COLUMN: f64 = 25e-9;

/// Measured times of real sizes, by power of two.
pub struct Samples(Vec<Vec<(u64, f64)>>);

impl Samples {
    pub fn measure() -> Samples {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sample = |power: u32| {
            let n = rng.u64(1 << power..2 << power);
            let started = own_seconds();
            let goal = Goal::new(vec![n], vec![Objective::Town]);
            solve_whole(Method::Branch.implementation(), &goal, &mut Unwatched).unwrap();
            (n, own_seconds() - started)
        };
        let of_power = |power| (0..SAMPLES_EACH).map(|_| sample(power)).collect();
        Samples((0..POWERS_OF_TWO).map(of_power).collect())
    }

    /// Answers a batch with near-squares, in the time of samples of the same magnitude. Returns
    /// the report, and what it would cost the coordinator.
    pub fn imitate(&self, batch: &RunSpec) -> (Report, f64) {
        let mut report = Report::default();
        let mut columns = 0.0;
        for n in batch.sizes.iter() {
            let side = n.isqrt();
            let near = &self.0[n.ilog2() as usize];
            let mut heights = vec![side as u32; (n / side) as usize];
            heights.extend(Some((n % side) as u32).filter(|&rest| rest > 0));
            report.leaders.offer(Plane::solution(Objective::Town, Shape::new(heights).unwrap()));
            let (size, time) = near[fastrand::Rng::with_seed(n).usize(..near.len())];
            report.seconds += time * (n as f64 / size as f64).sqrt();
            columns += side as f64;
        }
        (report, SECONDS_PER_COLUMN * columns)
    }
}
