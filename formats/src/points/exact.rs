//! Points with exact decimal coordinates, each with its line and name: sites, or a choice of them.

use anyhow::{Context, Result, bail, ensure};
use ntown_common::pb;
use ntown_common::site_list::MAX_DECIMALS;
use ntown_common::text::{decimal, grouped};
use ntown_solver::sites::{MAX_COORDINATE, MAX_SITES};

use super::number::{self, Decimal, Notation, ROUND_REMEDY};
use super::source::{Source, quoted};

/// What a file of sites holds.
#[derive(Debug, Default)]
pub struct Listed {
    /// At least one. Only ntown's own exports and JSON hold several.
    pub sets: Vec<Vec<pb::Site>>,
    /// Coordinates count units of 10^-`decimals`.
    pub decimals: u32,
    /// Whether y counts the rows of a picture from the top.
    pub downwards: bool,
    /// Whether the file gives a z, even if it is the same for all.
    pub has_z: bool,
}

impl Listed {
    pub fn z_varies(&self) -> bool {
        self.sets.iter().any(|set| set.iter().any(|site| site.z != set[0].z))
    }
}

/// Takes points for a collector. Their unit is known only at the end.
#[derive(Default)]
pub(super) struct Exact<'a> {
    sets: Vec<Vec<(pb::Site, [Decimal; 3])>>,
    /// The set that is being read.
    open: Vec<(pb::Site, [Decimal; 3])>,
    count: usize,
    /// The most decimals of any number, with the first such number.
    finest: (u32, &'a str),
    /// The first point with a z, and the first without.
    z_given: [Option<&'a str>; 2],
    downwards: bool,
}

impl<'a> Exact<'a> {
    pub fn number(&mut self, field: &'a str, round: Option<u32>) -> Result<(Decimal, Notation)> {
        let (value, notation) = number::parse_decimal(field, round)?;
        let decimals = value.exponent.min(0).unsigned_abs();
        ensure!(
            decimals <= MAX_DECIMALS,
            "{} has more than {MAX_DECIMALS} decimals{ROUND_REMEDY}",
            quoted(field)
        );
        if decimals > self.finest.0 {
            self.finest = (decimals, field);
        }
        Ok((value, notation))
    }

    pub fn cell(&mut self, line: usize, column: usize, row: usize) -> Result<()> {
        self.downwards = true;
        let point = [column, row, 0].map(|at| Decimal { digits: at as i64, exponent: 0 });
        self.push(line, point, String::new())
    }

    pub fn note_z(&mut self, place: &'a str, has_z: bool) {
        self.z_given[usize::from(!has_z)].get_or_insert(place);
    }

    pub fn push(&mut self, line: usize, point: [Decimal; 3], name: String) -> Result<()> {
        self.count += 1;
        ensure!(
            self.count <= MAX_SITES,
            "it has more than the limit of {} sites",
            grouped(MAX_SITES as u64)
        );
        self.open.push((pb::Site { line: line as u32, name, ..Default::default() }, point));
        Ok(())
    }

    pub fn end_set(&mut self) {
        if !self.open.is_empty() {
            self.sets.push(std::mem::take(&mut self.open));
        }
    }

    pub fn finish(self, source: &Source) -> Result<Listed> {
        let (decimals, finest) = self.finest;
        if let [Some(_), Some(without)] = self.z_given {
            bail!("line {}: this point has no z, and others have one", source.line_of(without));
        }
        if let Some(line) = self.line_beyond_limit(0) {
            bail!("line {line}: a coordinate is beyond the limit of ±{MAX_COORDINATE}");
        }
        if let Some(line) = self.line_beyond_limit(decimals) {
            let most = (0..decimals).rev().find(|&fewer| self.line_beyond_limit(fewer).is_none());
            bail!(
                "line {line}: a coordinate is beyond the limit of ±{}, since {} on line {} has {decimals} decimals. Pass --round {}, or fewer decimals",
                decimal(MAX_COORDINATE.into(), decimals),
                quoted(finest),
                source.line_of(finest),
                most.unwrap_or(0)
            );
        }
        let scaled = |(site, point): (pb::Site, [Decimal; 3])| {
            let [x, y, z] =
                point.map(|at| at.in_units(decimals).context("a coordinate is too large"));
            Ok(pb::Site { x: x?, y: y?, z: z?, ..site })
        };
        let sets = self.sets.into_iter().map(|set| set.into_iter().map(scaled).collect());
        let sets = sets.collect::<Result<_>>()?;
        Ok(Listed { sets, decimals, downwards: self.downwards, has_z: self.z_given[0].is_some() })
    }

    /// The first line with a coordinate that is too large to have this many decimals.
    fn line_beyond_limit(&self, decimals: u32) -> Option<u32> {
        let is_beyond = |at: &Decimal| {
            let digits = u128::from(at.digits.unsigned_abs());
            let zeros = at.exponent + decimals as i32;
            let power = 10u128.saturating_pow(zeros.unsigned_abs());
            let units =
                if zeros < 0 { digits.div_ceil(power) } else { digits.saturating_mul(power) };
            units > MAX_COORDINATE.into()
        };
        let mut sites = self.sets.iter().flatten();
        sites.find(|(_, point)| point.iter().any(is_beyond)).map(|(site, _)| site.line)
    }
}
