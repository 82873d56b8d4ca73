//! The drawings that `ntown draw` prints as text: bands of panels that stand side by side.

use anyhow::Result;

use super::collector::Collector;
use super::lines;
use crate::picture::text::{ADDED, FILLED, SLICE_START, TITLE_START};

const MARKS: [char; 2] = [FILLED, ADDED];
/// A space, and the dot for a point that only the town has.
const EMPTY: [char; 2] = [' ', '·'];

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    collector.account.form = "ntown's drawing".into();
    let all = collector.source.text.lines().map(str::trim_end);
    let lines: Vec<&str> = all.filter(|line| !line.starts_with("key:")).collect();
    if let Some(line) =
        lines.iter().find(|line| line.starts_with(TITLE_START) && line.contains(" sites"))
    {
        let cause = "this drawing shows sites: export them with --format points";
        return Err(collector.fault(line, cause));
    } else if let Some(line) = lines.iter().find(|line| line.starts_with(SLICE_START)) {
        let cause = "this drawing shows slices: export it with --format points";
        return Err(collector.fault(line, cause));
    } else if let Some(line) = lines.iter().find(|line| line.contains("scale 1:")) {
        let cause = "this drawing is scaled down: export it with --format points";
        return Err(collector.fault(line, cause));
    }
    let mut bands = lines.chunk_by(|_, next| !next.contains(TITLE_START));
    bands.try_for_each(|band| read_band(collector, band))
}

/// Panels are told apart by where their titles start.
fn read_band(collector: &mut Collector, band: &[&str]) -> Result<()> {
    let title = band[0].char_indices().enumerate();
    let starts = title.filter(|&(_, (at, _))| band[0][at..].starts_with(TITLE_START));
    let starts: Vec<usize> = starts.map(|(column, _)| column).collect();
    let mut panels = vec![Vec::new(); starts.len()];
    let captions = band.iter().take_while(|line| !line.contains(MARKS)).count();
    collector.account.titles += band[..captions].iter().filter(|line| !line.is_empty()).count();
    for (index, &line) in (0u32..).zip(band).skip(captions) {
        if !line.contains(MARKS) && (lines::is_comment(line) || lines::is_title(line)) {
            collector.account.titles += 1;
            continue;
        }
        let mut characters = line.chars().enumerate();
        while let Some((column, c)) = characters.next() {
            if EMPTY.contains(&c) || c == '.' {
                continue;
            } else if !MARKS.contains(&c) {
                return Err(
                    collector.fault(line, format!("a drawing is made of {FILLED}, not {c:?}"))
                );
            }
            let Some(panel) = starts.partition_point(|&start| start <= column).checked_sub(1)
            else {
                let cause = format!(
                    "a drawing needs its title '{TITLE_START}…', which shows where cells start"
                );
                return Err(collector.fault(line, cause));
            };
            let across = column - starts[panel];
            if across % 2 == 1 || !characters.next().is_some_and(|(_, c)| MARKS.contains(&c)) {
                return Err(collector.fault(line, "a cell is not two characters wide"));
            }
            panels[panel].push((across as u32 / 2, index));
        }
    }
    for panel in panels {
        for (x, index) in panel {
            let line = band[index as usize];
            collector.cell(line, x as usize, index as usize)?;
        }
        collector.end_figure()?;
    }
    Ok(())
}
