//! `check` on the files in `data/points`, which are in the forms that common tools write.

use serde_json::Value;

use crate::support::{command, run};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/points");

/// Asserts the size and town cost, and returns the lines of standard error.
#[track_caller]
fn assert_reads(arguments: &str, n: u64, cost: &str) -> Vec<String> {
    let outcome =
        run(command(&format!("check --format json {arguments}")).current_dir(FOLDER), b"");
    let notes = outcome.stderr.lines().map(String::from).collect();
    let rows: Vec<Value> = serde_json::from_str(&outcome.success()).unwrap();
    assert!(rows[0]["n"] == n && rows[0]["cost"] == cost, "{arguments}: {}", rows[0]);
    notes
}

#[test]
fn each_form_is_read_and_named_in_one_line() {
    for (file, n, cost, summary) in [
        ("comment_first.txt", 6, "89", "a table without a header: 6 points"),
        ("R_V.csv", 6, "89", "a table with the header"),
        ("R_table.txt", 6, "89", "a table with the header"),
        ("pandas_noname.csv", 6, "89", "a table with the header ',0,1'"),
        ("pandas.md", 6, "89", "a table with the header"),
        ("xy_lists.json", 6, "89", "JSON: 6 points"),
        ("matlab.txt", 6, "89", "a list in brackets"),
        ("pari_mat.txt", 6, "89", "a list in brackets"),
        ("np_tuples.txt", 6, "89", "a list in brackets"),
        ("pic_X_dot.txt", 7, "40", "a picture of X"),
        ("pic_10.txt", 7, "40", "a matrix"),
        ("oeis_dot.txt", 7, "40", "a picture of o: 7 points, 1 title line skipped"),
        ("title_pic.txt", 7, "40", "a picture of #: 7 points, 1 title line skipped"),
        ("xyz.csv", 4, "40", "4 points in three dimensions"),
        ("xyz.json", 6, "98", "JSON: 6 points in three dimensions"),
        ("own_table.txt", 40, "3241", "ntown's results: 40 points"),
    ] {
        let notes = assert_reads(file, n, cost);
        assert!(matches!(&notes[..], [only] if only.contains(summary)), "{file}: {notes:?}");
    }
}

#[test]
fn a_file_with_missing_or_damaged_points_is_refused() {
    for (file, cause) in [
        ("np_trunc.txt", "line 4: '...' stands for missing points"),
        ("ellipsis.txt", "line 1: '...' stands for missing points"),
        ("label_first.txt", "line 1: there are 3 columns"),
        ("typo_first2.csv", "line 1: 'O' is not a number"),
        ("pic_top_centre.txt", "line 1: a picture is made of # and ., not 'X'"),
    ] {
        run(command(&format!("check {file}")).current_dir(FOLDER), b"").fails(1, cause);
    }
}

#[test]
fn an_ambiguous_file_warns_until_an_option_settles_it() {
    for (file, usual, other) in [
        ("pandas_tromino.csv", ("--no-header", 4, "8"), ("--header", 3, "4")),
        ("pic_dbl.txt", ("--cell-width 1", 14, "271"), ("--cell-width 2", 7, "40")),
    ] {
        let notes = assert_reads(file, usual.1, usual.2);
        assert!(notes[1].starts_with("warning: line 1") && notes[1].contains(other.0), "{notes:?}");
        for (option, n, cost) in [usual, other] {
            assert_eq!(assert_reads(&format!("{file} {option}"), n, cost).len(), 1);
        }
    }
}

#[test]
fn a_narrow_matrix_warns_that_it_may_be_coordinates() {
    for file in ["mat_space.txt", "mat.json"] {
        let notes = assert_reads(file, 7, "40");
        assert!(
            notes[0].contains("a matrix") && notes[1].contains("--read-as matrix"),
            "{notes:?}"
        );
        assert_eq!(assert_reads(&format!("{file} --read-as matrix"), 7, "40").len(), 1);
        assert_reads(&format!("{file} --columns x,y,z,c4"), 3, "4");
    }
}
