//! The scheduler's rules, one short script each. `script.rs` explains the lines.

use crate::script::{TINY, play};

macro_rules! scenarios {
    ($($name:ident($task_seconds:expr) $script:literal)*) => {
        $(#[test] fn $name() { play($task_seconds, $script) })*
    };
}

// Leasing
scenarios! {
    a_lost_workers_job_goes_to_another_and_its_late_report_is_stale(1.0) "
        join a
        submit 9      -> a gets 1: 9
        join b
        lose a        -> a lost; b gets 2: 9
        finish 1      -> stale
        finish 2      -> settled to 9; run 1 finished"

    a_failed_job_is_kept_for_a_worker_that_has_not_failed_it(1.0) "
        join a
        join b
        submit 9      -> a gets 1: 9
        fail 1        -> revoke 1; b gets 2: 9
        fail 2        -> revoke 2; a gets 3: 9
        fail 3        -> run 1 failed; revoke 3
        resume 1      -> b gets 4: 9"

    an_interrupted_job_never_fails_its_run(1.0) "
        join a
        submit 9      -> a gets 1: 9
        interrupt 1   -> revoke 1
        wait 1        -> a gets 2: 9
        interrupt 2   -> revoke 2
        wait 1        -> a gets 3: 9
        interrupt 3   -> revoke 3
        wait 1        -> a gets 4: 9"

    a_pause_wins_against_a_report(1.0) "
        join a
        submit 9      -> a gets 1: 9
        pause 1       -> revoke 1
        finish 1      -> stale
        resume 1      -> a gets 2: 9"

    a_report_of_another_kind_is_rejected(1.0) "
        join a
        submit 9      -> a gets 1: 9
        find 1        -> rejected; revoke 1; a gets 2: 9"
}

// Splitting
scenarios! {
    a_layer_waits_for_its_last_range_and_for_no_cold_worker(TINY) "
        join a
        submit 30 dp  -> a gets 1: 0 chunks of layer 0
        finish 1 2    -> a gets 2: 1 chunks of layer 1
        join b
        wait 0        -> b gets 3: prepare
        finish 3      -> b gets 4: 1 chunks of layer 1
        finish 4 1
        finish 2      -> a gets 5: 1 chunks of layer 2
        finish 5      -> settled to 30; run 1 finished"

    a_search_gives_boxes_to_idle_workers_and_keeps_one_parcel_ready(TINY) "
        join a
        submit 30     -> a gets 1: open stage 0 with 0
        join b        -> ask 1 for 2
        save 1 2      -> b gets 2: a parcel of stage 0
        finish 2      -> tell 1 of 4710; b gets 3: a parcel of stage 0; ask 1 for 1"

    a_stage_opens_with_all_that_the_one_before_has_handed_on(TINY) "
        join a 2
        submit 30     -> a gets 1: open stage 0 with 0, give 2
        save 1 1      -> a gets 2: a parcel of stage 0; ask 1 for 1
        hand-on 1     -> ask 2 for 2
        hand-on 2     -> a gets 3: open stage 1 with 2, give 2
        finish 3      -> settled to 30; run 1 finished"

    a_better_cost_reaches_every_task_once(TINY) "
        join a 2
        submit 9      -> a gets 1: open stage 0 with 0, give 2
        save 1 2      -> a gets 2: a parcel of stage 0
        find 2        -> tell 1 of 216; tell 2 of 216
        find 1"

    a_search_makes_way_for_a_run_that_has_no_thread(TINY) "
        join a
        submit 30     -> a gets 1: open stage 0 with 0
        submit 31
        wait 1
        wait 2        -> hurry 1
        hand-on 1     -> a gets 2: open stage 0 with 0"
}

// Racing
scenarios! {
    an_overdue_job_is_raced_and_the_first_report_wins(1.0) "
        join a
        join b
        submit 9      -> a gets 1: 9
        wait 0.4
        wait 0.2      -> b gets 2: 9
        finish 2      -> settled to 9; run 1 finished; revoke 1"

    a_save_wins_a_race_too(TINY) "
        join a
        submit 30     -> a gets 1: open stage 0 with 0
        join b        -> ask 1 for 2
        wait 16       -> b gets 2: open stage 0 with 0
        save 2 0      -> revoke 1; ask 2 for 2
        save 1 0      -> stale"
}

// Sizing
scenarios! {
    small_sizes_share_a_batch(1.0) "
        join a 4
        submit 1..20  -> a gets 1: 1..20"

    a_size_is_spread_only_if_it_is_long(1.0) "
        join a
        submit 1e7    -> a gets 1: 10000000
        join b
        submit 1e11   -> b gets 2: open stage 0 with 0, give 1"

    a_worker_gets_no_more_of_a_search_than_its_memory_holds(1.0) "
        join a 2
        submit 6e11   -> a gets 1: open stage 0 with 0, give 2
        save 1 2
        join b        -> b gets 2: a parcel of stage 0; ask 1 for 1"

    ranges_shrink_towards_the_end_of_a_layer(1.0) "
        join a 3
        submit 20000 dp -> a gets 1: 0 chunks of layer 0
        finish 1 64     -> a gets 2: 16 chunks of layer 1; a gets 3: 12 chunks of layer 1; a gets 4: 9 chunks of layer 1"
}

// Wrong forecasts
scenarios! {
    a_batch_that_overruns_keeps_its_sizes_and_the_one_at_hand_is_spread(1.0) "
        join a
        submit 1..20  -> a gets 1: 1..20
        stop 1 8      -> settled to 7; a gets 2: open stage 0 with 0
        finish 2      -> settled to 8; a gets 3: 9..20
        stop 3 9      -> a gets 4: open stage 0 with 0"

    a_range_that_overruns_keeps_its_keys_and_the_rest_is_cut_afresh(1.0) "
        join a
        submit 20000 dp -> a gets 1: 0 chunks of layer 0
        finish 1 8      -> a gets 2: 8 chunks of layer 1
        stop 2 3        -> a gets 3: 5 chunks of layer 1
        crash
        join b          -> b gets 4: 5 chunks of layer 1
        stop 4 3        -> rejected; revoke 4; b gets 5: 5 chunks of layer 1"

    a_run_without_a_thread_says_who_has_them(1.0) "
        join a
        submit 9      -> a gets 1: 9
        submit 8
        status 2
        wait 4
        status 2      -> waiting for a thread: run 1 holds 1 of 1
        finish 1      -> settled to 9; run 1 finished; a gets 2: 8
        status 2"
}

// Stopping early
scenarios! {
    a_time_limit_outlasts_a_crash_and_a_repeated_submission_continues_the_run(1.0) "
        submit 9
        limit 1 100
        crash
        join a        -> a gets 1: 9
        date 99
        date 100      -> revoke 1
        limit 1 200   -> a gets 2: 9
        date 200      -> revoke 2
        limit 1       -> a gets 3: 9
        date 999
        limit 1 1000
        resume 1
        date 1000"

    a_repeated_submission_without_a_limit_leaves_an_operators_pause(1.0) "
        submit 9
        pause 1
        join a
        limit 1
        resume 1      -> a gets 1: 9"

    a_cancelled_run_keeps_its_best_so_far(TINY) "
        join a
        submit 9      -> a gets 1: open stage 0 with 0
        find 1        -> tell 1 of 216
        cancel 1      -> kept the best of 9; run 1 cancelled; revoke 1"
}

// Recovery
scenarios! {
    a_crash_keeps_the_finished_ranges_of_a_layer(TINY) "
        join a
        submit 30 dp  -> a gets 1: 0 chunks of layer 0
        finish 1 2    -> a gets 2: 1 chunks of layer 1
        finish 2      -> a gets 3: 1 chunks of layer 1
        crash
        join b        -> b gets 4: 1 chunks of layer 1
        finish 3      -> stale
        finish 4      -> settled to 30; run 1 finished"

    a_crash_keeps_what_a_search_has_saved_and_nothing_twice(TINY) "
        join a
        submit 30     -> a gets 1: open stage 0 with 0
        save 1 1
        crash
        join b        -> b gets 2: a parcel of stage 0
        finish 2      -> b gets 3: a parcel of stage 0
        finish 3      -> settled to 30; run 1 finished"

    a_damaged_input_sends_its_size_back_to_the_start(TINY) "
        join a
        submit 30     -> a gets 1: open stage 0 with 0
        hand-on 1     -> a gets 2: open stage 1 with 1
        damage 2      -> revoke 2; a gets 3: open stage 0 with 0"
}
