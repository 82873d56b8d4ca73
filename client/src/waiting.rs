//! Waiting for a run until it has ended, its time is up, or its user has had enough.
//!
//! A run of an anytime problem that is cut short still has its best sets to show. So it is paused,
//! and what the heuristic has found meanwhile is added to it.

use std::time::Duration;

use anyhow::Result;
use ntown_common::pb;
use ntown_common::spec::{LoadedSpec, has_ended};
use tokio::time::{sleep, timeout};

use crate::guesses::Guesser;
use crate::{Session, finished};

/// How long a caller that has to end still waits for its coordinator.
pub const GRACE: Duration = Duration::from_secs(5);
const GUESSER_POLL: Duration = Duration::from_millis(5);

impl Session {
    /// Returns the run, finished or cut short. `stopped` ends when the user asks for a stop, and at
    /// once from then on.
    pub async fn wait(
        &mut self,
        mut run: pb::Run,
        spec: &LoadedSpec,
        limit: Option<Duration>,
        stopped: impl AsyncFn(),
        show: &mut dyn FnMut(&pb::Run),
    ) -> Result<pb::Run> {
        let is_anytime = spec.problem.is_anytime();
        let guessing_time = limit.filter(|_| is_anytime);
        let guesser = guessing_time.map(|limit| Guesser::start(spec.clone(), limit)).transpose()?;
        tokio::select! {
            watched = self.watch(&mut run, show) => watched?,
            () = sleep(limit.unwrap_or(Duration::MAX)) => {}
            () = stopped() => {}
        }
        if is_anytime && !has_ended(run.state()) {
            run = self.cut_short(&run, limit).await?;
        }
        if has_ended(run.state()) {
            return finished(run);
        }
        if let Some(guesser) = guesser {
            while !guesser.is_finished() && timeout(GUESSER_POLL, stopped()).await.is_err() {}
            self.guesses = guesser.stop();
            // They are shown in any case, and an older coordinator takes none.
            let _ = timeout(GRACE, self.offer_guesses(run.id)).await;
        }
        Ok(run)
    }

    /// Gives a run the guesses for the sizes that it has under way, so that it keeps them.
    async fn offer_guesses(&mut self, run: u64) -> Result<()> {
        for candidate in self.candidates(run).await? {
            if let Some(guess) = self.guesses.get(&candidate.n) {
                self.offer(run, guess.clone()).await?;
            }
        }
        Ok(())
    }
}
