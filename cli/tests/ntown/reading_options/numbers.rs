//! Rounding, and marks that may part thousands.

use super::*;

#[test]
fn rounding_is_exact_and_takes_halves_away_from_zero() {
    for (number, decimals, expected) in [
        ("0.30000000000000004", 6, "0.3"),
        ("0.29999999999999999999999999", 18, "0.3"),
        ("2.5", 0, "3"),
        ("-2.5", 0, "-3"),
        ("-0.4", 0, "0"),
        ("99.96", 1, "100"),
        ("1.2949", 2, "1.29"),
        (".5", 0, "1"),
        ("5e-3", 2, "0.01"),
        ("5e-4", 2, "0"),
        ("6.123e-17", 6, "0"),
        ("12e2", 1, "1200"),
    ] {
        let flags = format!("--round {decimals}");
        assert_sites(&flags, &format!("{number} 0\n"), &format!(":{expected},0,0"), "rounded to");
    }
    assert_eq!(points_of("--round 0", b"0.1 0\n1.999 0.7\n"), [(0, 0), (2, 1)]);
}

#[test]
fn round_is_advised_only_where_it_helps() {
    let text = "0.30000000000000004 0\n999.99999999999999 1\n";
    assert_refused("", text, "--round 15,");
    assert_sites("--round 15", text, ":0.3,0,0 :999.99999999999999,1,0", "2 points");
    assert_refused("", "1e-19 0\n", "--round 6");
    assert_refused("", "0.12345678901234567891 0\n", "--round 6");
    for text in ["0.5 1e19\n", "0.5 12345678901234567891\n"] {
        let error = read_exactly(text.as_bytes(), &options("")).unwrap_err();
        assert!(!format!("{error:#}").contains("--round"), "{error:#}");
    }
}

#[test]
fn a_decimal_mark_vouches_for_its_own_kind_alone() {
    for text in ["1,000;0.5\n", "1.000;0,5\n", "1,000;2.000\n", "0,5;1,000\n0.5;1\n"] {
        assert_refused("", text, "mix the marks ',' and '.'");
    }
    let on_grid = read_with("", b"1,000;2.0\n").unwrap_err().to_string();
    assert!(on_grid.contains("mix the marks"), "{on_grid}");
    assert_sites("", "1,500;2,250\n", ":1.5,2.25,0", "is read as having decimals");
    for text in ["1,250;0,5\n", "1.250;0.5\n", "1.250;0.500\n"] {
        let (sites, notes) = sites_and_notes("", text);
        assert!(sites == ":1.25,0.5,0" && !notes.contains("warning"), "{text}: {notes}");
    }
}
