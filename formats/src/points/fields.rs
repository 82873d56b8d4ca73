//! Splits the rows of a table into fields, which stay slices of the text and so keep their place.

use std::borrow::Cow;

use super::lines::without_remark;
use super::number::is_numeric;

/// By preference: a comma may be a decimal mark, and a space may be padding.
pub(super) const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// A longer line is not split just to see what it is: it may be a whole list.
pub(super) const MAX_PROBED_BYTES: usize = 1 << 18;

/// The fields of the first row, and the text after it. A quoted field may span lines.
pub(super) fn first_row(text: &str, delimiter: u8) -> (Vec<&str>, &str) {
    let by_blanks = delimiter == b' ';
    let separates = |byte: u8| byte == delimiter || by_blanks && byte == b'\t';
    let mut fields = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c| c == ' ' || by_blanks && c == '\t');
        let quoted = quoted_length(rest);
        let unquoted = rest[quoted..].bytes().position(|byte| byte == b'\n' || separates(byte));
        let (field, after) = rest.split_at(unquoted.map_or(rest.len(), |length| quoted + length));
        let field = field.trim();
        if !(by_blanks && field.is_empty()) {
            let inside = field.strip_prefix('"').and_then(|field| field.strip_suffix('"'));
            fields.push(inside.map_or(field, str::trim));
        }
        rest = after.get(1..).unwrap_or(after);
        if after.is_empty() || after.starts_with('\n') {
            return (fields, rest);
        }
    }
}

/// The length of a quotation at the start, in which `""` is a quotation mark.
fn quoted_length(text: &str) -> usize {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length = text[length + 1..].find('"').map_or(text.len(), |inside| length + inside + 2);
    }
    length
}

/// The text of a field, in which `""` stood for a quotation mark.
pub(super) fn unquoted(field: &str) -> Cow<'_, str> {
    if field.contains("\"\"") { field.replace("\"\"", "\"").into() } else { field.into() }
}

/// A field of a header as the name that a user would type.
pub(super) fn column_name(field: &str) -> String {
    unquoted(field.trim_matches(['"', '\'', '#', ' '])).into_owned()
}

pub(super) fn split(line: &str, delimiter: u8) -> Vec<&str> {
    first_row(line, delimiter).0
}

/// The fields that are not empty, by the first delimiter that gives several.
pub(super) fn split_by_any(line: &str) -> Vec<&str> {
    let several = DELIMITERS.into_iter().find_map(|delimiter| several_fields(line, delimiter));
    several.unwrap_or_else(|| vec![line.trim()])
}

/// The delimiter that [`split_by_any`] takes.
pub(super) fn delimiter_of(line: &str) -> Option<u8> {
    DELIMITERS.into_iter().find(|&delimiter| several_fields(line, delimiter).is_some())
}

fn several_fields(line: &str, delimiter: u8) -> Option<Vec<&str>> {
    if !line.as_bytes().contains(&delimiter) {
        return None;
    }
    let mut all = split(line, delimiter);
    all.retain(|field| !field.is_empty());
    // A spreadsheet quotes a whole line that it keeps in one cell.
    if let ([only], b' ') = (&all[..], delimiter) {
        all = only.split_ascii_whitespace().collect();
    }
    // A tab may be padding after another delimiter.
    let is_padding = delimiter == b'\t' && all.iter().any(|field| field.ends_with([',', ';']));
    (all.len() > 1 && !is_padding).then_some(all)
}

/// Whether a line is several numbers and nothing else.
pub(super) fn is_data(line: &str) -> bool {
    let line = without_remark(line);
    if line.len() > MAX_PROBED_BYTES
        || line.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
    {
        return false;
    }
    let fields = split_by_any(line);
    fields.len() > 1 && fields.iter().all(|field| is_numeric(field))
}
