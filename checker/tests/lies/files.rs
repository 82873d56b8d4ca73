//! Damaged files, files of many claims, and numbers at their limits.

use fastrand::Rng;
use ntown_check::file::Certificate;
use ntown_check::file::Problem::{City, Town};

use crate::brute::{Shape, Truth};
use crate::forge::{Head, check, lies};
use crate::{altered, assert_refused, truths};

fn joined(heads: &[Head]) -> Vec<u8> {
    let mut bytes = b"ntown certificate 1\n".to_vec();
    for head in heads {
        let tree = head.tree();
        bytes.extend([format!("{}tree {}\n", head.0, tree.len()).as_bytes(), &tree, b"\n"].concat());
    }
    [bytes, b"end\n".to_vec()].concat()
}

#[test]
fn one_lie_spoils_a_file_of_many_claims() {
    let truths = Vec::from_iter(truths(6, 6).filter(|truth| truth.n >= 4));
    let heads = Vec::from_iter(truths.iter().map(Head::of));
    assert_eq!(check(&joined(&heads)), Ok(()));
    for (index, truth) in truths.iter().enumerate() {
        let mut heads = heads.clone();
        heads[index] = lies(truth, 1).remove(0);
        assert_refused(&joined(&heads), &format!("n = {}", truth.n));
    }
}

#[test]
fn a_file_must_be_whole_and_claim_something() {
    let bytes = joined(&[Head::of(&Truth::find(Town, 3)), Head::of(&Truth::find(City, 5))]);
    (0..bytes.len()).for_each(|length| assert_refused(&bytes[..length], ""));
    assert_refused(&bytes.repeat(2), "after its end");
    assert_refused(&joined(&[]), "claims nothing");
    assert_refused(b"ntown certificate 1\ngiven 0\n0 0\nend\n", "claims nothing");
}

#[test]
fn an_altered_file_passes_only_if_it_is_still_true() {
    let mut random = Rng::with_seed(7);
    for truth in truths(8, 5) {
        let bytes = joined(&[Head::of(&truth)]);
        for bytes in (0..300).map(|_| altered(&bytes, &mut random)).filter(|bytes| check(bytes).is_ok()) {
            let file = Certificate::read(bytes).unwrap();
            let statement = &file.statements[0];
            let shapes = str::from_utf8(&file.bytes[statement.sets.clone()]).unwrap();
            let shapes = Vec::from_iter(shapes.split(';').map(Shape::parse));
            assert!(Truth::find(statement.problem, statement.n.0 as usize).bears_out(statement.cost.0, &shapes));
        }
    }
}

#[test]
fn absurd_numbers_are_refused() {
    let far = 1_000_000_000_000_000_000_i64;
    for (head, cause) in [
        ("town 0 0\n0".to_string(), "not positive"),
        ("town -1 0\n1".into(), "not positive"),
        ("town 1 0\n".into(), "n points"),
        ("town 1 0\n2 -1".into(), "malformed"),
        ("town 1000000000001 0\n1".into(), "too large"),
        ("space 1000000001 0\n1".into(), "too large"),
        (format!("city {} 0\n1", i64::MAX), "too large"),
        (format!("town {} 0\n1", u64::MAX), "too large"),
        (format!("town 1 {}\n1", i128::MIN), "claimed cost"),
        (format!("town 1 {}\n1", u128::MAX), "too large"),
        (format!("town 1 0\n{}", u64::MAX), "too long"),
        (format!("town 1 0\n1\ntree {}", u64::MAX), "cut short"),
        (format!("given {}\n0 0\nsites 1 0\n0 0", u64::MAX), "decimals"),
        ("given 18\n0 10\nsites 1 0\n0 10".into(), "too large"),
        (format!("given 0\n0 0;0 {}\nsites 1 0\n0 0", i64::MIN), "too large"),
        (format!("given 0\n{far} {far} {far};-{far} -{far} -{far}\nsites 1 0\n{far} {far} {far}"), "apart"),
        (format!("given 0\n0 0;0 {far}\nsites {} 0\n0 0", i64::MAX), "apart"),
        (format!("given 0\n0 0\nsites 1 {}\n0 0", i128::MIN), "claimed cost"),
        ("given 0\n0 0;0 0 1\nsites 1 0\n0 0".into(), "dimensions"),
        ("given 0\n0 0;0 0\nsites 3 0\n0 0;0 0;0 0".into(), "repeated"),
        ("sites 1 0\n0 0".into(), "just if"),
    ] {
        assert_refused(&Head(head + "\n").with(&[]), cause);
    }
}

#[test]
fn sites_as_far_apart_as_allowed_do_not_overflow() {
    let span = (1 << 61) / 3;
    let sites = [[0, 0, 0], [0, 0, 1], [0, 0, span - 2], [0, 0, span]];
    let head = Head::on_sites(&sites, &sites[..3], 0);
    assert_eq!(check(&head.with(&head.tree())), Ok(()));
    let lie = Head::on_sites(&sites, &sites[1..], 0);
    assert_refused(&lie.with(&lie.tree()), "no listed shape");
    // In space a chain triples each excess.
    let sites = sites.map(|[_, _, at]| [at.min(1), 0, at.min(span - 1)]);
    let head = Head::on_sites(&sites, &sites[1..], 0);
    for fineness in [1, 100] {
        assert_eq!(check(&head.with(&head.tree_by(Some(fineness), &[]))), Ok(()));
    }
}
