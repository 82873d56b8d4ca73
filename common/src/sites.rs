//! A user's sites with their lines and names, as one immutable thing that runs refer to.
//!
//! They are a run's attachment: one `SiteList` in the order of their coordinates, known by its
//! SHA-256. Only the coordinates and lines must be in memory. Names are read from the attachment
//! when they are wanted.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::{BufRead, Read, Write};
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
use crate::spec::dimensions_of;
use crate::text::decimal;

pub const MAX_DECIMALS: u32 = 18;
pub const MAX_SITE_NAME_BYTES: usize = 500;
/// With the longest names, this many still make a small message.
pub const SITES_PER_MESSAGE: usize = 1024;
/// What a site takes in memory: its point, its line and its start.
pub const BYTES_PER_SITE: u64 = 32;
const DAMAGED: &str = "the sites are damaged";

pub struct Sites {
    pub info: pb::SitesInfo,
    pub set: Arc<SiteSet>,
    pub has_names: bool,
    attachment: Attachment,
    /// Where each site starts in the attachment, and where the last one ends.
    starts: Vec<u32>,
    lines: Vec<u32>,
    /// Where each site stood among the given ones, unless those came sorted. It is not stored.
    given_order: Vec<u32>,
    branch: SiteBranch,
    dp: SiteDp,
}

pub fn point_of(site: &pb::Site) -> Point {
    [site.x, site.y, site.z]
}

impl Sites {
    /// Checks sites in any order. `info` says how to read their coordinates.
    pub fn new(given: Vec<pb::Site>, dimensions: u32, info: &pb::SitesInfo) -> Result<Arc<Sites>> {
        check_decimals(info)?;
        let points: Vec<Point> = given.iter().map(point_of).collect();
        let (set, order) = SiteSet::new(&points, dimensions as usize).map_err(|error| {
            explain(error, |index| Ok(given[index].clone()), dimensions, info.decimals)
        })?;
        let mut index = Index::with_capacity(given.len());
        let mut encoded = Vec::new();
        for site in order.iter().map(|&index| &given[index as usize]) {
            encode(site, &mut encoded)?;
            check_length(encoded.len())?;
            index.add(site, encoded.len());
        }
        let sites = Sites::assemble(set, index, Attachment::InMemory(encoded.into()), info)?;
        let given_order = if order.is_sorted() { Vec::new() } else { order };
        Ok(Arc::new(Sites { given_order, ..sites }))
    }

    /// Reads the attachment of a run, and checks that it holds the sites which `spec` names.
    pub fn open(attachment: Attachment, spec: &pb::RunSpec) -> Result<Arc<Sites>> {
        let info = info_of(spec)?;
        let (points, index) = scan(&attachment, info)?;
        let set = SiteSet::of_sorted(points, dimensions_of(spec) as usize)?;
        let sites = Sites::assemble(set, index, attachment, info)?;
        let is_same = info.digest.is_empty() || sites.info.digest == info.digest;
        ensure!(is_same, "the sites do not match their digest");
        Ok(Arc::new(sites))
    }

    /// Makes the attachment of sites that have arrived in another order.
    pub fn sort(arrived: &Attachment, spec: &pb::RunSpec, sorted: &mut dyn Write) -> Result<()> {
        let info = info_of(spec)?;
        let dimensions = dimensions_of(spec);
        let (points, index) = scan(arrived, info)?;
        let bytes_of = |site: usize| arrived.read(span(&index.starts, site..site + 1));
        let site_at = |site| decode(bytes_of(site)?)?.pop().context(DAMAGED);
        let (_, order) = SiteSet::new(&points, dimensions as usize)
            .map_err(|error| explain(error, site_at, dimensions, info.decimals))?;
        for site in order {
            sorted.write_all(&bytes_of(site as usize)?)?;
        }
        Ok(())
    }

    fn assemble(
        set: SiteSet,
        Index { starts, lines, has_names }: Index,
        attachment: Attachment,
        info: &pb::SitesInfo,
    ) -> Result<Sites> {
        let survey = set.survey();
        let mut hash = ring::digest::Context::new(&ring::digest::SHA256);
        hash.update(&[survey.dimensions as u8, info.decimals as u8, u8::from(info.downwards)]);
        for piece in attachment.pieces() {
            hash.update(&attachment.read(piece)?);
        }
        let axis = |axis: usize| pb::SiteAxis {
            lines: survey.lines[axis] as u64,
            width: survey.widths[axis],
        };
        let info = pb::SitesInfo {
            count: survey.count as u64,
            digest: Bytes::copy_from_slice(hash.finish().as_ref()),
            axes: (0..survey.dimensions).map(axis).collect(),
            ..*info
        };
        let set = Arc::new(set);
        let branch = SiteBranch::new(set.clone());
        let dp = SiteDp::new(set.clone());
        let given_order = Vec::new();
        Ok(Sites { info, set, has_names, attachment, starts, lines, given_order, branch, dp })
    }

    pub fn attachment(&self) -> &Attachment {
        &self.attachment
    }

    pub fn dimensions(&self) -> u32 {
        self.set.dimensions() as u32
    }

    /// The memory that they hold.
    pub fn bytes(&self) -> u64 {
        self.attachment.bytes_held() + BYTES_PER_SITE * self.info.count
    }

    fn between(&self, numbers: Range<usize>) -> Result<Vec<pb::Site>> {
        let sites = decode(self.attachment.read(span(&self.starts, numbers.clone()))?)?;
        // A file can change after its digest was checked.
        let points = self.set.points()[numbers].iter().copied();
        ensure!(sites.iter().map(point_of).eq(points), DAMAGED);
        Ok(sites)
    }

    /// Puts site numbers in the order of their file.
    pub fn sort_by_line(&self, numbers: &mut [u32]) {
        numbers.sort_by_key(|&number| self.lines[number as usize]);
    }

    /// The sites with these numbers, in the order of their file.
    pub fn numbered(&self, numbers: &[u32]) -> Result<Vec<pb::Site>> {
        let mut sites = Vec::with_capacity(numbers.len());
        for run in numbers.chunk_by(|a, b| a + 1 == *b) {
            let first = run[0] as usize;
            sites.extend(self.between(first..first + run.len())?);
        }
        sites.sort_by_key(|site| site.line);
        Ok(sites)
    }

    /// By line. Within a line, only the process that read the file knows its order.
    pub fn in_file_order(&self, chosen: &[pb::Site]) -> Vec<pb::Site> {
        let number = |site: &pb::Site| self.set.points().binary_search(&point_of(site)).ok();
        let mut sites = chosen.to_vec();
        sites.sort_by_cached_key(|site| {
            (site.line, number(site).and_then(|number| self.given_order.get(number)))
        });
        sites
    }

    /// All of them, a message's worth at a time.
    pub fn in_messages(self: Arc<Self>) -> impl Iterator<Item = Result<Vec<pb::Site>>> {
        let count = self.set.points().len();
        let firsts = (0..count).step_by(SITES_PER_MESSAGE);
        firsts.map(move |first| self.between(first..count.min(first + SITES_PER_MESSAGE)))
    }

    pub fn branch(&self) -> &SiteBranch {
        &self.branch
    }

    pub fn dp(&self) -> &SiteDp {
        &self.dp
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

fn info_of(spec: &pb::RunSpec) -> Result<&pb::SitesInfo> {
    let info = spec.sites.as_ref().context("the spec does not set `sites`")?;
    check_decimals(info).map(|()| info)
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

/// Reads a `SiteList` one site at a time, so that its names never pile up.
fn scan(attachment: &Attachment, info: &pb::SitesInfo) -> Result<(Vec<Point>, Index)> {
    check_length(attachment.length() as usize)?;
    let expected = info.count.min(MAX_SITES as u64) as usize;
    let mut points = Vec::with_capacity(expected);
    let mut index = Index::with_capacity(expected);
    let mut reader = attachment.reader();
    let mut body = Vec::new();
    let mut end = 0;
    while !reader.fill_buf()?.is_empty() {
        // The tag is one byte, and a site is short enough for its length to take two at most.
        let mut head = [0; 3];
        reader.read_exact(&mut head[..2]).context(DAMAGED)?;
        let head_bytes = if head[1] < 0x80 { 2 } else { 3 };
        reader.read_exact(&mut head[2..head_bytes]).context(DAMAGED)?;
        body.resize(prost::decode_length_delimiter(&head[1..]).context(DAMAGED)?, 0);
        reader.read_exact(&mut body).context(DAMAGED)?;
        let site = pb::Site::decode(&body[..]).context(DAMAGED)?;
        ensure!(points.len() < MAX_SITES, DAMAGED);
        end += head_bytes + body.len();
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

/// Names sites by their lines, if they have any.
fn explain(
    error: Error,
    site_at: impl Fn(usize) -> Result<pb::Site>,
    dimensions: u32,
    decimals: u32,
) -> anyhow::Error {
    match error {
        Error::RepeatedSite { first, again }
            if let (Ok(first), Ok(again)) = (site_at(first), site_at(again))
                && again.line > 0 =>
        {
            anyhow!(
                "line {}: the site ({}) is repeated, from line {}. Sites must be distinct",
                again.line,
                coordinates(point_of(&again), dimensions, decimals).join(", "),
                first.line
            )
        }
        other => other.into(),
    }
}

/// Turns the sites that a peer sends into the bytes of an attachment, within the limits.
#[derive(Default)]
pub struct Arriving {
    count: usize,
    bytes: usize,
    last: Option<Point>,
    /// If so, the bytes need [`Sites::sort`].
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

impl PartialEq for Sites {
    fn eq(&self, other: &Sites) -> bool {
        self.info == other.info
    }
}

impl Eq for Sites {}

impl Hash for Sites {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.info.digest.hash(state);
    }
}

impl fmt::Debug for Sites {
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

    fn sites(given: &[pb::Site], decimals: u32) -> Result<Arc<Sites>> {
        Sites::new(given.into(), 2, &pb::SitesInfo { decimals, ..Default::default() })
    }

    #[test]
    fn every_edit_makes_other_sites_and_the_order_of_arrival_does_not() {
        let first = sites(&[site(0, 1, "a"), site(5, 2, "b")], 0).unwrap();
        assert_eq!(first, sites(&[site(5, 2, "b"), site(0, 1, "a")], 0).unwrap());
        for (edited, decimals) in
            [(site(6, 2, "b"), 0), (site(5, 3, "b"), 0), (site(5, 2, "c"), 0), (site(5, 2, "b"), 1)]
        {
            assert_ne!(first, sites(&[site(0, 1, "a"), edited], decimals).unwrap());
        }
    }

    #[test]
    fn changed_bytes_are_refused() {
        let original = sites(&[site(0, 1, "a"), site(5, 2, "b")], 0).unwrap();
        let spec = pb::RunSpec { sites: Some(original.info.clone()), ..Default::default() };
        let open = |bytes: Vec<u8>| Sites::open(Attachment::InMemory(bytes.into()), &spec);
        let whole = original.attachment.read(0..original.attachment.length()).unwrap().to_vec();
        assert_eq!(open(whole.clone()).unwrap(), original);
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
        let spec = pb::RunSpec { sites: Some(expected.info.clone()), ..Default::default() };
        let mut arriving = Arriving::default();
        let arrived = Attachment::InMemory(arriving.encode(&given).unwrap().into());
        assert!(arriving.is_unsorted);
        let mut sorted = Vec::new();
        Sites::sort(&arrived, &spec, &mut sorted).unwrap();
        let opened = Sites::open(Attachment::InMemory(sorted.into()), &spec).unwrap();
        assert_eq!(opened.numbered(&[0, 1, 2]).unwrap(), given);
    }

    #[test]
    fn a_repeated_site_is_named_by_its_lines() {
        let message = sites(&[site(15, 2, ""), site(15, 7, "")], 1).unwrap_err().to_string();
        assert!(message.starts_with("line 7: the site (1.5, 0) is repeated, from line 2"));
    }
}
