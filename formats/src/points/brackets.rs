//! Lists in any brackets: `[[0,1],[2,3]]`, `(0, 1) (2, 3)`, `{{0,1},{2,3}}` and `[0 1; 2 3]`.

use anyhow::Result;

use super::bracket_syntax::{CLOSING, OPENING, at_bracket, has_several_items, items};
use super::collector::Collector;
use super::lines;
use super::number::is_numeric;
use super::rows::Rows;
use super::source::quoted;

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    collector.account.form = "a list in brackets".into();
    let mut rest = collector.skip_titles(collector.source.text);
    let mut rows = Rows::of_list(&collector.source.text[..collector.source.offset(rest)]);
    // Further down, such a sign stands outside a pair and is refused.
    collector.note_start_of(rest);
    let mut unclosed = Vec::<&str>::new();
    let mut just_opened = false;
    let mut any_row = false;
    loop {
        let (between, after) = at_bracket(rest);
        if just_opened && after.starts_with(CLOSING) {
            let is_whole_list = !any_row
                && unclosed.iter().position(|&open| open == "[") == Some(unclosed.len() - 1);
            read_innermost(collector, &mut rows, between, is_whole_list)?;
            any_row = true;
        } else if let Some(stray) =
            stray(between, after, !any_row && (unclosed.is_empty() || is_key(between)))
        {
            return Err(collector.misfit(stray, format!("{} stands outside a pair", quoted(stray))));
        }
        let Some((bracket, after)) = after.split_at_checked(1) else { break };
        just_opened = bracket.starts_with(OPENING);
        if just_opened {
            unclosed.push(bracket);
        } else if !matches!(
            (unclosed.pop(), bracket),
            (Some("("), ")") | (Some("["), "]") | (Some("{"), "}")
        ) {
            let cause = format!("'{bracket}' closes no bracket of its kind");
            return Err(collector.fault(bracket, cause));
        }
        rest = after;
    }
    match unclosed.last() {
        Some(open) => Err(collector.fault(open, format!("'{open}' is not closed"))),
        None => rows.finish(collector),
    }
}

/// Reads one point, or the rows of a matrix as MATLAB, PARI and Julia write it.
fn read_innermost<'a>(
    collector: &mut Collector<'a>,
    rows: &mut Rows<'a>,
    inside: &'a str,
    may_be_whole_list: bool,
) -> Result<()> {
    let parts = || inside.split([';', '\n']).map(str::trim).filter(|part| !part.is_empty());
    let mut has_rows = may_be_whole_list
        && parts().nth(1).is_some()
        && parts().next().is_some_and(|first| !first.ends_with(',') && has_several_items(first));
    if has_rows && inside.contains(';') && parts().count() == 2 && parts().all(is_numeric) {
        has_rows = collector.options.read_as.is_some();
        if !has_rows {
            let doubt = "the commas are read as decimal marks: for two points, pass --read-as list";
            collector.warn(inside, doubt);
        }
    }
    let mut push = |row| rows.push(collector, row, &items(row).collect::<Vec<_>>());
    if has_rows { parts().try_for_each(push) } else { push(inside) }
}

/// Like the `points:` of `{points: [`.
fn is_key(between: &str) -> bool {
    between.trim_end().ends_with([':', '='])
}

/// The first text between two points that is not punctuation, a comment or a name.
fn stray<'a>(between: &'a str, after: &str, is_preamble: bool) -> Option<&'a str> {
    let in_name = |c: char| c.is_alphabetic() || c == '_' || c == '.';
    let before_name = between.trim_end_matches(in_name);
    // A name may stand before a bracket, as in `array([` and `Point(`.
    let is_call = after.starts_with(OPENING)
        && between[before_name.len()..].starts_with(char::is_alphabetic)
        && !between.contains("..");
    let between = if is_call { before_name } else { between };
    // A full stop may end the list.
    let between = match between.trim_end().strip_suffix('.') {
        Some(sentence) if after.is_empty() && !sentence.ends_with('.') => sentence,
        _ => between,
    };
    let is_stray =
        |c: char| c.is_numeric() || !is_preamble && !c.is_whitespace() && !",;\"".contains(c);
    lines::content(between).map(lines::without_remark).find_map(|line| {
        let start = line.find(is_stray).map(|start| &line[start..]);
        start.or_else(|| lines::ellipsis(line))
    })
}
