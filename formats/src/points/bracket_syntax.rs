//! Finds brackets and the items between them, for the reader of lists and for those who must
//! tell a list from a title or a picture.

use super::number::is_numeric;

pub(super) const OPENING: [char; 3] = ['(', '[', '{'];
pub(super) const CLOSING: [char; 3] = [')', ']', '}'];

/// Splits before the first bracket that is in no comment, and in no number like `np.int64(3)`.
pub(super) fn at_bracket(text: &str) -> (&str, &str) {
    let mut in_number = false;
    let mut in_comment = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if in_comment => in_comment = byte != b'\n',
            b'#' => in_comment = text[at..].starts_with("# "),
            b'(' if !in_number && ends_in_number_type(&text[..at]) => in_number = true,
            b')' if in_number => in_number = false,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' => return text.split_at(at),
            _ => {}
        }
    }
    text.split_at(text.len())
}

fn ends_in_number_type(text: &str) -> bool {
    let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
    ["np.int", "np.uint", "np.float"].iter().any(|known| name.ends_with(known))
}

pub(super) fn items(inside: &str) -> impl Iterator<Item = &str> {
    let delimiter = [';', ','].into_iter().find(|&delimiter| inside.contains(delimiter));
    let separates = move |c: char| delimiter.map_or(c.is_ascii_whitespace(), |own| c == own);
    let items = inside.split(separates).map(str::trim);
    items.filter(move |item| delimiter.is_some() || !item.is_empty()).map(|item| {
        let call = item.strip_suffix(')').and_then(|call| call.split_once('('));
        call.filter(|(name, _)| name.starts_with("np.")).map_or(item, |(_, number)| number)
    })
}

pub(super) fn has_several_items(inside: &str) -> bool {
    items(inside).nth(1).is_some()
}

pub(super) fn has_pair(line: &str) -> bool {
    let mut after = at_bracket(line).1;
    while let Some(rest) = after.get(1..) {
        let (inside, next) = at_bracket(rest);
        if after.starts_with(OPENING) && has_several_items(inside) && items(inside).any(is_numeric)
        {
            return true;
        }
        after = next;
    }
    false
}
