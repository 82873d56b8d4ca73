//! Walks valid JSON as slices of the text, so that no tree is built and each value keeps its line.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Deserializer;
use serde_json::value::RawValue;

/// The items of a valid list, or the names and values of a valid object in turn.
pub(super) fn children(parent: &str) -> impl Iterator<Item = &str> {
    let mut rest = parent;
    std::iter::from_fn(move || {
        // What comes first is the opening bracket, a comma, a colon, or the closing bracket.
        rest = rest.trim_start().get(1..)?.trim_start();
        if rest.is_empty() || rest.starts_with([']', '}']) {
            return None;
        }
        let child = <&RawValue>::deserialize(&mut Deserializer::from_str(rest)).ok()?.get();
        rest = &rest[child.len()..];
        Some(child)
    })
}

pub(super) fn is_nested(value: &str) -> bool {
    value.starts_with(['[', '{'])
}

/// A value as a name or for a comparison: a string without its quotes, and nothing for no text.
pub(super) fn text_of(value: &str) -> Cow<'_, str> {
    if is_nested(value) || value == "null" {
        return "".into();
    }
    serde_json::from_str::<String>(value).map_or(value.into(), Cow::Owned)
}

/// The members of an object, repeated ones too. Any other value has none.
pub(super) struct Object<'a> {
    pub text: &'a str,
    pub names: Vec<String>,
    pub values: Vec<&'a str>,
}

impl<'a> Object<'a> {
    pub fn of(text: &'a str) -> Object<'a> {
        let mut object = Object { text, names: Vec::new(), values: Vec::new() };
        let mut children = children(text).take_while(|_| text.starts_with('{'));
        while let Some(name) = children.next()
            && let Some(value) = children.next()
        {
            object.names.push(text_of(name).trim().into());
            object.values.push(value);
        }
        object
    }

    pub fn all(&self, wanted: &str) -> impl Iterator<Item = &'a str> {
        let members = self.names.iter().zip(&self.values);
        members.filter(move |(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, &value)| value)
    }

    pub fn get(&self, wanted: &str) -> Option<&'a str> {
        self.all(wanted).next()
    }
}
