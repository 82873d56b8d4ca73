//! The options and the verdict. Nothing is printed as proved until the whole file has passed.

use std::ffi::OsString;
use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use ntown_check::file::{Certificate, Problem, Statement};
use ntown_check::{Refusal, require, tree};

const USAGE: &str = "Usage: ntown-check FILE [--part I/N] [--threads N]

Checks a certificate of `ntown certify`, on all cores or on up to 1024 threads. --part checks only share I of N.
The exit status is 0 only if all that it prints is proved, 1 for a refused file, and 2 for a wrong call.";
const COSTS: &str = "A cost sums the Manhattan distances of all pairs, or for squares integrates them.";
const ON_GRID: &str = "Congruent shapes count as one. NOT proved: anything about other sizes.";
const ON_SITES: &str = "The sites are on line 3 of the file. NOT proved: that a set is the only or earliest optimum.";

struct Call<'a> {
    path: &'a OsString,
    part: usize,
    parts: usize,
    threads: usize,
}

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (text, status) = match parse(&arguments).map(run) {
        Some(Ok(verdict)) => (verdict, 0),
        Some(Err(cause)) => (format!("REFUSED: {cause}.\nNothing is proved. That does not make a claim false."), 1),
        None => (USAGE.into(), if arguments == ["--help"] || arguments == ["-h"] { 0 } else { 2 }),
    };
    let written = if status == 0 { writeln!(stdout(), "{text}") } else { writeln!(stderr(), "{text}") };
    ExitCode::from(if written.is_ok() { status } else { status.max(1) })
}

fn parse(arguments: &[OsString]) -> Option<Call<'_>> {
    let mut path = None;
    let mut share = ("1", "1");
    let mut threads = std::thread::available_parallelism().map_or(1, usize::from).min(1024);
    let mut arguments = arguments.iter();
    while let Some(argument) = arguments.next() {
        match &*argument.to_string_lossy() {
            "--part" => share = arguments.next()?.to_str()?.split_once('/')?,
            "--threads" => threads = arguments.next()?.to_str()?.parse().ok()?,
            other if other.starts_with('-') || path.is_some() => return None,
            _ => path = Some(argument),
        }
    }
    let call = Call { path: path?, part: share.0.parse().ok()?, parts: share.1.parse().ok()?, threads };
    ((1..=call.parts).contains(&call.part) && (1..=1024).contains(&threads)).then_some(call)
}

fn run(Call { path, part, parts, threads }: Call) -> Result<String, Refusal> {
    let unreadable = |error| format!("cannot read the file: {error}");
    // A device could give bytes without end.
    require(std::fs::metadata(path).map_err(unreadable)?.is_file(), "that is no ordinary file")?;
    let file = Certificate::read(std::fs::read(path).map_err(unreadable)?)?;
    tree::check(&file, part - 1, parts, threads)?;
    if parts > 1 {
        return Ok(format!(
            "Part {part} of {parts} has no fault. That proves NOTHING until all {parts} pass on this file."
        ));
    }
    let proved: String = file.statements.iter().map(|statement| describe(&file, statement)).collect();
    Ok(format!("{proved}{COSTS} {}", if file.sites.is_some() { ON_SITES } else { ON_GRID }))
}

fn describe(file: &Certificate, Statement { problem, n, written_cost: cost, sets, .. }: &Statement) -> String {
    let shapes = file.bytes[sets.clone()].split(|&byte| byte == b';').count();
    let all = format!("the optimal shapes are exactly the {shapes} listed");
    let sites = file.sites.as_ref().map_or(0, |sites| sites.points.len());
    let claim = match problem {
        Problem::Town => format!("points of the plane grid cost at least {cost}, and {all}"),
        Problem::City => format!("unit squares of the plane grid cost at least {cost}/3, and {all}"),
        Problem::Space => format!("points of the grid in space cost at least {cost}, and {all}"),
        Problem::Sites => format!("of the {sites} sites cost at least {cost}, and the listed set has that cost"),
    };
    format!("PROVED: any {} {claim}.\n", n.0)
}
