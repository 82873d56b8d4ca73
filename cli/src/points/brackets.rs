//! Lists of pairs in any brackets: `[[0,1],[2,3]]`, `(0, 1) (2, 3)`, `{{0,1},{2,3}}`.

use anyhow::Result;

use super::number::is_numeric;
use super::{Reader, content_lines, is_title, quoted};

pub(super) const OPENING: [char; 3] = ['(', '[', '{'];
const CLOSING: [char; 3] = [')', ']', '}'];

fn items(inside: &str) -> Vec<&str> {
    match [';', ','].into_iter().find(|&delimiter| inside.contains(delimiter)) {
        Some(delimiter) => inside.split(delimiter).map(str::trim).collect(),
        None => inside.split_ascii_whitespace().collect(),
    }
}

pub(super) fn has_pair(line: &str) -> bool {
    let insides =
        line.split(OPENING).skip(1).map(|rest| rest.split(CLOSING).next().unwrap_or(rest));
    insides.map(items).any(|items| items.len() > 1 && items.iter().any(|item| is_numeric(item)))
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let text = reader.text;
    let titles = content_lines(text).take_while(|line| is_title(line));
    let mut position = titles
        .inspect(|title| reader.skip_title(title))
        .last()
        .map_or(0, |title| reader.offset(title) + title.len());
    let (mut unclosed, mut just_opened, mut any_pair) = (Vec::<&str>::new(), false, false);
    loop {
        let rest = &text[position..];
        let (between, after) = rest.split_at(
            rest.find(|c| OPENING.contains(&c) || CLOSING.contains(&c)).unwrap_or(rest.len()),
        );
        if just_opened && after.starts_with(CLOSING) {
            let [x, y] = items(between)[..] else {
                return Err(
                    reader.fault(between, format!("{} is not one x and one y", quoted(between)))
                );
            };
            reader.pair(between, x, y)?;
            any_pair = true;
        } else {
            // A name may come first, as in `points = array([`.
            let is_stray =
                |c: char| c.is_numeric() || any_pair && !c.is_whitespace() && !",;.\"".contains(c);
            let stray = content_lines(between)
                .find_map(|line| line.find(is_stray).map(|start| &line[start..]));
            if let Some(stray) = stray {
                return Err(reader.fault(stray, format!("{} stands outside a pair", quoted(stray))));
            }
        }
        let Some(bracket) = after.get(..1) else { break };
        just_opened = bracket.starts_with(OPENING);
        if just_opened {
            unclosed.push(bracket);
        } else if !unclosed
            .pop()
            .is_some_and(|open| ["()", "[]", "{}"].contains(&[open, bracket].concat().as_str()))
        {
            return Err(reader.fault(bracket, format!("'{bracket}' closes no bracket of its kind")));
        }
        position += between.len() + 1;
    }
    unclosed
        .last()
        .map_or(Ok(()), |open| Err(reader.fault(open, format!("'{open}' is not closed"))))
}
