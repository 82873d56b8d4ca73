//! TSPLIB files: `KEY : VALUE` lines, and a section with a number and coordinates for each node.

use anyhow::{Result, bail};

use super::collector::Collector;
use super::source::quoted;

const SECTION: &str = "NODE_COORD_SECTION";
/// A file that lists its distances may still place its nodes here.
const DISPLAY_SECTION: &str = "DISPLAY_DATA_SECTION";

pub(super) fn is_tsplib(text: &str) -> bool {
    let mut head = text.lines().map(str::trim).take(50);
    head.any(|line| {
        [SECTION, DISPLAY_SECTION, "EDGE_WEIGHT_TYPE"].iter().any(|key| line.starts_with(key))
    })
}

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    let mut lines = collector.source.text.lines().map(str::trim).filter(|line| !line.is_empty());
    let is_present = |section: &&str| lines.clone().any(|line| line.starts_with(section));
    let Some(section) = [SECTION, DISPLAY_SECTION].into_iter().find(is_present) else {
        bail!("this TSPLIB file has no {SECTION} or {DISPLAY_SECTION}, and so no coordinates");
    };
    collector.account.form =
        if section == SECTION { "TSPLIB" } else { "TSPLIB's display data" }.into();
    let head: Vec<&str> = lines.by_ref().take_while(|line| !line.starts_with(section)).collect();
    let value = |key: &str| {
        head.iter()
            .find_map(|line| Some(line.strip_prefix(key)?.trim_start_matches([' ', '\t', ':'])))
    };
    if let Some(kind) = value("EDGE_WEIGHT_TYPE").filter(|kind| kind.starts_with("GEO")) {
        collector.warn_of_degrees(kind);
    }
    let ends =
        |line: &str| line == "EOF" || line.trim_end_matches([' ', ':']).ends_with("_SECTION");
    let mut nodes = 0u64;
    for line in lines.take_while(|line| !ends(line)) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [node, x, y, ref z @ ..] if z.len() < 2 && node.parse::<u64>().is_ok() => {
                collector.named_point([x, y], z.first().copied(), node.into())?
            }
            _ => {
                return Err(collector.misfit(
                    line,
                    format!("{} is not a node's number and coordinates", quoted(line)),
                ));
            }
        }
        nodes += 1;
    }
    match value("DIMENSION").filter(|stated| stated.parse() != Ok(nodes)) {
        Some(stated) => Err(collector
            .fault(stated, format!("DIMENSION is {}, and {nodes} node(s) follow", quoted(stated)))),
        None => Ok(()),
    }
}
