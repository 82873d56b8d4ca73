//! True claims pass, and false ones fail with the best trees that can be made for them.

use std::collections::BTreeSet;

use fastrand::Rng;
use ntown_check::file::Problem::{City, Space, Town};
use ntown_check::tree::{CHAIN, CHORDS, LISTED, PASS, RANKS};

use crate::brute::{Set, Shape, Truth, canonical, cost, for_each_subset, ranked_choices};
use crate::forge::{Head, check, lies};
use crate::{assert_refused, random_sites, truths};

#[track_caller]
fn assert_no_tree_helps(lie: &Head, true_tree: &[u8]) {
    assert_refused(&lie.with(true_tree), "");
    for fake_leaf in [&[LISTED][..], &[CHORDS, 0], &[PASS], &[]] {
        assert_refused(&lie.with(&lie.tree_faking(fake_leaf)), "");
    }
    for (fineness, fake_leaf) in [(1, &[CHAIN, 1][..]), (100, &[RANKS])] {
        assert_refused(&lie.with(&lie.tree_by(Some(fineness), fake_leaf)), "");
    }
}

/// The other tests try only down-sets. This one does not take that lemma on trust.
#[test]
fn all_subsets_of_small_grids_have_the_optima_of_the_down_sets() {
    let grids = [(Town, [1, 4, 4], 12), (City, [1, 4, 4], 12), (Town, [1, 5, 5], 6), (City, [1, 5, 5], 6)];
    for (problem, [depth, width, height], most) in grids.into_iter().chain([(Space, [3, 3, 3], 6)]) {
        let grid =
            Set::from_iter((0..depth * width * height).map(|k| [k / height / width, k / height % width, k % height]));
        for n in 1..=most {
            let truth = Truth::find(problem, n);
            let mut as_cheap = BTreeSet::new();
            for_each_subset(&grid, n, &mut Vec::new(), &mut |set| {
                if cost(problem, set) <= truth.cost {
                    as_cheap.insert(canonical(set));
                }
            });
            // Of the optimal 11-towns, one is five long.
            let fits =
                |set: &&Set| set.iter().all(|a| set.iter().all(|b| (0..3).all(|axis| a[axis] - b[axis] < width)));
            assert!(as_cheap.iter().eq(truth.optima.keys().filter(fits)), "{problem:?} {n}");
        }
    }
}

#[test]
fn true_claims_on_grids_pass() {
    for truth in truths(30, 14) {
        let head = Head::of(&truth);
        assert_eq!(check(&head.with(&head.tree())), Ok(()), "{head:?}");
        assert_eq!(check(&head.with(&head.tree_by(Some(2), &[]))), Ok(()), "{head:?}");
    }
}

#[test]
fn dearer_shapes_and_missing_ties_are_refused() {
    for truth in truths(24, 12) {
        let true_tree = Head::of(&truth).tree();
        let is_small = truth.n <= if truth.problem == Space { 7 } else { 12 };
        for lie in lies(&truth, if is_small { usize::MAX } else { 6 }) {
            assert!(lie.claim().is_ok() || is_small, "only its tree should give {lie:?} away");
            assert_no_tree_helps(&lie, &true_tree);
        }
    }
}

#[test]
fn a_wrong_cost_or_size_is_refused() {
    for truth in truths(10, 6) {
        for cost in [truth.cost - 1, truth.cost + 1] {
            let lie = Head::on_grid(truth.problem, truth.n, cost, &truth.shapes());
            assert_refused(&lie.with(&lie.tree()), "claimed cost");
        }
        let lie = Head::on_grid(truth.problem, truth.n + 1, truth.cost, &truth.shapes());
        assert_refused(&lie.with(&lie.tree()), "n points");
    }
}

#[test]
fn a_dearer_shape_cannot_hide_among_the_optima() {
    let truth = Truth::find(Town, 4);
    let lie = Head::on_grid(Town, 4, truth.cost, &[Shape::parse("2 2"), Shape::parse("3 1")]);
    assert_refused(&lie.with(&Head::of(&truth).tree()), "claimed cost");
}

#[test]
fn shuffled_columns_are_refused() {
    let mut random = Rng::with_seed(3);
    for truth in truths(16, 8).filter(|truth| truth.optima.len() == 1) {
        let true_tree = Head::of(&truth).tree();
        for _ in 0..20 {
            let mut shape = truth.shapes().remove(0);
            for slice in &mut shape.0 {
                // With an empty column, a dearer shape has just the counts of the optimum.
                slice.extend(random.bool().then_some(0));
                random.shuffle(slice);
            }
            let cost = cost(truth.problem, &shape.points());
            if cost > truth.cost {
                assert_no_tree_helps(&Head::on_grid(truth.problem, truth.n, cost, &[shape]), &true_tree);
            }
        }
    }
}

/// Two points with a hole between them have the counts of a domino, and no other down-set is in the way.
#[test]
fn counts_must_descend() {
    for (problem, shape) in [(Town, "0 1 1"), (City, "0 1 1"), (Space, "0 1 1"), (Space, "0/1/1")] {
        let shape = Shape::parse(shape);
        let lie = Head::on_grid(problem, 2, cost(problem, &shape.points()), &[shape]);
        assert_refused(&lie.with(&lie.tree()), "not centred");
    }
}

#[test]
fn a_shape_counts_once_however_it_is_turned() {
    for truth in truths(16, 9) {
        let true_tree = Head::of(&truth).tree();
        for (_, again) in truth.ranked.iter().take_while(|(cost, _)| *cost == truth.cost) {
            let shapes = [truth.shapes(), vec![again.clone()]].concat();
            let lie = Head::on_grid(truth.problem, truth.n, truth.cost, &shapes);
            assert_refused(&lie.with(&true_tree), "listed twice");
        }
    }
}

#[test]
fn a_cube_is_no_shape_of_the_plane() {
    // Its cost in space, and that of its shadow.
    for head in ["town 8 48", "town 8 32", "city 8 128"] {
        let lie = Head(format!("{head}\n2 2/2 2\n"));
        assert_refused(&lie.with(&lie.tree()), "too long");
    }
}

#[test]
fn only_optimal_choices_of_sites_pass() {
    let mut random = Rng::with_seed(4);
    for _ in 0..400 {
        let sites = random_sites(&mut random);
        let ranked = ranked_choices(&sites, random.usize(1..=sites.len()));
        let decimals = random.choice([0, 0, 1, 3, 18]).unwrap();
        let ties = ranked.partition_point(|(cost, _)| *cost == ranked[0].0);
        let head = Head::on_sites(&sites, &ranked[random.usize(..ties)].1, decimals);
        let true_tree = head.tree();
        assert_eq!(check(&head.with(&true_tree)), Ok(()), "{head:?}");
        assert_eq!(check(&head.with(&head.tree_by(Some(1), &[]))), Ok(()), "{head:?}");
        for (_, dearer) in ranked[ties..].iter().take(2) {
            assert_no_tree_helps(&Head::on_sites(&sites, dearer, decimals), &true_tree);
        }
    }
}

#[test]
fn chosen_sites_must_be_real_distinct_and_costed() {
    for (claim, cause) in [
        ("sites 2 1\n0 0;0 1", "no site"),
        ("sites 2 0\n0 0;0 0", "repeated"),
        ("sites 2 0\n0 0;-0 +0.0", "repeated"),
        ("sites 2 0\n0 0", "n points"),
        ("sites 4 18\n0 0;5 1;9 0", "n points"),
        ("sites 2 4.9\n5 1;9 0", "claimed cost"),
        ("sites 2 5.1\n5 1;9 0", "claimed cost"),
        ("sites 2 5.01\n5 1;9 0", "malformed"),
        ("town 1 0\n1", "just if"),
    ] {
        let lie = Head(format!("given 1\n0 0;5 1;9 0\n{claim}\n"));
        assert_refused(&lie.with(&lie.tree()), cause);
    }
}

#[test]
fn a_place_is_chosen_at_most_as_often_as_it_is_given() {
    let sites = [[0, 0, 0], [0, 5, 1], [0, 0, 0], [0, 9, 0]];
    let twice = Head::on_sites(&sites, &[sites[0]; 2], 0);
    assert_eq!(check(&twice.with(&twice.tree())), Ok(()));
    for chosen in [&[sites[0]; 3][..], &[sites[1]; 2], &[sites[0], sites[1], sites[0], sites[0]]] {
        let lie = Head::on_sites(&sites, chosen, 0);
        assert_refused(&lie.with(&lie.tree()), "more often");
    }
}
