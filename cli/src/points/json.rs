//! JSON with names or strings in it: `{"x":0,"y":1}` objects, a `points` list, or ntown's results.

use std::fmt;

use anyhow::{Context, Result};
use serde::de::{Deserializer as _, MapAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::{Reader, quoted};

/// A list of points, inside an object, inside a list.
const MAX_DEPTH: usize = 4;

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    // JSON Lines have several values.
    for value in Deserializer::from_str(reader.text).into_iter::<&RawValue>() {
        read_value(reader, value.context("it is not valid JSON")?.get(), 0)?;
    }
    Ok(())
}

fn read_value(reader: &mut Reader, value: &str, depth: usize) -> Result<()> {
    let no_point =
        |reader: &Reader| reader.fault(value, format!("{} is not one x and one y", quoted(value)));
    if depth > MAX_DEPTH || !value.starts_with(['[', '{']) {
        return Err(no_point(reader));
    } else if value.starts_with('[') {
        return match serde_json::from_str::<Vec<&RawValue>>(value)?[..] {
            [x, y] if !x.get().starts_with(['[', '{']) => reader.pair(value, x.get(), y.get()),
            ref items => {
                items.iter().try_for_each(|item| read_value(reader, item.get(), depth + 1))
            }
        };
    }
    let members = Deserializer::from_str(value).deserialize_map(Members)?;
    let named = |wanted: &str| -> Vec<&str> {
        let matching = members.iter().filter(|(name, _)| name.trim().eq_ignore_ascii_case(wanted));
        matching.map(|(_, member)| member.get()).collect()
    };
    match (&named("x")[..], &named("y")[..], &named("points")[..], &named("columns")[..]) {
        ([x], [y], [], _) => reader.pair(value, x, y),
        ([], [], [points], _) => {
            reader.end_figure()?;
            read_value(reader, points, depth + 1)
        }
        ([], [], [], [columns]) => match serde_json::from_str::<Vec<Vec<u32>>>(columns) {
            Ok(shapes) => {
                shapes.into_iter().try_for_each(|heights| reader.shape(value, Some(heights)))
            }
            Err(_) => reader.shape(value, None),
        },
        _ => Err(no_point(reader)),
    }
}

/// Keeps repeated names, of which a map would silently drop all but one.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
