//! What a browser gets for the token: a date, signed with the token.
//!
//! Browsers show a cookie to every port of a host, so it must not be the token, which can do more
//! than look. A pass needs no state, and so outlasts a restart. A new token ends all passes.

use ntown_common::token::Token;
use ring::hmac;
use subtle::ConstantTimeEq;

pub const LIFE_SECONDS: u64 = 7 * 24 * 3600;

pub fn issue(token: &Token, now: u64) -> String {
    signed(token, now + LIFE_SECONDS)
}

pub fn is_valid(token: &Token, pass: &str, now: u64) -> bool {
    let until = pass.split_once('.').and_then(|(until, _)| until.parse().ok());
    let expected = until.filter(|&until| now < until).map(|until| signed(token, until));
    expected.is_some_and(|expected| expected.as_bytes().ct_eq(pass.as_bytes()).into())
}

fn signed(token: &Token, until: u64) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, token.header().as_bytes());
    let tag = hmac::sign(&key, format!("ntown dashboard until {until}").as_bytes());
    let tag: String = tag.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{until}.{tag}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pass_holds_for_its_token_until_its_date() {
        let token = Token::new("one").unwrap();
        let pass = issue(&token, 0);
        assert!(is_valid(&token, &pass, LIFE_SECONDS - 1));
        assert!(!is_valid(&token, &pass, LIFE_SECONDS));
        assert!(!is_valid(&token, &format!("9{pass}"), 0));
        assert!(!is_valid(&Token::new("other").unwrap(), &pass, 0));
    }
}
