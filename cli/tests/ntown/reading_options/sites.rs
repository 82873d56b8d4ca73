//! Sites: exact decimals, lines and names, and the forms of other tools.

use super::*;

/// The decimals, and each site as `line:name:x,y,z`.
fn listed(flags: &str, text: &str) -> Result<(u32, String)> {
    let Listed { sets, decimals, .. } = read_exactly(text.as_bytes(), &options(flags))?.found;
    let shown =
        sets[0].iter().map(|it| format!("{}:{}:{},{},{}", it.line, it.name, it.x, it.y, it.z));
    Ok((decimals, shown.collect::<Vec<_>>().join(" ")))
}

#[test]
fn each_site_has_its_exact_place_line_and_name() {
    for (text, decimals, expected) in [
        ("0.1,2\n\n-3e-3,1.50e2\n", 3, "1::100,2000,0 3::-3,150000,0"),
        ("x;y\n0,5;1\n2;0.000000\n", 1, "2::5,10,0 3::20,0,0"),
        ("id,Site name,x,y,z\n7,\"a \"\"b\"\", c\",1,2,3\n", 0, "2:a \"b\", c:1,2,3"),
        (
            "[{\"x\":1,\"y\":2,\"name\":\"a\\u00e9\"},\n{\"id\":7,\"x\":0,\"y\":0}]",
            0,
            "1:aé:1,2,0 2:7:0,0,0",
        ),
        (
            "1000000000000000000 -1e18\n0 0\n",
            0,
            "1::1000000000000000000,-1000000000000000000,0 2::0,0,0",
        ),
        ("A machine\n.#\n#.\n", 0, "2::1,0,0 3::0,1,0"),
        ("type octile\nheight 2\nwidth 3\nmap\n@.T\nGWS\n", 0, "5::1,0,0 6::0,1,0 6::2,1,0"),
        (
            "NAME : t\nDIMENSION: 2\nNODE_COORD_SECTION\n 1 5.65e+02 2.5\n2 0 0\nEOF\n",
            1,
            "4:1:5650,25,0 5:2:0,0,0",
        ),
    ] {
        assert_eq!(listed("", text).unwrap(), (decimals, expected.into()), "{text}");
    }
    assert_eq!(listed("--columns name,y,x", "a 1 2\n").unwrap().1, "1:a:2,1,0");
}

#[test]
fn names_keep_their_characters_or_get_a_warning() {
    let name = "Baden–Baden 👨\u{200d}🔬";
    assert_eq!(
        listed("", &format!("name,x,y\n{name},–1,0\n")).unwrap().1,
        format!("2:{name}:-1,0,0")
    );
    let guessed = read_exactly(&b"name,x,y\nK\xf6ln,0,0\n"[..], &options("")).unwrap();
    assert!(guessed.found.sets[0][0].name == "Köln" && guessed.warnings[0].contains("garbled"));
}

#[test]
fn what_cannot_be_exact_or_whole_is_refused_with_its_line() {
    for (text, cause) in [
        ("0,0\n1e-19,0\n", "line 2: '1e-19' has more than 18 decimals"),
        (
            "0,0\n0.12345678901234567891,0\n",
            "line 2: '0.12345678901234567891' has more than 18 digits",
        ),
        (
            "1e-10,0\n1e9,0\n",
            "line 2: a coordinate is beyond the limit of ±100000000, since '1e-10' on line 1",
        ),
        ("0,0\n1e999,0\n", "line 2: a coordinate is beyond"),
        ("x;y\n950;1,000\n", "line 2: '1,000' has decimals or a thousands separator"),
        ("x,y,z\n0,0,1\n1,1,\n", "line 3: this point has no z"),
        (
            "type octile\nheight 3\nwidth 2\nmap\n..\n..\n",
            "2 row(s) follow the line 'map', and the height is 3",
        ),
        ("type octile\nheight 1\nwidth 2\nmap\n...\n", "line 5: this row has 3 cell(s)"),
        ("type octile\nheight 1\nwidth 2\nmap\n.#\n", "line 5: a map is made of"),
        (
            "DIMENSION : 3\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n",
            "line 1: DIMENSION is '3', and 2 node(s)",
        ),
        ("NODE_COORD_SECTION\n1 0 0\n2 1\n", "line 3: '2 1' is not a node's"),
        ("EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n", "no coordinates"),
    ] {
        let message = listed("", text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}
