//! A script for every kind of event, down to each action and setback. `script.rs` explains the lines.
//!
//! The patterns form one `match`, so an event without a script does not compile. Each script is
//! also played with its event withheld, and must then go wrong: that shows that it tests an effect.

use ntown_coordinator::scheduler::{Action, Event, Setback};

use crate::script::{TINY, play, play_without};

macro_rules! events {
    ($($pattern:pat => $name:ident($task_seconds:expr) $script:literal)*) => {
        const _: fn(Event) = |event| match event { $($pattern => {})* };

        $(#[test]
        fn $name() {
            play($task_seconds, $script);
            let withheld = play_without(|event| matches!(event, $pattern), $task_seconds, $script);
            assert!(withheld.is_err(), "the script holds without {}", stringify!($pattern));
        })*
    };
}

events! {
    Event::Tick => a_tick_drops_a_silent_worker(1.0) "
        timeouts 8 99
        join a
        wait 8
        wait 1        -> a lost"

    Event::Recover(_) => recovery_goes_on_after_the_settled_sizes(1.0) "
        submit 1..20
        adopt 1 1..7  -> settled to 7
        crash
        join a        -> a gets 1: 8..20"

    Event::Submit(_) => a_submission_gives_an_idle_worker_a_task(1.0) "
        join a
        submit 9      -> a gets 1: 9"

    Event::Control(_, Action::Pause) => a_pause_takes_tasks_back_once(1.0) "
        join a
        submit 9      -> a gets 1: 9
        pause 1       -> revoke 1
        pause 1"

    Event::Control(_, Action::Resume) => a_resumed_run_gets_workers_again(1.0) "
        submit 9
        pause 1
        join a
        resume 1      -> a gets 1: 9"

    Event::Control(_, Action::Cancel) => a_cancelled_run_cannot_be_resumed(1.0) "
        join a
        submit 9      -> a gets 1: 9
        cancel 1      -> run 1 cancelled; revoke 1
        resume 1      -> cannot resume run 1: its state is cancelled"

    Event::Control(_, Action::Delete) => a_deleted_run_is_gone_for_good(1.0) "
        join a
        submit 9      -> a gets 1: 9
        delete 1      -> run 1 deleted; revoke 1
        crash
        resume 1      -> there is no run 1: `ntown runs` lists those that exist"

    Event::Limit(..) => a_limit_pauses_only_its_own_run(1.0) "
        join a 2
        submit 9      -> a gets 1: 9
        submit 8      -> a gets 2: 8
        limit 2 100
        date 100      -> revoke 2"

    Event::Date(_) => only_the_calendar_ends_a_time_limit(1.0) "
        join a
        submit 9      -> a gets 1: 9
        limit 1 100
        wait 200
        date 99
        date 100      -> revoke 1"

    Event::SingleOut(_) => singling_out_holds_back_other_runs_until_a_restart(1.0) "
        submit 9
        submit 8
        single-out
        join a 2
        single-out 2  -> a gets 1: 8
        finish 1      -> settled to 8; run 2 finished
        crash
        join b        -> b gets 2: 9"

    Event::Adopt(..) => a_run_adopts_only_the_sizes_that_it_has_not_begun(1.0) "
        submit 1..20
        adopt 1 1..7  -> settled to 7
        join a        -> a gets 1: 8..20
        adopt 1 8..20
        adopt 2 8..20 -> stale
        finish 1      -> settled to 20; run 1 finished"

    Event::Offer(..) => an_offered_solution_reaches_the_search_of_its_size_once(TINY) "
        join a
        submit 9      -> a gets 1: open stage 0 with 0
        offer 1 8     -> stale
        offer 1 9     -> tell 1 of 216
        offer 1 9"

    Event::Join { .. } => a_worker_that_joins_gets_waiting_work(1.0) "
        submit 9
        status 1      -> waiting for workers: start some with `ntown worker`
        join a        -> a gets 1: 9"

    Event::Heartbeat(..) => a_heartbeat_keeps_its_worker_and_only_progress_keeps_its_task(1.0) "
        timeouts 8 10
        join a
        submit 9      -> a gets 1: 9
        wait 6
        beat a 1 50
        wait 6
        beat a 1 50
        wait 6        -> revoke 1; a gets 2: 9
        wait 3        -> a lost
        beat a 2 50   -> stale"

    Event::Leave(_) => a_worker_that_leaves_hands_its_job_on_and_is_not_lost(1.0) "
        join a
        submit 9      -> a gets 1: 9
        join b
        leave a       -> a left; b gets 2: 9
        leave a       -> stale"

    Event::Lose(..) => a_lost_worker_leaves_its_job_to_the_next(1.0) "
        join a
        submit 9      -> a gets 1: 9
        lose a        -> a lost
        join b        -> b gets 2: 9"

    Event::Report(..) => a_report_counts_once(1.0) "
        join a
        submit 9      -> a gets 1: 9
        finish 1      -> settled to 9; run 1 finished
        finish 1      -> stale"

    Event::Setback(_, Setback::Failed(_)) => a_failed_job_is_tried_again_at_once(1.0) "
        join a
        submit 9      -> a gets 1: 9
        fail 1        -> revoke 1; a gets 2: 9"

    Event::Setback(_, Setback::Interrupted(_)) => an_interrupted_worker_rests_briefly(1.0) "
        join a
        submit 9      -> a gets 1: 9
        interrupt 1   -> revoke 1
        wait 0.2
        wait 0.1      -> a gets 2: 9"

    Event::Setback(_, Setback::Damaged(_)) => a_damaged_layer_restarts_its_sweep(TINY) "
        join a
        submit 30 dp  -> a gets 1: 0 chunks of layer 0
        finish 1 1    -> a gets 2: 1 chunks of layer 1
        damage 2      -> revoke 2; a gets 3: 0 chunks of layer 0"

    Event::Setback(_, Setback::Blocked(_)) => a_blocked_task_waits_for_the_disk(1.0) "
        join a
        submit 9      -> a gets 1: 9
        block 1       -> revoke 1
        status 1      -> waiting for the disk: scripted
        disk-free     -> a gets 2: 9"

    Event::Setback(_, Setback::Hopeless(_)) => a_hopeless_task_fails_its_run_at_once(1.0) "
        join a
        submit 9      -> a gets 1: 9
        give-up 1     -> run 1 failed; revoke 1
        status 1      -> scripted"

    Event::DiskBlocked(_) => a_blocked_disk_stops_new_tasks_and_ends_none(1.0) "
        join a 2
        submit 9      -> a gets 1: 9
        disk-blocked
        submit 8
        status 2      -> waiting for the disk: scripted
        finish 1      -> settled to 9; run 1 finished"

    Event::DiskFree => a_free_disk_lets_work_go_on(1.0) "
        disk-blocked
        join a
        submit 9
        disk-free     -> a gets 1: 9
        status 1"
}
