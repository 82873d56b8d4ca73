//! Bytes to text, with one kind of line end, space and minus.

use std::io::Read;

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const MAX_BYTES: u64 = 256 << 20;

/// The text, and whether its code page had to be guessed.
pub(super) fn text(source: impl Read) -> Result<(String, bool)> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= MAX_BYTES,
        "it is larger than the limit of {} MiB",
        MAX_BYTES >> 20
    );
    // Most files need no change, and so no copy.
    if bytes.is_ascii() && !b"\0\r\x1a".iter().any(|odd| bytes.contains(odd)) {
        return Ok((String::from_utf8(bytes)?, false));
    }
    normalized(&bytes)
}

fn normalized(bytes: &[u8]) -> Result<(String, bool)> {
    let unmarked = || match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // Digits are the same in every code page, so a wrong guess can only garble a title or a name.
        _ => WINDOWS_1252,
    };
    let encoding = Encoding::for_bom(bytes).map_or_else(unmarked, |(marked, _)| marked);
    let (decoded, _) = encoding.decode_with_bom_removal(bytes);
    // DOS ends a file with Ctrl-Z.
    let decoded = decoded.trim_end_matches(['\0', '\u{1a}']);
    ensure!(
        !decoded.contains('\0'),
        "it is not text in UTF-8, UTF-16 or a code page. Save a spreadsheet as CSV first"
    );
    let plain = |[before, c, after]: [char; 3]| match c {
        // These belong to a name.
        '\u{200c}' | '\u{200d}' if !before.is_ascii() && !after.is_ascii() => Some(c),
        '\u{2010}'..='\u{2013}' if before.is_alphabetic() && after.is_alphabetic() => Some(c),
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => None,
        '\r' | '\u{85}' | '\u{2028}' => Some('\n'),
        '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{ff0d}' => Some('-'),
        '\u{201c}' | '\u{201d}' => Some('"'),
        // A narrow space groups digits, and must not split a number in two.
        '\u{a0}' | '\u{3000}' => Some(' '),
        c => Some(c),
    };
    let mut text = String::with_capacity(decoded.len());
    for line in decoded.split_inclusive('\n') {
        let inside = ["\r\r\n", "\r\n"].iter().find_map(|end| line.strip_suffix(end));
        let own = inside.unwrap_or(line).chars();
        let before = [' '].into_iter().chain(own.clone());
        let after = own.clone().skip(1).chain([' ']);
        text.extend(before.zip(own).zip(after).filter_map(|((a, b), c)| plain([a, b, c])));
        text.extend(inside.map(|_| '\n'));
    }
    Ok((text, encoding == WINDOWS_1252))
}
