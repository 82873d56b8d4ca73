//! Pictures whose points the user names with `--marks`.

use super::*;

#[test]
fn each_refused_picture_names_marks_and_is_then_read() {
    for (marks, text) in [
        ("1", "X1\n12\n"),
        ("1", "01\n12\n"),
        ("F", "BF\nFB\n"),
        ("#", "X#\n#o\n"),
        ("é1", "-é\n1-\n"),
        (".", "type octile\nheight 2\nwidth 2\nmap\n#.\n.G\n"),
    ] {
        assert_refused("", text, "--marks");
        assert_sites(&format!("--marks {marks}"), text, ":1,0,0 :0,1,0", "2 points");
    }
    assert_refused("--marks 7", "#.\n", "none of the characters '7'");
}

#[test]
fn padding_is_never_taken_for_cells() {
    for (text, remedy) in [
        ("X 1 1\n1 X X\n", "--cell-width 2"),
        ("   1 1\n 1\n", "--cell-width 2"),
        ("X,1,1\n1,11,\n", "--read-as matrix"),
        ("X\t1\t1\n1\t2\t2\n", "--read-as matrix"),
    ] {
        assert_refused("--marks 1", text, remedy);
        assert_sites(&format!("--marks 1 {remedy}"), text, ":1,0,0 :2,0,0 :0,1,0", "3 points");
    }
    assert_refused("--marks F", "F B F\nB B F\n", "--cell-width 2");
}

#[test]
fn a_title_is_a_row_with_a_warning_until_it_is_skipped() {
    let text = "Wafer 1\n.1\n1X\n";
    assert_sites("--marks 1", text, ":6,0,0 :1,1,0 :0,2,0", "--skip-lines");
    assert_sites("--marks 1 --skip-lines 1", text, ":1,0,0 :0,1,0", "1 title line skipped");
}
