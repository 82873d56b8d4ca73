//! A user's sites with their lines and names, as one immutable thing that runs refer to.
//!
//! They are a run's attachment: one `SiteList` in the order of their coordinates, names and lines,
//! known by its SHA-256. Only the coordinates and lines must be in memory. Names are read from the
//! attachment when they are wanted.

use std::fmt;
use std::io::{BufRead, Write};
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use bytes::Bytes;
use ntown_solver::Error;
use ntown_solver::engine::{Point, SiteBranch, SiteDp, SiteSet};
use ntown_solver::sites::MAX_SITES;
use prost::Message;

use crate::attachment::{Attachment, MAX_ATTACHMENT_BYTES};
use crate::pb;
use crate::problem::Instance;
use crate::site_wiring::{AXIS_NAMES, checked_wiring, digest_head};
use crate::text::decimal;

pub const MAX_DECIMALS: u32 = 18;
pub const MAX_SITE_NAME_BYTES: usize = 500;
/// With the longest names, this many still make a small message.
pub const SITES_PER_MESSAGE: usize = 1024;
/// What a site takes in memory: its point, its line and its start.
pub const BYTES_PER_SITE: u64 = 32;
const DAMAGED: &str = "the sites are damaged";

pub struct GivenSites {
    pub info: pb::SitesInfo,
    pub set: Arc<SiteSet>,
    pub has_names: bool,
    pub(crate) attachment: Attachment,
    /// Where each site starts in the attachment, and where the last one ends.
    starts: Vec<u32>,
    lines: Vec<u32>,
    /// Where each site stood among the given ones, unless those came sorted. It is not stored.
    given_order: Vec<u32>,
    pub(crate) branch: SiteBranch,
    pub(crate) dp: SiteDp,
}

pub fn point_of(site: &pb::Site) -> Point {
    [site.x, site.y, site.z]
}

impl GivenSites {
    /// Checks sites in any order. `info` says how to read their coordinates.
    pub fn new(
        given: Vec<pb::Site>,
        dimensions: u32,
        info: &pb::SitesInfo,
    ) -> Result<Arc<GivenSites>> {
        check_decimals(info)?;
        let points: Vec<Point> = given.iter().map(point_of).collect();
        let (set, order) = arrange(&points, |index| Ok(given[index].clone()), dimensions, info)?;
        let mut index = Index::with_capacity(given.len());
        let mut encoded = Vec::new();
        for site in order.iter().map(|&index| &given[index as usize]) {
            encode(site, &mut encoded)?;
            check_length(encoded.len())?;
            index.add(site, encoded.len());
        }
        let sites = GivenSites::assemble(set, index, Attachment::InMemory(encoded.into()), info)?;
        let given_order = if order.is_sorted() { Vec::new() } else { order };
        Ok(Arc::new(GivenSites { given_order, ..sites }))
    }

    /// Reads the attachment of a run, and checks that it holds the sites which `info` names.
    pub fn open(
        attachment: Attachment,
        dimensions: u32,
        info: &pb::SitesInfo,
    ) -> Result<Arc<GivenSites>> {
        check_decimals(info)?;
        let (points, index) = scan(&attachment, info)?;
        let set =
            SiteSet::of_sorted(points, dimensions as usize, checked_wiring(info, dimensions)?)?;
        let sites = GivenSites::assemble(set, index, attachment, info)?;
        let is_same = info.digest.is_empty() || sites.info.digest == info.digest;
        ensure!(is_same, "the sites do not match their digest");
        Ok(Arc::new(sites))
    }

    fn assemble(
        set: SiteSet,
        Index { starts, lines, has_names }: Index,
        attachment: Attachment,
        info: &pb::SitesInfo,
    ) -> Result<GivenSites> {
        let survey = set.survey();
        let mut hash = ring::digest::Context::new(&ring::digest::SHA256);
        hash.update(&digest_head(info, survey.dimensions));
        for piece in attachment.pieces() {
            hash.update(&attachment.read(piece)?);
        }
        let axis = |axis: usize| pb::SiteAxis {
            lines: survey.lines[axis] as u64,
            width: survey.widths[axis],
        };
        let wraps = survey.wiring.periods != [0; 3];
        let info = pb::SitesInfo {
            periods: if wraps { info.periods.clone() } else { Vec::new() },
            count: survey.count as u64,
            digest: Bytes::copy_from_slice(hash.finish().as_ref()),
            axes: (0..survey.dimensions).map(axis).collect(),
            ..*info
        };
        let set = Arc::new(set);
        let branch = SiteBranch::new(set.clone());
        let dp = SiteDp::new(set.clone());
        let given_order = Vec::new();
        Ok(GivenSites { info, set, has_names, attachment, starts, lines, given_order, branch, dp })
    }

    pub fn dimensions(&self) -> u32 {
        self.set.dimensions() as u32
    }

    fn between(&self, numbers: Range<usize>) -> Result<Vec<pb::Site>> {
        let sites = decode(self.attachment.read(span(&self.starts, numbers.clone()))?)?;
        // A file can change after its digest was checked.
        let points = self.set.points()[numbers].iter().copied();
        ensure!(sites.iter().map(point_of).eq(points), DAMAGED);
        Ok(sites)
    }

    /// The ascending numbers of these sites. Names and lines tell those of one place apart.
    pub(crate) fn numbers_of(&self, mut sites: Vec<&pb::Site>) -> Result<Vec<u32>> {
        sites.sort_unstable_by_key(|site| (point_of(site), &site.name, site.line));
        let points = self.set.points();
        let mut numbers = Vec::with_capacity(sites.len());
        for wanted in sites.chunk_by(|a, b| point_of(a) == point_of(b)) {
            let place = point_of(wanted[0]);
            let first = points.partition_point(|&point| point < place);
            let end = points.partition_point(|&point| point <= place);
            ensure!(first < end, "a chosen point is no site");
            ensure!(wanted.len() <= end - first, "a site is chosen twice");
            if wanted.len() == end - first {
                numbers.extend(first as u32..end as u32);
                continue;
            }
            let mut there = (first as u32..).zip(self.between(first..end)?);
            for &site in wanted {
                let found = there.find(|(_, other)| other == site);
                numbers.push(found.context("a chosen site is not one of its place")?.0);
            }
        }
        Ok(numbers)
    }

    /// Sorts by line. Within a line, only the process that read the file knows its order.
    pub fn sort_as_in_file(&self, numbers: &mut [u32]) {
        let place = |number: usize| (self.lines[number], self.given_order.get(number));
        numbers.sort_by_key(|&number| place(number as usize));
    }

    /// The sites with these ascending numbers, in the order of their file.
    pub(crate) fn in_file_order(&self, numbers: &[u32]) -> Result<Vec<pb::Site>> {
        let mut numbers = numbers.to_vec();
        self.sort_as_in_file(&mut numbers);
        self.numbered(&numbers)
    }

    /// All of them, by number.
    pub fn all(&self) -> impl Iterator<Item = Result<pb::Site>> {
        let mut reader = self.attachment.reader();
        std::iter::from_fn(move || next_site(&mut reader).transpose()).map(|next| Ok(next?.0))
    }

    /// The sites with these numbers.
    pub(crate) fn numbered(&self, numbers: &[u32]) -> Result<Vec<pb::Site>> {
        let mut sites = Vec::with_capacity(numbers.len());
        for run in numbers.chunk_by(|a, b| a + 1 == *b) {
            let first = run[0] as usize;
            sites.extend(self.between(first..first + run.len())?);
        }
        Ok(sites)
    }

    /// The coordinates of a point as the user wrote them, but for notation.
    pub fn coordinates(&self, point: Point) -> Vec<String> {
        coordinates(point, self.dimensions(), self.info.decimals)
    }
}

/// What is kept of each site in an attachment, beside its point.
struct Index {
    starts: Vec<u32>,
    lines: Vec<u32>,
    has_names: bool,
}

impl Index {
    fn with_capacity(count: usize) -> Index {
        let mut starts = Vec::with_capacity(count + 1);
        starts.push(0);
        Index { starts, lines: Vec::with_capacity(count), has_names: false }
    }

    fn add(&mut self, site: &pb::Site, end: usize) {
        self.starts.push(end as u32);
        self.lines.push(site.line);
        self.has_names |= !site.name.is_empty();
    }
}

fn span(starts: &[u32], numbers: Range<usize>) -> Range<u64> {
    starts[numbers.start].into()..starts[numbers.end].into()
}

fn check_decimals(info: &pb::SitesInfo) -> Result<()> {
    ensure!(info.decimals <= MAX_DECIMALS, "coordinates have at most {MAX_DECIMALS} decimals");
    Ok(())
}

fn check_length(bytes: usize) -> Result<()> {
    let most = MAX_ATTACHMENT_BYTES >> 20;
    ensure!(bytes <= MAX_ATTACHMENT_BYTES, "sites and names take at most {most} MiB");
    Ok(())
}

/// Appends a site to a `SiteList`.
fn encode(site: &pb::Site, list: &mut Vec<u8>) -> Result<()> {
    let fits = site.name.len() <= MAX_SITE_NAME_BYTES;
    ensure!(fits, "line {}: a name has at most {MAX_SITE_NAME_BYTES} bytes", site.line);
    prost::encoding::message::encode(1, site, list);
    Ok(())
}

fn decode(list: Bytes) -> Result<Vec<pb::Site>> {
    Ok(pb::SiteList::decode(list).context(DAMAGED)?.sites)
}

/// The next site of a `SiteList`, and the bytes that it took.
fn next_site(reader: &mut impl BufRead) -> Result<Option<(pb::Site, usize)>> {
    if reader.fill_buf()?.is_empty() {
        return Ok(None);
    }
    // The tag is one byte, and a site is short enough for its length to take two at most.
    let mut head = [0; 3];
    reader.read_exact(&mut head[..2]).context(DAMAGED)?;
    let head_bytes = if head[1] < 0x80 { 2 } else { 3 };
    reader.read_exact(&mut head[2..head_bytes]).context(DAMAGED)?;
    let mut body = vec![0; prost::decode_length_delimiter(&head[1..]).context(DAMAGED)?];
    reader.read_exact(&mut body).context(DAMAGED)?;
    let site = pb::Site::decode(&body[..]).context(DAMAGED)?;
    Ok(Some((site, head_bytes + body.len())))
}

/// Reads a `SiteList` one site at a time, so that its names never pile up.
fn scan(attachment: &Attachment, info: &pb::SitesInfo) -> Result<(Vec<Point>, Index)> {
    check_length(attachment.length() as usize)?;
    let expected = info.count.min(MAX_SITES as u64) as usize;
    let mut points = Vec::with_capacity(expected);
    let mut index = Index::with_capacity(expected);
    let mut reader = attachment.reader();
    let mut end = 0;
    while let Some((site, bytes)) = next_site(&mut reader)? {
        ensure!(points.len() < MAX_SITES, DAMAGED);
        end += bytes;
        points.push(point_of(&site));
        index.add(&site, end);
    }
    // This tells a whole upload from one that was cut off.
    let came = points.len() as u64;
    ensure!(came == info.count, "the spec announces {} sites, and {came} came", info.count);
    Ok((points, index))
}

fn coordinates(point: Point, dimensions: u32, decimals: u32) -> Vec<String> {
    point.iter().take(dimensions as usize).map(|&at| decimal(at.into(), decimals)).collect()
}

/// Checks sites, and gives for each site number its index among `points`.
fn arrange(
    points: &[Point],
    site_at: impl Fn(usize) -> Result<pb::Site>,
    dimensions: u32,
    info: &pb::SitesInfo,
) -> Result<(SiteSet, Vec<u32>)> {
    let wiring = checked_wiring(info, dimensions)?;
    let (set, mut order) = SiteSet::wired(points, dimensions as usize, wiring)
        .map_err(|error| explain(error, &site_at, dimensions, info))?;
    // Lower numbers are chosen first, so this is what breaks ties within a place.
    let places = order.chunk_by_mut(|&a, &b| points[a as usize] == points[b as usize]);
    for place in places.filter(|place| place.len() > 1) {
        let key = |&index: &u32| site_at(index as usize).map(|site| (site.name, site.line, index));
        let mut keys: Vec<_> = place.iter().map(key).collect::<Result<_>>()?;
        keys.sort_unstable();
        place.iter_mut().zip(keys).for_each(|(slot, (_, _, index))| *slot = index);
    }
    Ok((set, order))
}

/// Names sites by their lines, if they have any.
fn explain(
    error: Error,
    site_at: impl Fn(usize) -> Result<pb::Site>,
    dimensions: u32,
    info: &pb::SitesInfo,
) -> anyhow::Error {
    let decimals = info.decimals;
    match error {
        Error::RepeatedSite { first, again }
            if let (Ok(first), Ok(again)) = (site_at(first), site_at(again))
                && again.line > 0 =>
        {
            anyhow!(
                "line {}: the site ({}) is repeated, from line {}. If sites may share a place, pass --allow-repeats",
                again.line,
                coordinates(point_of(&again), dimensions, decimals).join(", "),
                first.line
            )
        }
        Error::SitesSpanPeriod { axis, first, last }
            if let (Ok(first), Ok(last)) = (site_at(first), site_at(last))
                && let Some(&period) = info.periods.get(axis)
                && last.line > 0 =>
        {
            let at = |site| decimal(point_of(site)[axis].into(), decimals);
            anyhow!(
                "line {}: {name} = {} is a whole period of {} or more from {name} = {} on line {}. Give --wrap a longer period for {name}, or 0 if it is straight",
                last.line,
                at(&last),
                decimal(period.into(), decimals),
                at(&first),
                first.line,
                name = AXIS_NAMES[axis]
            )
        }
        other => other.into(),
    }
}

/// Makes the attachment of sites that have arrived in another order.
pub fn sort(
    arrived: &Attachment,
    dimensions: u32,
    info: &pb::SitesInfo,
    sorted: &mut dyn Write,
) -> Result<()> {
    check_decimals(info)?;
    let (points, index) = scan(arrived, info)?;
    let bytes_of = |site: usize| arrived.read(span(&index.starts, site..site + 1));
    let site_at = |site| decode(bytes_of(site)?)?.pop().context(DAMAGED);
    let (_, order) = arrange(&points, site_at, dimensions, info)?;
    for site in order {
        sorted.write_all(&bytes_of(site as usize)?)?;
    }
    Ok(())
}

/// The sites of an instance's attachment, a message's worth at a time.
pub fn in_messages(instance: Arc<dyn Instance>) -> impl Iterator<Item = Result<Vec<pb::Site>>> {
    let mut offset = 0;
    let mut next = move || {
        let mut reader = instance.attachment().context("the run has no sites")?.reader_from(offset);
        let mut sites = Vec::new();
        while sites.len() < SITES_PER_MESSAGE
            && let Some((site, bytes)) = next_site(&mut reader)?
        {
            sites.push(site);
            offset += bytes as u64;
        }
        Ok(Some(sites).filter(|sites| !sites.is_empty()))
    };
    std::iter::from_fn(move || next().transpose())
}

/// Turns the sites that a peer sends into the bytes of an attachment, within the limits.
#[derive(Default)]
pub struct Arriving {
    count: usize,
    bytes: usize,
    last: Option<Point>,
    /// If so, the bytes need [`sort`]. Sites that share a place count, since it orders those too.
    pub is_unsorted: bool,
}

impl Arriving {
    pub fn encode(&mut self, more: &[pb::Site]) -> Result<Vec<u8>> {
        let mut encoded = Vec::new();
        for site in more {
            encode(site, &mut encoded)?;
            self.is_unsorted |= self.last.replace(point_of(site)) >= Some(point_of(site));
        }
        self.count += more.len();
        self.bytes += encoded.len();
        ensure!(self.count <= MAX_SITES, "a run has at most {MAX_SITES} sites");
        check_length(self.bytes).map(|()| encoded)
    }
}

impl fmt::Debug for GivenSites {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.info.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn site(x: i64, line: u32, name: &str) -> pb::Site {
        pb::Site { x, line, name: name.into(), ..Default::default() }
    }

    fn sites(given: &[pb::Site], decimals: u32) -> Result<Arc<GivenSites>> {
        GivenSites::new(given.into(), 2, &pb::SitesInfo { decimals, ..Default::default() })
    }

    #[test]
    fn every_edit_makes_other_sites_and_the_order_of_arrival_does_not() {
        let first = sites(&[site(0, 1, "a"), site(5, 2, "b")], 0).unwrap();
        assert_eq!(first.info, sites(&[site(5, 2, "b"), site(0, 1, "a")], 0).unwrap().info);
        for (edited, decimals) in
            [(site(6, 2, "b"), 0), (site(5, 3, "b"), 0), (site(5, 2, "c"), 0), (site(5, 2, "b"), 1)]
        {
            assert_ne!(
                first.info.digest,
                sites(&[site(0, 1, "a"), edited], decimals).unwrap().info.digest
            );
        }
    }

    #[test]
    fn changed_bytes_are_refused() {
        let original = sites(&[site(0, 1, "a"), site(5, 2, "b")], 0).unwrap();
        let info = &original.info;
        let open = |bytes: Vec<u8>| GivenSites::open(Attachment::InMemory(bytes.into()), 2, info);
        let whole = original.attachment.read(0..original.attachment.length()).unwrap().to_vec();
        assert_eq!(&open(whole.clone()).unwrap().info, info);
        for at in 0..whole.len() {
            let mut bytes = whole.clone();
            assert!(open(bytes[..at].into()).is_err(), "{at}");
            bytes[at] ^= 2;
            assert!(open(bytes).is_err(), "{at}");
        }
    }

    #[test]
    fn sites_that_arrive_in_another_order_become_the_same_attachment() {
        let given = [site(5, 1, &"long".repeat(100)), site(-3, 2, ""), site(0, 3, "c")];
        let expected = sites(&given, 0).unwrap();
        let info = &expected.info;
        let mut arriving = Arriving::default();
        let arrived = Attachment::InMemory(arriving.encode(&given).unwrap().into());
        assert!(arriving.is_unsorted);
        let mut sorted = Vec::new();
        sort(&arrived, 2, info, &mut sorted).unwrap();
        let opened = GivenSites::open(Attachment::InMemory(sorted.into()), 2, info).unwrap();
        assert_eq!(opened.in_file_order(&[0, 1, 2]).unwrap(), given);
    }

    fn wired(given: &[pb::Site], periods: &[u64], allows_repeats: bool) -> Result<Arc<GivenSites>> {
        let info = pb::SitesInfo { periods: periods.into(), allows_repeats, ..Default::default() };
        GivenSites::new(given.into(), 2, &info)
    }

    #[test]
    fn the_digest_covers_wiring_and_is_the_old_one_without() {
        let given = [site(0, 1, "a"), site(5, 2, "b")];
        let straight = wired(&given, &[0, 0], false).unwrap();
        assert_eq!(straight.info, sites(&given, 0).unwrap().info);
        let list = pb::SiteList { sites: given.to_vec() }.encode_to_vec();
        let old = ring::digest::digest(&ring::digest::SHA256, &[&[2, 0, 0], &list[..]].concat());
        assert_eq!(straight.info.digest, old.as_ref());

        let mut digests = std::collections::HashSet::from([straight.info.digest.clone()]);
        for (periods, repeats) in [([6, 0], false), ([0, 6], false), ([6, 0], true), ([0, 0], true)]
        {
            let sites = wired(&given, &periods, repeats).unwrap();
            assert!(digests.insert(sites.info.digest.clone()));
            // This is all that an older release sees.
            let seen =
                pb::SitesInfo { periods: vec![], allows_repeats: false, ..sites.info.clone() };
            assert!(GivenSites::open(Attachment::InMemory(list.clone().into()), 2, &seen).is_err());
        }
        assert!(
            wired(&given, &[6], false).is_err() && wired(&given, &[6, 0, 0, 1], false).is_err()
        );
    }

    #[test]
    fn names_and_then_lines_order_the_sites_of_a_place() {
        let given = [site(0, 1, "b"), site(0, 3, "a"), site(0, 2, "a"), site(0, 2, "a")];
        let sites = wired(&given, &[], true).unwrap();
        let all: Vec<_> = sites.all().map(Result::unwrap).collect();
        assert_eq!(all, [2, 3, 1, 0].map(|index| given[index].clone()));

        let arrived = Attachment::InMemory(Arriving::default().encode(&given).unwrap().into());
        let mut sorted = Vec::new();
        sort(&arrived, 2, &sites.info, &mut sorted).unwrap();
        GivenSites::open(Attachment::InMemory(sorted.into()), 2, &sites.info).unwrap();

        assert_eq!(sites.numbers_of(vec![&given[0], &given[2], &given[2]]).unwrap(), [0, 1, 3]);
        assert!(sites.numbers_of(vec![&given[0], &given[0]]).is_err());
    }

    #[test]
    fn a_repeated_site_is_named_by_its_lines() {
        let message = sites(&[site(15, 2, ""), site(15, 7, "")], 1).unwrap_err().to_string();
        assert!(message.starts_with("line 7: the site (1.5, 0) is repeated, from line 2"));
    }
}
