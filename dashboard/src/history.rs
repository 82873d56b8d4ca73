//! What the charts show: samples of the cluster's use and of each search, taken whether or not
//! anyone looks. They are bounded, and in memory only.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use ntown_common::pb;
use ntown_coordinator::scheduler::Load;
use tokio::time::MissedTickBehavior;

use crate::{App, lock, now};

const INTERVAL: Duration = Duration::from_secs(1);
pub const LOAD_SECONDS: f64 = 300.0;
const MAX_SEARCH_SAMPLES: usize = 256;
const MAX_SEARCHES: usize = 256;

#[derive(Default)]
pub struct History {
    /// Oldest first.
    pub loads: VecDeque<Load>,
    /// By run.
    pub searches: BTreeMap<u64, Search>,
}

/// The course of a run's smallest size under way.
#[derive(Clone)]
pub struct Search {
    pub n: u64,
    /// Oldest first.
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub date: u64,
    pub best_x3: Option<u128>,
    pub bound_x3: Option<u128>,
}

impl Sample {
    /// `None` unless a search has a cost or a bound. A proof has neither, whatever its tasks say.
    pub fn of(run: &pb::Run, date: u64) -> Option<Sample> {
        let size = run.progress.as_ref().filter(|size| size.open_boxes > 0)?;
        let best_x3 = size.best_x3.parse().ok();
        let bound_x3 = size.bound_x3.parse().ok();
        let is_proof = run.spec.as_ref().is_some_and(|spec| spec.claims.is_some());
        (!is_proof && best_x3.or(bound_x3).is_some()).then_some(Sample { date, best_x3, bound_x3 })
    }
}

pub async fn record(app: &Arc<App>) {
    let mut ticks = tokio::time::interval(INTERVAL);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        ticks.tick().await;
        let engine = &app.dashboard.engine;
        let load = engine.cluster_load();
        let runs: Vec<_> = engine.describe_served().collect();
        let mut history = lock(&app.history);
        history.add_load(load);
        for run in runs {
            if let Some((layer, sample)) = run.layer.zip(Sample::of(&run, now())) {
                history.add_sample(run.id, layer.n, sample);
            }
        }
    }
}

impl History {
    fn add_load(&mut self, load: Load) {
        self.loads.retain(|old| load.at - old.at <= LOAD_SECONDS && old.at < load.at);
        self.loads.push_back(load);
    }

    fn add_sample(&mut self, run: u64, n: u64, sample: Sample) {
        let search = self.searches.entry(run).or_insert(Search { n, samples: Vec::new() });
        if search.n != n {
            *search = Search { n, samples: Vec::new() };
        }
        search.add(sample);
        if self.searches.len() > MAX_SEARCHES {
            let last_date = |search: &Search| search.samples.last().map(|sample| sample.date);
            let stalest = self.searches.iter().min_by_key(|(_, search)| last_date(search));
            stalest.map(|(&run, _)| run).and_then(|run| self.searches.remove(&run));
        }
    }
}

impl Search {
    /// When it is full, it drops the sample that leaves the shortest gap, so the rest stay even.
    fn add(&mut self, sample: Sample) {
        self.samples.push(sample);
        if self.samples.len() > MAX_SEARCH_SAMPLES {
            let gaps = self.samples.windows(3).map(|three| three[2].date.abs_diff(three[0].date));
            let before = gaps.enumerate().min_by_key(|&(_, gap)| gap).map_or(0, |(at, _)| at);
            self.samples.remove(before + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_search_keeps_its_ends_and_few_even_samples() {
        let mut search = Search { n: 1, samples: Vec::new() };
        (0..=10_000).for_each(|date| search.add(Sample { date, best_x3: None, bound_x3: None }));
        let dates: Vec<u64> = search.samples.iter().map(|sample| sample.date).collect();
        assert_eq!((dates.len(), dates[0], dates[dates.len() - 1]), (256, 0, 10_000));
        assert!(dates.windows(2).all(|pair| pair[1] - pair[0] < 100));
    }
}
