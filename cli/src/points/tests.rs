use super::*;

/// The points, moved so that their least x and y are 0.
fn points_of(bytes: &[u8]) -> Vec<(i32, i32)> {
    let shown = String::from_utf8_lossy(bytes);
    let figures = read(bytes).unwrap_or_else(|error| panic!("{shown:?}: {error:#}"));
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
        "{\"name\": \"t\", \"points\": [{\"X\": -1, \"y\": 0}, {\"y\": 0, \"x\": 0, \"z\": 5}, [2, 1]]}",
        "{\"x\": -1, \"y\": 0}\n{\"x\": 0, \"y\": 0}\n{\"x\": 2, \"y\": 1}\n",
        "points = [\n(-1, 0),\n(0, 0), (2, 1),\n]",
        "My points (x, y)\n(-1; 0) (0; 0) (2,0; 1,0)",
        "array([[-1  0]\n [0 0]\n [2 1]])",
        "{{-1,0},{0,0},{2,1}}",
        "...#\n##..\n",
        "# My town\n\n  . . . #\n  # # . .\n",
        "   #\n##\n",
        "n = 3\ntown 8\n      ██\n▒▒██··\n",
    ] {
        assert_eq!(points_of(text.as_bytes()), expected, "{text:?}");
        let units = || text.encode_utf16();
        let marked: Vec<u8> =
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect();
        assert_eq!(points_of(&marked), expected, "{text:?}");
        assert_eq!(
            points_of(&units().flat_map(u16::to_be_bytes).collect::<Vec<_>>()),
            expected,
            "{text:?}"
        );
    }
    assert_eq!(points_of(b"St\xe4dtchen\nx,y\n\x961,0\n0,0\n2,1\n"), expected);
}

#[test]
fn each_fault_is_named_with_its_line() {
    for (text, message) in [
        ("0,0\n1,0\n\n0,0\n", "line 4: the point (0, 0) is repeated, from line 1"),
        ("x,y\n0,0\n0.5,1\n", "line 3: '0.5' is a fraction"),
        ("[[0,0],\n[1.0000000000000000001,0]]", "line 2: '1.0000000000000000001' is a fraction"),
        ("x;y\n1.000;2\n", "line 2: '1.000' has decimals or a thousands separator"),
        ("0,1000000001\n", "line 1: '1000000001' is beyond the limit"),
        ("1,0,0\n2,0,1\n", "line 1: there are 3 columns"),
        ("O,1\n0,0\n", "line 1: 'O' is not a number"),
        ("nan,1\n0,0\n", "line 1: 'nan' is not a number"),
        ("0,0\n1,1\ntotal,2\n", "line 3: 'total' is not a number"),
        ("x,y\n1,\n", "line 2: a coordinate is missing"),
        ("x,y\n1,0,2,0\n", "line 2: '1,0,2,0' has 4 field(s)"),
        ("id,x,y,z\n1,0,2\n", "line 2: '1,0,2' has 3 field(s)"),
        ("x,y,X\n1,0,2\n", "line 1: more than one column could be x"),
        ("5,5\nx,y\n1,0\n", "line 1: these numbers stand above the header"),
        ("x,y,note\n\n0,0,\"open\n1,0,b\n", "line 3: a quotation mark is not closed"),
        ("(0,0)\n(1,2,3)", "line 2: '1,2,3' is not one x and one y"),
        ("(0,0)\n1,2\n", "line 2: '1,2' stands outside a pair"),
        ("[[0,0],\n[1,2]", "line 1: '[' is not closed"),
        ("[{\"x\":0,\"y\":0},\n{\"x\":1,\"x\":2,\"y\":0}]", "line 2: '{\"x\":1,"),
        ("#o#\n###\n", "line 1: a picture is made of # and ., not 'o'"),
        ("##\n\n##\n", "line 2: a blank line"),
        ("# #\n# #\n", "line 1: a space may be"),
        ("n = 900\nscale 1:2\n████\n", "line 2: this drawing is scaled down"),
        ("n,objective,cost,cost_x3,shapes\n1,town,0,0,1\n", "print them with --shapes"),
        ("PK\u{3}\u{4}\0\0x", "Save a spreadsheet as CSV"),
        ("n,objective,shape,x,y\n2,town.,1,0,0\n2,town,1,0,1\n", "line 2: 'town.' is neither"),
        ("n,objective,shape,x,y\n2,town,1,0,0\n,town,1,0,1\n", "line 3: '' is no value for n"),
        ("x,y\n", "no points"),
    ] {
        let error = format!("{:#}", read(text.as_bytes()).expect_err(text));
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn no_input_panics_and_what_is_read_is_a_set() {
    let pieces = [
        "0",
        "1",
        "-7",
        ".",
        ",",
        ";",
        " ",
        "\t",
        "\n",
        "\n",
        "\"",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ":",
        "#",
        "# ",
        "x",
        "y",
        "x,y\n",
        "e9",
        "é",
        "██",
        "n = ",
        "\"x\":",
        "objective,cost_x3,columns\n",
        "n,objective,shape,x,y\n",
        "\u{2003}",
    ];
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..30_000 {
        let text: String =
            (0..rng.usize(..12)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        for figure in read(text.as_bytes()).into_iter().flatten() {
            accepted += 1;
            assert!(
                !matches!(figure, Figure::Points(points) if !points.is_sorted_by(|a, b| a < b)),
                "{text:?}"
            );
        }
    }
    assert!(accepted > 100);
}
