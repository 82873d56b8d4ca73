//! Damaged and degenerate trees, checked whole, in parts and on threads.

use fastrand::Rng;
use ntown_check::file::Certificate;
use ntown_check::file::Problem::{Space, Town};
use ntown_check::region::Variable;
use ntown_check::tree::{self, CHORDS, CUT_LEVEL, CUT_TAIL, LISTED, PASS};

use crate::brute::Truth;
use crate::forge::{Head, check, cut, lies, number};
use crate::{altered, assert_refused, truths};

const SPAN: i64 = 1_000_000_000;
const LEAF: &[u8] = &[CHORDS, 0];

/// `LEAF` closes any region of this true claim, and its level runs from 0 to `SPAN`.
fn easy_claim() -> Head {
    Head::on_sites(&[[0, 0, 0], [0, 0, SPAN]], &[[0, 0, 0]], 0)
}

fn all_parts_pass(bytes: &[u8], parts: usize, threads: usize) -> bool {
    let file = Certificate::read(bytes.to_vec()).unwrap();
    (0..parts).all(|index| tree::check(&file, index, parts, threads).is_ok())
}

#[test]
fn a_tree_must_end_just_where_its_region_closes() {
    for truth in truths(9, 5) {
        let head = Head::of(&truth);
        let tree = head.tree();
        (0..tree.len()).for_each(|length| assert_refused(&head.with(&tree[..length]), ""));
        assert_refused(&head.with(&[tree, vec![PASS]].concat()), "goes on");
    }
}

#[test]
fn no_altered_tree_proves_a_lie() {
    let mut random = Rng::with_seed(5);
    for lie in truths(14, 8).flat_map(|truth| lies(&truth, 1)) {
        for tree in [lie.tree(), lie.tree_by(Some(1), &[LISTED])] {
            (0..100).for_each(|_| assert_refused(&lie.with(&altered(&tree, &mut random)), ""));
        }
    }
}

#[test]
fn parts_and_threads_agree_with_the_whole() {
    let mut random = Rng::with_seed(6);
    for truth in truths(14, 8) {
        let head = Head::of(&truth);
        let tree = head.tree();
        assert!(all_parts_pass(&head.with(&tree), 7, 2));
        for _ in 0..25 {
            let bytes = head.with(&altered(&tree, &mut random));
            let parts = random.choice([1, 2, 3, 7, 40]).unwrap();
            let threads = if parts < 4 { random.usize(1..=3) } else { 1 };
            assert_eq!(all_parts_pass(&bytes, parts, threads), check(&bytes).is_ok(), "{parts} parts of {bytes:?}");
        }
    }
}

/// With a part for each byte, every empty subtree lies on a border between parts.
#[test]
fn some_part_visits_each_empty_subtree() {
    let mut files = Vec::new();
    for (lower, upper) in [(LEAF, &[][..]), (&[], LEAF), (&[], &[])] {
        files.push(easy_claim().with(&cut(Variable::Level, 0, lower, upper)));
    }
    for truth in [Truth::find(Town, 7), Truth::find(Space, 4)] {
        files.push(Head::of(&truth).with(&[]));
        files.extend(lies(&truth, 2).iter().map(|lie| lie.with(&lie.tree_faking(&[]))));
    }
    for bytes in files {
        for parts in (1..12).chain([bytes.len() - 1, bytes.len(), 2 * bytes.len()]) {
            assert!(!all_parts_pass(&bytes, parts, 1), "{parts} parts of {bytes:?}");
        }
    }
}

#[test]
fn a_deep_upper_side_does_not_overflow_the_stack() {
    let spine = cut(Variable::Level, 0, LEAF, &[]).repeat(200_000);
    assert_eq!(check(&easy_claim().with(&[&spine, LEAF].concat())), Ok(()));
    assert_refused(&easy_claim().with(&spine), "ends before");
}

#[test]
fn a_deep_lower_side_does_not_overflow_the_stack() {
    let depth = 200_000;
    let mut cuts = Vec::new();
    let mut length = LEAF.len();
    // From the innermost cut outwards, since each states the length of all within it.
    for end in SPAN - depth..SPAN {
        let step = [vec![CUT_LEVEL], number(end as u64), number(length as u64)].concat();
        length += step.len() + LEAF.len();
        cuts.push(step);
    }
    cuts.reverse();
    let tree = [cuts.concat(), LEAF.repeat(depth as usize + 1)].concat();
    assert_eq!(check(&easy_claim().with(&tree)), Ok(()));
}

#[test]
fn steps_out_of_range_are_refused() {
    let head = Head::of(&Truth::find(Town, 7));
    let largest = number(i64::MAX as u64);
    for (tree, cause) in [
        (vec![0xff], "unknown"),
        (vec![LISTED], "no listed shape"),
        (vec![CHORDS, 0x80], "within a number"),
        ([&[CHORDS][..], &largest].concat(), "too low"),
        ([vec![CHORDS], number(1 << 63)].concat(), "too large"),
        ([&[CUT_LEVEL][..], &largest, &[0]].concat(), "outside its interval"),
        ([&[CUT_LEVEL, 0][..], &largest].concat(), "longer than its tree"),
        ([&[CUT_TAIL][..], &largest, &[0, 0]].concat(), "does not exist"),
        (cut(Variable::Tail { axis: 0, line: 0 }, 0, &[], &[]), "does not exist"),
        (cut(Variable::Tail { axis: 1, line: 1 }, 3, &[], &[]), "outside its interval"),
    ] {
        assert_refused(&head.with(&tree), cause);
    }
}
