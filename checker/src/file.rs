//! Cuts a file into its parts. All but the trees is plain text:
//!
//!     ntown certificate 1
//!     given DECIMALS               only for sites: this line and the next
//!     X Y;X Y;…
//!     PROBLEM N COST               any number of claims, each with these four parts
//!     SETS
//!     tree LENGTH
//!     that many bytes, and a line feed
//!     end

use std::ops::Range;

use crate::claim::Sites;
use crate::number::{Int, Wide};
use crate::{Refusal, require};

const CUT_SHORT: &str = "the file is cut short";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Town,
    City,
    Space,
    Sites,
}

/// A claim as the file states it. The ranges are of the file's bytes.
pub struct Statement {
    pub problem: Problem,
    pub n: Int,
    /// A city's is tripled. On sites it counts units of their last decimal.
    pub cost: Wide,
    pub written_cost: String,
    pub sets: Range<usize>,
    pub tree: Range<usize>,
}

pub struct Certificate {
    pub bytes: Vec<u8>,
    pub sites: Option<Sites>,
    /// How many the sites and their costs have.
    pub decimals: usize,
    pub statements: Vec<Statement>,
}

impl Certificate {
    pub fn read(bytes: Vec<u8>) -> Result<Certificate, Refusal> {
        let mut lines = Lines { bytes: &bytes, at: 0 };
        require(lines.next() == Ok("ntown certificate 1"), "this is no certificate of format 1")?;
        let mut line = lines.next()?;
        let mut decimals = 0;
        let mut sites = None;
        if let Some(given) = line.strip_prefix("given ") {
            decimals = number(given, 0)?;
            require(decimals <= 18, "the sites have more than 18 decimals")?;
            sites = Some(Sites::read(lines.next()?, decimals)?);
            line = lines.next()?;
        }
        let mut statements = Vec::new();
        while line != "end" {
            statements.push(lines.statement(line, decimals)?);
            line = lines.next()?;
        }
        require(lines.at == bytes.len(), "the file goes on after its end")?;
        require(!statements.is_empty(), "the file claims nothing")?;
        Ok(Certificate { bytes, sites, decimals, statements })
    }
}

struct Lines<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Lines<'a> {
    fn next(&mut self) -> Result<&'a str, Refusal> {
        let rest = self.bytes.get(self.at..).ok_or(CUT_SHORT)?;
        let length = rest.iter().position(|&byte| byte == b'\n').ok_or(CUT_SHORT)?;
        self.at += length + 1;
        text(&rest[..length])
    }

    fn statement(&mut self, head: &str, decimals: usize) -> Result<Statement, Refusal> {
        let [problem, n, cost] = head.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            return Err("a claim does not start with its problem, n and cost".into());
        };
        let problem = match problem {
            "town" => Problem::Town,
            "city" => Problem::City,
            "space" => Problem::Space,
            "sites" => Problem::Sites,
            _ => return Err("a claim is of an unknown problem".into()),
        };
        let sets = self.at..self.at + self.next()?.len();
        let length = number(self.next()?.strip_prefix("tree ").ok_or("a claim has no tree")?, 0)?;
        let tree = self.at..self.at.saturating_add(length);
        self.at = tree.end;
        require(self.next()?.is_empty(), "a tree is longer than it says")?;
        let n = Int(number(n, 0)?);
        Ok(Statement { problem, n, cost: Wide(number(cost, decimals)?), written_cost: cost.into(), sets, tree })
    }
}

pub fn text(bytes: &[u8]) -> Result<&str, Refusal> {
    str::from_utf8(bytes).map_err(|_| "a line is not text".into())
}

/// Reads a number like `-1.25`, and multiplies it by 10 to the power of `decimals`.
pub fn number<T: std::str::FromStr>(text: &str, decimals: usize) -> Result<T, Refusal> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let has_digit = whole.ends_with(|last: char| last.is_ascii_digit());
    require(has_digit && fraction.len() <= decimals, "a number is malformed")?;
    let digits = format!("{whole}{fraction:0<decimals$}");
    digits.parse().map_err(|_| "a number is malformed or too large".into())
}
