//! Which columns are read, what is said of the others, and the options that choose among them.

use super::*;

#[test]
fn a_header_says_which_column_is_x_in_every_form() {
    for text in [
        "row,col\n0,5\n",
        "# row col\n0 5\n",
        "Row Col\n0,5\n",
        "row_index;col_index\n0;5\n",
        "northing,easting\nm,m\n0,5\n",
        "Y(mm),X(mm)\n0,5\n",
        "PosY PosX\n0 5\n",
        "| lat | lon |\n|---|---|\n| 0 | 5 |\n",
        ",lat,lng\n7,0,5\n",
        "(row, col)\n(0, 5)\n",
        "[{\"latitude\": 0, \"longitude\": 5}]",
        "{\"row\": [0], \"col\": [5]}",
    ] {
        let (sites, notes) = sites_and_notes("", text);
        assert_eq!(sites, ":5,0,0", "{text:?}");
        assert!(notes.contains("x is '") && notes.contains("y is '"), "{text:?}: {notes}");
        assert_eq!(notes.contains("degrees"), text.contains("lat"), "{text:?}: {notes}");
    }
}

#[test]
fn prose_about_rows_and_columns_stays_prose() {
    assert_sites("", "# longitude and latitude\n1 2\n", ":1,2,0", "without a header");
    assert_sites("", "1 2\n# row col\n3 4\n", ":1,2,0 :3,4,0", "without a header");
    assert_sites("", "My town\n1,2\n", ":1,2,0", "1 title line skipped");
}

#[test]
fn a_header_that_is_not_understood_is_listed_and_its_remedy_works() {
    for (text, expected) in [
        ("name,u,v\na,1,2\n", "a:2,1,0"),
        ("#u v w\n1 2 3\n", ":2,1,0"),
        ("name u v\na 1 2\n", "a:2,1,0"),
        ("Survey\n\n| name | u | v |\n|---|---|---|\n| a | 1 | 2 |\n", "a:2,1,0"),
        (",u,v,w\n0,1,2,3\n", ":2,1,0"),
        ("u,v,note,w\n1,2,,3\n", ":2,1,0"),
        ("[{\"name\": \"a\", \"u\": 1, \"v\": 2}]", "a:2,1,0"),
        ("{\"name\": [\"a\"], \"u\": [1], \"v\": [2]}", "a:2,1,0"),
    ] {
        assert_refused("", text, "'u', 'v'");
        assert_refused("", text, "--x and --y");
        assert_refused("--x u --y typo", text, "--y names 'typo', and the columns are");
        assert_sites("--x V --y u", text, expected, "x is 'v', y is 'u'");
    }
    assert_refused("", "c0,c1\n1,2\n", "--x and --y");
    assert_sites("--x c1 --y c0", "c0,c1\n1,2\n", ":2,1,0", "x is 'c1'");
}

#[test]
fn two_columns_of_any_name_are_x_and_y_with_a_warning() {
    assert_sites("", "u,v\n1,2\n", ":1,2,0", "warning: line 1: this header does not name x and y");
    assert_sites("", "u,v,note\n1,2,\n", ":1,2,0", "ignored: 'note'");
    for flags in ["--x u --y v", "--header", "--no-header", "--columns x,y"] {
        let (sites, notes) = sites_and_notes(flags, "u,v\n1,2\n");
        assert!(sites == ":1,2,0" && !notes.contains("warning"), "{flags}: {notes}");
        assert_eq!(notes.contains("title"), flags == "--no-header", "{flags}: {notes}");
    }
}

#[test]
fn options_choose_among_columns_that_could_be_meant() {
    let both = "row,col,lat,lon\n1,2,3,4\n";
    assert_refused("", both, "choose among 'col', 'lon' with --x");
    assert_sites("--x col --y row", both, ":2,1,0", "ignored: 'lat', 'lon'");
    assert_sites("--x X", "x,y,X\n1,2,3\n", ":3,2,0", "ignored: 'x'");
    assert_sites("--z floor", "x,y,z,floor\n1,2,3,4\n", ":1,2,4", "ignored: 'z'");
    assert_sites("--x x --y y", "x,y,z\n1,2,3\n", ":1,2,0", "ignored: 'z'");
    assert_sites("--names b", "id,x,y,b\n7,1,2,c\n", "c:1,2,0", "names are 'b'; ignored: 'id'");
    assert_refused("--x y --y y", "x,y\n1,2\n", "one column cannot be two coordinates");
}

#[test]
fn a_row_is_never_taken_for_the_header_that_an_option_asks_for() {
    assert_refused("--x 1 --y 2", "a 1 2\nb 3 4\n", "--columns");
    assert_sites("--x 1 --y 2 --header", "0,1,2\n7,3,4\n", ":3,4,0", "ignored: '0'");
}

#[test]
fn every_ignored_column_is_named() {
    for (flags, text, ignored) in [
        ("", "x,y,a,b\n1,2,3,4\n", "(ignored: 'a', 'b')"),
        ("", ",x,y,\n0,1,2,\n", "(ignored: column 1)"),
        ("", "{\"x\":1,\"y\":2,\"up\":false}", "(ignored: 'up')"),
        ("--columns x,y,state", "1 2 down\n", "ignored: 'state')"),
    ] {
        assert_sites(flags, text, ":1,2,0", ignored);
    }
    let sparse = "[{\"x\":1,\"y\":2},{\"x\":3,\"y\":4,\"dead\":true}]";
    assert_sites("", sparse, ":1,2,0 :3,4,0", "ignored: 'dead'");
}

#[test]
fn where_keeps_rows_with_any_value_of_each_tested_column() {
    let flags = "--where state=idle --where state=mix --where rack=a";
    for (more, text) in [
        ("", "x,y,State,rack\n1,1,idle,a\n2,2,mix,a\n3,3,idle,b\n,,down,a\n"),
        ("--columns x,y,state,rack", "1 1 idle a\n2 2 mix a\n3 3 idle b\n4 4 down a\n"),
        ("", r#"{"x":[1,2,3,4],"y":[1,2,3,4],"state":["idle","mix","down",null],"rack":"a"}"#),
        (
            "",
            r#"[{"x":1,"y":1,"state":"idle","rack":"a"}, {"x":2,"y":2,"state":"mix","rack":"a"},
                {"x":3,"y":3,"state":"idle"}, {"x":4,"y":4}]"#,
        ),
    ] {
        assert_sites(&format!("{flags} {more}"), text, ":1,1,0 :2,2,0", "2 rows left out");
    }
}

#[test]
fn an_option_that_meets_nothing_is_never_passed_over() {
    let table = "x,y,state\n1,1,idle\n2,2,down\n";
    assert_refused("--where status=idle", table, "the columns are 'x', 'y', 'state'");
    assert_refused("--where state=Idle", table, "whose values include 'idle', 'down'");
    assert_refused("--where state=idle", "x,y,state\n1,1\n", "has 2 field(s)");
    assert_refused("--names host", table, "--names names 'host'");
    assert_sites("--where state=idle --where state=mxi", table, ":1,1,0", "no row has 'mxi'");
    for text in ["1,2\n", "(1,2)", "#.#\n", "NODE_COORD_SECTION\n1 0 0\n", "{\"points\":[[1,2]]}"] {
        assert_refused("--where state=idle", text, "--where needs a header");
        assert_refused("--x a --y b", text, "--x needs a header");
    }
}

#[test]
fn a_row_that_may_be_commented_out_is_warned_of() {
    for (flags, text) in [
        ("", "host,x,y\n//a,0,0\nb,1,1\n"),
        ("", "host x y\nb 1 1\n%a 0 0\n"),
        ("--columns host,x,y", "#a 0 0\nb 1 1\n"),
        ("", "#(0,0)\n(1,1)\n"),
    ] {
        assert!(sites_and_notes(flags, text).1.contains("may be commented out"), "{text:?}");
    }
    for (text, expected) in [("# a,0,0\nb,1,1\n", "b:1,1,0"), ("\"#a\",0,0\n", "#a:0,0,0")] {
        let (sites, notes) = sites_and_notes("", &format!("host,x,y\n{text}"));
        assert!(sites == expected && !notes.contains("warning"), "{sites} {notes}");
    }
}

#[test]
fn bits_under_a_header_may_be_a_table() {
    let text = "a,b,c,d\n0,1,0,0\n1,1,0,0\n";
    assert!(sites_and_notes("", text).1.contains("pass --read-as matrix, or --x and --y"));
    assert_sites("--x a --y b", text, ":0,1,0 :1,1,0", "ignored: 'c', 'd'");
}

#[test]
fn geojson_has_properties_for_columns_and_only_points() {
    let text = r#"{"type": "Feature", "id": 7, "properties": {"use": "farm", "longitude": 1},
        "geometry": {"type": "Point", "coordinates": [1, 2, 30]}}"#;
    assert_sites("--where use=farm", text, "7:1,2,0", "ignored: 'altitude'");
    assert_sites("--z altitude", text, "7:1,2,30", "degrees are not lengths");
    assert_refused("", r#"{"type":"LineString","coordinates":[[0,0],[1,1]]}"#, "is no Point");
}

#[test]
fn a_header_is_not_lost_among_titles() {
    assert_sites("", "id,u,v\n1,2\n", ":1,2,0", "has not as many fields as the rows");
    assert_sites("", "row,col,z\n(0,5,1)\n", ":5,0,1", "a list with the header");
    assert_sites("--columns y,x", "lat,lon\n1,2\n", ":2,1,0", "degrees are not lengths");
}

#[test]
fn a_hash_in_a_name_starts_no_comment() {
    assert_sites("", "x,y,name\n1,2,Plot #3\n3,4,b # c\n", "Plot #3:1,2,0 b:3,4,0", "2 points");
}
