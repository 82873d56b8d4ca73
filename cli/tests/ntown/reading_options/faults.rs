//! Damaged files are refused with their line and cause.

use super::*;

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
        ("x\n0\n1\n", "line 2: '0' is not one x and one y"),
        ("Title\n[{\"x\":0,\"y\":0},\n]", "line 3: it is not valid JSON"),
        ("NA,NA\n0,0\n", "line 1: 'NA' is not a number"),
        ("#REF!,#REF!\n0,0\n", "line 1: '#REF!' is not a number"),
        ("Towns\nthe hall 0 0\n1 0\n", "pass --skip-lines 2"),
        ("centre x=0 y=0\n1 0\n", "line 1: there are 3 columns"),
        ("oXo\n###\n", "line 1: a picture is made of # and ., not 'o'"),
        ("0,0\n...\n9,0\n", "line 2: '...' stands for missing points"),
        ("x,y\n0,0\n…,…\n", "line 3: '…' stands for missing points"),
        ("[..., (1,0)]", "line 1: '...' stands for missing points"),
        ("(0,0), (1,0), ...", "line 1: '...' stands for missing points"),
        ("[{\"x\":0,\"y\":0},\n...]", "line 2: '...' stands for missing points"),
        ("[None, (1,0)]", "line 1: 'None,' stands outside a pair"),
        ("(0,0,0)\n(0,0,2)\n(0,0,2)", "line 3: the point (0, 0, 2) is repeated"),
        ("pos_x,pos_y,pos_z\n0,0,0.5\n1,0,0.25\n", "line 2: '0.5' is a fraction"),
        ("{\"x\":0,\"y\":0,\"z\":1}\n{\"x\":1,\"y\":0}", "line 2: this point has no z"),
        ("{\"x\":[0,1],\n\"y\":[0]}", "line 2: y has 1 value(s), and x 2"),
        ("[[0,1,0],[1,1,0]]", "--read-as list or --read-as matrix"),
        ("0110\n011\n", "line 2: this row of a matrix has 3 cell(s)"),
        ("0,1\n0,0\n0,1\n", "pass --header"),
        ("n = 3\n██##\n", "line 2: a drawing is made of █, not '#'"),
        ("n  objective  cost_x3  columns\n4  town  24  2 1\n", "line 2: this row does not end"),
    ] {
        let error = format!("{:#}", read_with("", text.as_bytes()).expect_err(text));
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn one_wrong_character_never_drops_a_point_in_silence() {
    for text in ["10,0\n21,5\n32,7\n", "10 0\n21 5\n32 7\n", "(10,0)\n(21,5)\n(32,7)\n"] {
        for at in 0..text.len() {
            for typo in ["O", "l", "x", "?", "=", ":", "é", "abc", "\"", ""] {
                let damaged = [&text[..at], typo, &text[at + 1..]].concat();
                let size = read_with("", damaged.as_bytes()).map(|read| read.found[0].size());
                assert!(matches!(size, Ok(3) | Err(_)), "{damaged:?}");
            }
        }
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
        "np.int64(",
        "...",
        "o",
        "|",
        "=",
        "row,col\n",
        "a b\n",
        "--",
        "9.5",
    ];
    let more_options = ["", "", "", "--marks 1é", "--x a --y b", "--round 0", "--where x=1"];
    let more_options = more_options.map(options);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..30_000 {
        let text: String =
            (0..rng.usize(..12)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let options = ReadOptions {
            read_as: rng
                .choice([
                    None,
                    None,
                    None,
                    Some(Form::Picture),
                    Some(Form::Matrix),
                    Some(Form::List),
                ])
                .flatten(),
            header: rng.u8(..8) == 0,
            cell_width: rng.choice([None, Some(2)]).flatten(),
            skip_lines: rng.usize(..8) / 7,
            ..rng.choice(&more_options).unwrap().clone()
        };
        for figure in read(text.as_bytes(), &options).into_iter().flat_map(|reading| reading.found)
        {
            accepted += 1;
            assert!(
                !matches!(figure, Figure::Points(points) if !points.is_sorted_by(|a, b| a < b)),
                "{text:?}"
            );
        }
    }
    assert!(accepted > 100);
}
