//! JSON with names or strings in it: `{"x":0,"y":1}` objects, lists of x and of y, a `points` list,
//! GeoJSON, or ntown's results.

use anyhow::Result;
use ntown_common::text::printable;
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::collector::Collector;
use super::json_syntax::{Object, children, is_nested, text_of};
use super::number::is_numeric;
use super::rows::Rows;
use super::selection::Selection;
use super::source::{offset_in, quoted};
use super::vocabulary::{self, Naming};
use super::{geojson, lines};

/// A list of points, inside an object, inside a list.
const MAX_DEPTH: usize = 4;
/// Members that hold a whole set.
const SET_NAMES: [&str; 3] = ["points", "columns", "heights"];

/// The number of titles, and the JSON with names that follows them.
pub(super) fn below_titles(text: &str) -> Option<(usize, &str)> {
    let starts = |line: &str| is_nested(line.trim_start());
    let (titles, first) = lines::content(text)
        .enumerate()
        .find(|(_, line)| starts(line) || !lines::is_title(line))?;
    let json = &text[offset_in(text, first)..];
    (starts(first) && json.contains("\":")).then_some((titles, json))
}

pub(super) fn read<'a>(collector: &mut Collector<'a>, text: &'a str) -> Result<()> {
    collector.account.form = "JSON".into();
    let mut reader = Reader { rows: Rows::of_list(""), last: None };
    // JSON Lines have several values.
    for value in Deserializer::from_str(text).into_iter::<&RawValue>() {
        let value = value.map_err(|error| invalid(collector, text, &error))?;
        reader.read_value(collector, value.get(), 0)?;
    }
    reader.rows.finish(collector)
}

fn invalid(collector: &Collector, text: &str, error: &serde_json::Error) -> anyhow::Error {
    // The parser counts lines from the start of the JSON, and not of the file.
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or(&message);
    let line = text.lines().take(error.line()).last().unwrap_or(text);
    collector.misfit(line, format!("it is not valid JSON: {cause} at column {}", error.column()))
}

fn no_point(collector: &Collector, value: &str) -> anyhow::Error {
    collector.misfit(value, format!("{} is not one x and one y", quoted(value)))
}

struct Reader<'a> {
    rows: Rows<'a>,
    /// The names of the last point's members, and their parts. Most points have the same.
    last: Option<(Vec<String>, Selection)>,
}

impl<'a> Reader<'a> {
    fn read_value(
        &mut self,
        collector: &mut Collector<'a>,
        value: &'a str,
        depth: usize,
    ) -> Result<()> {
        if depth > MAX_DEPTH || !is_nested(value) {
            return Err(no_point(collector, value));
        }
        let Some(inside) = value.strip_prefix('[') else {
            return self.read_object(collector, Object::of(value), depth);
        };
        if is_nested(inside.trim_start()) || children(value).next().is_none() {
            children(value).try_for_each(|item| self.read_value(collector, item, depth + 1))
        } else {
            self.rows.push(collector, value, &children(value).collect::<Vec<_>>())
        }
    }

    fn read_object(
        &mut self,
        collector: &mut Collector<'a>,
        object: Object<'a>,
        depth: usize,
    ) -> Result<()> {
        if let Some((names, selection)) = &self.last
            && *names == object.names
        {
            return read_members(collector, &object, selection);
        }
        let count = |name: &str| object.all(name).count();
        let has_axis = count("x") + count("y") > 0;
        let is_repeated = |name: &&str| object.names.iter().filter(|own| own == name).count() > 1;
        if ["x", "y", "z"].iter().any(is_repeated)
            || SET_NAMES.iter().any(|name| count(name) > 1)
            || has_axis && count("points") > 0
        {
            return Err(no_point(collector, object.text));
        }
        if !has_axis && geojson::is_geojson(&object) {
            return geojson::read(collector, &object);
        }
        let holds_set = SET_NAMES.iter().any(|name| object.get(name).is_some_and(is_nested));
        if !has_axis && holds_set {
            return self.read_set(collector, &object, depth);
        }
        let options = collector.options;
        let is_understood =
            vocabulary::candidates(&object.names, &options.axes, Naming::Keys).has_both();
        // Naming the members is a remedy only if two of them hold numbers.
        if !is_understood && object.values.iter().filter(|value| holds_numbers(value)).count() < 2 {
            return Err(no_point(collector, object.text));
        }
        let selection = Selection::of(&object.names, options, Naming::Keys)
            .map_err(|cause| collector.on_line(object.text, cause))?;
        collector.use_columns(object.text, &object.names, &selection);
        read_members(collector, &object, &selection)?;
        self.last = Some((object.names, selection));
        Ok(())
    }

    fn read_set(
        &mut self,
        collector: &mut Collector<'a>,
        object: &Object<'a>,
        depth: usize,
    ) -> Result<()> {
        let place = object.text;
        match SET_NAMES.map(|name| object.get(name)) {
            [Some(points), ..] if !object.get("z").is_some_and(is_nested) => {
                collector.end_figure()?;
                self.read_value(collector, points, depth + 1)
            }
            [None, Some(columns), None] => shapes(columns)
                .into_iter()
                .try_for_each(|heights| collector.shape(place, heights).map(drop)),
            [None, None, Some(heights)] => shapes(heights)
                .into_iter()
                .try_for_each(|rows| collector.space_shape(place, rows).map(drop)),
            _ => Err(no_point(collector, place)),
        }
    }
}

/// The shapes of a list, or one `None` if it is damaged.
fn shapes<T: serde::de::DeserializeOwned>(list: &str) -> Vec<Option<T>> {
    match serde_json::from_str::<Vec<T>>(list) {
        Ok(shapes) => shapes.into_iter().map(Some).collect(),
        Err(_) => vec![None],
    }
}

fn holds_numbers(value: &str) -> bool {
    is_numeric(value) || value.starts_with('[') && children(value).next().is_some_and(is_numeric)
}

/// Reads one point, or lists like `{"x": [0, 1], "y": [0, 0]}`.
fn read_members<'a>(
    collector: &mut Collector<'a>,
    object: &Object<'a>,
    selection: &Selection,
) -> Result<()> {
    let Object { text, names, values } = object;
    let is_list = |column: usize| values[column].starts_with('[');
    let axes = selection.axes;
    if !is_list(axes.x) || !is_list(axes.y) {
        return collector.record(text, selection, values, text_of);
    }
    let count = children(values[axes.x]).count();
    // A z or a tested member that is no list is the same for all points, but a name is not.
    let mut row = values.clone();
    let mut lists = Vec::new();
    for column in (0..values.len()).filter(|&column| selection.uses(column)) {
        let own = children(values[column]).count();
        let is_only_a_name = !axes.contains(column) && !selection.tested.contains(&Some(column));
        if is_list(column) && own == count {
            lists.push((column, children(values[column])));
        } else if is_only_a_name && collector.options.names.is_none() {
            row[column] = "null";
        } else if is_list(column) {
            let name = printable(&names[column]);
            let x = printable(&names[axes.x]);
            let cause = format!("{name} has {own} value(s), and {x} {count}");
            return Err(collector.fault(values[column], cause));
        }
    }
    for _ in 0..count {
        for (column, items) in &mut lists {
            row[*column] = items.next().unwrap_or("null");
        }
        collector.record(text, selection, &row, text_of)?;
    }
    Ok(())
}
