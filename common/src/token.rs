//! The shared secret that lets a client or worker in.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use subtle::ConstantTimeEq;
use tonic::metadata::AsciiMetadataValue;

const LENGTHS: std::ops::RangeInclusive<usize> = 1..=1024;

/// A token, held as the value of its `authorization` header. It never shows in a log.
#[derive(Clone)]
pub struct Token(AsciiMetadataValue);

impl Token {
    /// Ignores white space around `text`.
    pub fn new(text: &str) -> Result<Token> {
        let text = text.trim_start_matches('\u{feff}').trim();
        ensure!(
            LENGTHS.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic()),
            "a token is 1 to 1024 ASCII characters, with no spaces"
        );
        let mut header: AsciiMetadataValue = format!("Bearer {text}").parse()?;
        header.set_sensitive(true);
        Ok(Token(header))
    }

    /// Reads `file`, or else `NTOWN_TOKEN`.
    pub fn load(file: Option<&Path>) -> Result<Option<Token>> {
        if let Some(file) = file {
            let token = std::fs::read_to_string(file)
                .map_err(Into::into)
                .and_then(|text| Token::new(&text));
            return token
                .map(Some)
                .with_context(|| format!("cannot use the token file {}", file.display()));
        }
        let text = std::env::var_os("NTOWN_TOKEN").filter(|text| !text.is_empty());
        text.map(|text| Token::new(&text.to_string_lossy()).context("cannot use NTOWN_TOKEN"))
            .transpose()
    }

    pub fn header(&self) -> AsciiMetadataValue {
        self.0.clone()
    }

    /// Compares in a time that depends on the lengths alone.
    pub fn admits(&self, header: Option<&[u8]>) -> bool {
        header.is_some_and(|header| header.ct_eq(self.0.as_bytes()).into())
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(hidden)")
    }
}
