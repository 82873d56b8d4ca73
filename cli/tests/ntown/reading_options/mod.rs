//! What each form gives, and what the options change.

mod columns;
mod faults;
mod marks;
mod numbers;
mod sites;

use anyhow::Result;
use clap::Parser;
use ntown_cli::ReadFlags;
use ntown_formats::points::*;

fn read_with(flags: &str, bytes: &[u8]) -> Result<Reading<Vec<Figure>>> {
    read(bytes, &options(flags))
}

fn options(flags: &str) -> ReadOptions {
    #[derive(Parser)]
    struct Call {
        #[command(flatten)]
        flags: ReadFlags,
    }
    Call::parse_from(["check"].into_iter().chain(flags.split_whitespace())).flags.options()
}

/// Each site as `name:x,y,z`, and all that the user is told.
#[track_caller]
fn sites_and_notes(flags: &str, text: &str) -> (String, String) {
    let reading = read_exactly(text.as_bytes(), &options(flags))
        .unwrap_or_else(|error| panic!("{flags} {text:?}: {error:#}"));
    let Listed { sets, decimals, .. } = reading.found;
    let shown = sets[0].iter().map(|site| {
        let point = [site.x, site.y, site.z];
        let point = point.map(|at| ntown_common::text::decimal(at.into(), decimals));
        format!("{}:{}", site.name, point.join(","))
    });
    let notes = [vec![reading.summary], reading.warnings].concat();
    (shown.collect::<Vec<_>>().join(" "), notes.join("\nwarning: "))
}

#[track_caller]
fn assert_sites(flags: &str, text: &str, expected: &str, note: &str) {
    let (sites, notes) = sites_and_notes(flags, text);
    assert_eq!(sites, expected, "{flags} {text:?}");
    assert!(notes.contains(note), "{flags} {text:?}: {notes}");
}

#[track_caller]
fn assert_refused(flags: &str, text: &str, cause: &str) {
    let error = format!("{:#}", read_exactly(text.as_bytes(), &options(flags)).expect_err(text));
    assert!(error.contains(cause), "{flags} {text:?}: {error}");
}

/// The points, moved so that their least x and y are 0.
fn points_of(flags: &str, bytes: &[u8]) -> Vec<(i32, i32)> {
    let shown = String::from_utf8_lossy(bytes);
    let Reading { found: figures, .. } =
        read_with(flags, bytes).unwrap_or_else(|error| panic!("{shown:?}: {error:#}"));
    let [Figure::Points(points)] = &figures[..] else { panic!("{shown:?}: {figures:?}") };
    let lowest = points.iter().map(|point| point.1).min().unwrap();
    points.iter().map(|(x, y)| (x - points[0].0, y - lowest)).collect()
}

#[test]
fn every_form_gives_the_same_points() {
    let expected = [(0, 0), (1, 0), (3, 1)];
    for text in [
        "-1,0\n0,0\n2,1",
        "x,y\r\n-1,0\r\n0,0\r\n2,1\r\n\u{1a}",
        "\u{feff}X;Y\r\u{2212}1,0;0,0\r0,0;0\r\r;\r2;1\r",
        "My town, 2026: x and y\n\nid\t Y \t\"x\"\tnote\n7\t0\t-1.0\t\n8\t0\t+0\t\"a\nb\"\n9\t1\t2\tc\n",
        "sep=;\nname;X coordinate;Y coordinate\n\"a;b\";-1;0\nb;0;0\nc;2;1\n",
        "# x y\n-1.000000e+00 0.000000e+00\n0 0\n# a remark\n2.0e0   10e-1\n",
        "Town of 3 points\ncol,row\n\"-1\",\"0\"\n0, 0,\n2,\t1\n",
        "-1.000 0.000\n0.000 0.000\n2.000 1.000\n",
        "[[-1, 0], [0, 0],\n [2, 1]]",
        "[[\"-1\", \"0\"], [0, 0], [2.0, 1]]",
        "{\"name\": \"t\", \"points\": [{\"X\": -1, \"y\": 0}, {\"y\": 0, \"x\": 0, \"z\": 0}, [2, 1]]}",
        "{\"x\": -1, \"y\": 0}\n{\"x\": 0, \"y\": 0}\n{\"x\": 2, \"y\": 1}\n",
        "points = [\n(-1, 0),\n(0, 0), (2, 1),\n]",
        "My points (x, y)\n(-1; 0) (0; 0) (2,0; 1,0)",
        "array([[-1  0]\n [0 0]\n [2 1]])",
        "{{-1,0},{0,0},{2,1}}",
        "x,y,z\n-1,0,7\n0,0,7.0\n2,1,7 # last\n",
        "x,y,z\n-1,0,0.5\n0,0,0.5\n2,1,0.5\n",
        "Survey of May 3, 2026\nV1 V2\n-1 0 # first (of 3)\n0 0\n2 1\n",
        "   x  y\n0 -1  0\n1  0  0\n2  2  1\n",
        "\"V1\" \"V2\"\n\"1\" -1 0\n\"2\" 0 0\n\"3\" 2 1\n",
        "name x y\n\"town hall\" -1 0\nb 0 0\nc 2 1\n",
        ",-1,0\n,0,0\n,2,1\n",
        "{\"x\": [-1, 0, 2], \"y\": [0, 0, 1], \"z\": [4, 4, 4]}",
        "[(-1, 0, 2), (0, 0, 2), # (5, 5, 2)\n(2, 1, 2)].",
        "[Point(-1, 0), Point(0, 0), Point(2, 1)]",
        "P = [-1,0;0,0;2,1];",
        "A 4 x 2 town\n{points: [[-1,0],[0,0],[2,1]]}",
        "```csv\nx,y,z order\n-1,0,1\n0,0,2\n2,1,3\n```\n",
        "// exported\n{\"x\": [-1, 0, 2], \"y\": [0, 0, 1]}",
        "[-1 0\n0 0\n2 1]",
        "{\"points\": [[0, 0, 0, 1], [1, 1, 0, 0]]}",
        "...#\n##..\n",
        "# My town\n\n  . . . #\n  # # . .\n",
        "   #\n##\n",
        "n = 3\ntown 8\n      ██\n▒▒██··\n",
    ] {
        assert_eq!(points_of("", text.as_bytes()), expected, "{text:?}");
        let units = || text.encode_utf16();
        let marked: Vec<u8> =
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect();
        assert_eq!(points_of("", &marked), expected, "{text:?}");
        assert_eq!(
            points_of("", &units().flat_map(u16::to_be_bytes).collect::<Vec<_>>()),
            expected,
            "{text:?}"
        );
    }
    assert_eq!(points_of("", b"St\xe4dtchen\nx,y\n\x961,0\n0,0\n2,1\n"), expected);
}

#[test]
fn options_settle_what_the_file_leaves_open() {
    for (flags, text) in [
        ("--header", "0,1\n0,0\n1,0\n3,1\n"),
        ("--skip-lines 2", "Route 6 1\n\n0,0\n1,0\n3,1\n"),
        ("--columns id,y,x", "a 0 0\nb 0 1\nc 1 3\n"),
        ("--columns x,y,floor", "x,y,z\n0,0,1\n1,0,2\n3,1,3\n"),
        ("--cell-width 2", "      ##\n####\n"),
        ("--cell-width 2", "      #\n# #\n"),
        ("--read-as matrix", "0001\n1100\n"),
    ] {
        assert_eq!(points_of(flags, text.as_bytes()), [(0, 0), (1, 0), (3, 1)], "{flags}");
    }
    assert_eq!(points_of("--read-as list", b"[[0,1,0],[1,1,0]]").len(), 2);
    assert_eq!(points_of("--read-as matrix", b"[[0,1,0],[1,1,0]]").len(), 3);
    assert_eq!(points_of("--read-as list", b"[0,0;1,0]").len(), 2);
    assert!(read_with("", b"[0,0;1,0]").unwrap().warnings[0].contains("--read-as list"));
}

#[test]
fn titles_are_counted_however_many_there_are() {
    let titles = "A line of prose\n".repeat(2000);
    for points in ["0,0\n1,0\n", "id,x,y\na,0,0\nb,1,0\n", "(0,0) (1,0)", "#.#\n"] {
        let summary = read_with("", (titles.clone() + points).as_bytes()).unwrap().summary;
        assert!(
            summary.ends_with(&format!(
                "2 points, {} title lines skipped",
                ntown_common::text::grouped(2000u64)
            )),
            "{summary}"
        );
    }
    let error = read_with("", (titles + "0,0\n0,0\n").as_bytes()).unwrap_err().to_string();
    assert_eq!(error, "line 2002: the point (0, 0) is repeated, from line 2001");
}
