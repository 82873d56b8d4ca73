//! Bytes to text, with one kind of line end, space and minus.

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) fn text(bytes: &[u8]) -> Result<String> {
    let unmarked = || match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // Digits are the same in every code page, so a wrong guess can only garble a title.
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
    let plain = |c: char| match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => None,
        '\r' | '\u{85}' | '\u{2028}' => Some('\n'),
        '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{ff0d}' => Some('-'),
        '\u{201c}' | '\u{201d}' => Some('"'),
        // A narrow space groups digits, and must not split a number in two.
        '\u{a0}' | '\u{3000}' => Some(' '),
        c => Some(c),
    };
    Ok(decoded.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().filter_map(plain).collect())
}
