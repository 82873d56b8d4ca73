//! `draw`, `plot`, `check` and `approx`.

mod point_files;

use serde_json::Value;

use crate::support::{command, ntown, run};

fn check(input: &str) -> Vec<Value> {
    serde_json::from_str(&run(&mut command("check - --format json"), input.as_bytes()).success())
        .unwrap()
}

#[test]
fn check_gives_costs_gaps_and_a_verdict() {
    let csv = run(&mut command("check --format csv"), b"###\n").success();
    assert_eq!(
        csv,
        "shape,n,objective,cost,cost_x3,mean_distance,optimum,gap,gap_percent,optimal\n\
         1,3,town,4,12,1.333333,4,0,0.0000,true\n\
         1,3,city,6,18,1.333333,5.666667,0.333333,5.8824,false\n"
    );
    assert_eq!(check("-1e9,-1e9\n1e9,1e9\n")[0]["cost"], "4000000000");
    run(&mut command("check"), b"0,0\n0,0\n").fails(1, "line 2: the point (0, 0) is repeated");
    ntown("check no-such-file").fails(1, "cannot read no-such-file");
}

#[test]
fn check_reads_back_whatever_ntown_exports() {
    for (export, shapes) in [
        ("draw 3 72 --objective both --axes", 5),
        ("draw 3 72 --objective both --format points", 6),
        ("solve 3 72 --objective both --format json", 6),
        ("solve 3 72 --objective both --format csv --shapes", 6),
        ("solve 3 72 --objective both --shapes", 6),
        ("solve 1e7 --format json", 1),
    ] {
        let rows = check(&ntown(export).success());
        assert_eq!(rows.len(), 2 * shapes, "{export}");
        assert!(
            rows.chunks(2).all(|pair| pair.iter().any(|row| row["optimal"] == true)),
            "{export}"
        );
    }
}

#[test]
fn draw_refuses_what_it_cannot_show() {
    ntown("draw 5 --continuous").fails(2, "needs SVG");
    ntown("draw 5 --output town.png").fails(2, "cannot write .png");
    ntown("draw 1..1e6").fails(2, "at most 2000 sizes");
}

#[test]
fn pictures_are_small_and_have_only_finite_numbers() {
    for arguments in [
        "draw 1e8 --continuous --axes --format svg",
        "draw 1 --continuous --axes --format svg",
        "plot 1",
        "plot 1..300",
        "plot 1 1e3 1e6 --objective city",
    ] {
        let svg = ntown(arguments).success();
        assert!(
            svg.starts_with("<svg ") && svg.ends_with("</svg>\n") && svg.len() < 40_000,
            "{arguments}"
        );
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{arguments}");
    }
}

#[test]
fn heuristics_are_marked_and_never_beat_the_optimum() {
    let outcome = ntown("approx 1..120 --objective both --gap --format json");
    assert!(outcome.stderr.contains("NOT PROVEN"));
    let rows: Vec<Value> = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(rows.len() == 480 && rows.iter().all(|row| row["proven"] == false));
    assert!(
        rows.iter().any(|row| row["gap"] != "0")
            && rows[100..].iter().all(|row| row["gap_percent"].as_f64().unwrap() < 2.0)
    );
    // Each shape has its size, and the cost that is printed for it.
    for (row, checked) in rows.iter().zip(check(&outcome.stdout).chunks(2)) {
        let same = checked.iter().find(|own| own["objective"] == row["objective"]).unwrap();
        assert!(["n", "cost_x3", "gap"].iter().all(|name| same[name] == row[name]), "{row}");
    }
}

#[test]
fn a_picture_reuses_a_stored_run_that_has_its_sizes() {
    let mut folder = crate::support::Cluster::stopped("");
    folder.ntown("solve 1..30 --method dp --data-dir data").success();
    for picture in ["draw 5", "plot 10..30 --objective town"] {
        let reused = folder.ntown(&format!("{picture} --data-dir data")).success();
        assert_eq!(reused, ntown(picture).success());
    }
    folder.restart();
    assert_eq!(folder.ntown("runs").success().lines().count(), 2);
}

/// Each text of the picture that starts with `start`, as its left, its right and its baseline.
fn places_of(svg: &str, start: &str) -> Vec<[f64; 3]> {
    let place = |line: &str| {
        let (attributes, text) =
            line.strip_prefix("<text ")?.strip_suffix("</text>")?.split_once('>')?;
        let values: Vec<&str> = attributes.split('"').collect();
        let x: f64 = values[1].parse().unwrap();
        let width = 7.0 * text.len() as f64;
        let left = if values[5] == "end" { x - width } else { x };
        text.starts_with(start).then(|| [left, left + width, values[3].parse().unwrap()])
    };
    svg.lines().filter_map(place).collect()
}

#[test]
fn every_chosen_name_is_legible_and_a_dot_gets_a_detail() {
    let hamlet = "1.5,2.75 2.25,3.5 3,2.5 2.5,1.25 0.5,12.25 1250.5,9.75 -7.5,8.125";
    let street = "0,0 0.01,0 0.02,0 0.03,0 0.04,0 0.05,0 0.06,0 90,0";
    let spread = "0.5,0 40,30 80,60.25";
    for (points, n, has_detail) in
        [(hamlet, 4, true), (street, 7, true), (street, 8, false), (spread, 3, false)]
    {
        let lines =
            points.split(' ').map(|point| format!("Place {point},{point}\n").replacen(',', " ", 1));
        let sites = format!("name,x,y\n{}", lines.collect::<String>());
        let mut draw = command(&format!("draw {n} --sites - --format svg"));
        let svg = run(&mut draw, sites.as_bytes()).success();
        assert_eq!(svg.contains("magnified"), has_detail, "{svg}");
        let names = places_of(&svg, "Place");
        assert_eq!(names.len(), n, "{svg}");
        for (index, [left, right, y]) in names.iter().enumerate() {
            let covers = |other: &[f64; 3]| {
                (other[2] - y).abs() < 11.0 && other[0] < *right && *left < other[1]
            };
            assert!(*left >= 0.0 && *y >= 9.0 && !names[..index].iter().any(covers), "{svg}");
        }
    }
}

/// `.ci/test-tikz` compiles such pictures.
#[test]
fn tikz_too_large_for_a_page_comes_in_short_rows() {
    let pictures = |tikz: &str| tikz.matches("\\begin{tikzpicture}").count();
    assert_eq!(pictures(&ntown("draw 2..21 --format tikz").success()), 1);
    let many = ntown("draw 1..80 --format tikz").success();
    assert!(pictures(&many) > 10 && many.contains("{$n = 80$}"));
    let large = ntown("draw 10000..10009 --format tikz").success();
    assert!(pictures(&large) >= 10 && large.matches(" -- ").count() < 5000);
}
