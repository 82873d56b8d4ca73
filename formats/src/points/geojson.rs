//! GeoJSON: each point is a row of its longitude, latitude and altitude, and of its properties.

use anyhow::Result;

use super::collector::Collector;
use super::json_syntax::{Object, children, text_of};
use super::selection::Selection;
use super::source::quoted;
use super::vocabulary::Naming;

const POSITION: [&str; 3] = ["longitude", "latitude", "altitude"];

pub(super) fn is_geojson(object: &Object) -> bool {
    let contents = ["features", "geometry", "coordinates"];
    object.get("type").is_some() && contents.iter().any(|name| object.get(name).is_some())
}

pub(super) fn read<'a>(collector: &mut Collector<'a>, object: &Object<'a>) -> Result<()> {
    collector.account.form = "GeoJSON".into();
    match object.get("features").filter(|features| features.starts_with('[')) {
        Some(features) => {
            children(features).try_for_each(|one| read_feature(collector, &Object::of(one)))
        }
        None => read_feature(collector, object),
    }
}

/// Takes a geometry that stands alone, too.
fn read_feature<'a>(collector: &mut Collector<'a>, feature: &Object<'a>) -> Result<()> {
    let geometry = Object::of(feature.get("geometry").unwrap_or(feature.text));
    let mut properties = Object::of(feature.get("properties").unwrap_or("null"));
    if let Some(id) = feature.get("id").filter(|_| properties.get("id").is_none()) {
        properties.names.push("id".into());
        properties.values.push(id);
    }
    let kind = geometry.get("type").map(text_of);
    match (kind.as_deref(), geometry.get("coordinates")) {
        (Some("Point"), Some(position)) => read_position(collector, position, &properties),
        (Some("MultiPoint"), Some(positions)) if positions.starts_with('[') => {
            children(positions).try_for_each(|one| read_position(collector, one, &properties))
        }
        _ => {
            let cause = "is no Point or MultiPoint: export only points, such as the centroids";
            Err(collector.fault(geometry.text, format!("{} {cause}", quoted(geometry.text))))
        }
    }
}

fn read_position<'a>(
    collector: &mut Collector<'a>,
    position: &'a str,
    properties: &Object<'a>,
) -> Result<()> {
    let mut values: Vec<&str> = children(position).collect();
    if !position.starts_with('[') || !(2..=POSITION.len()).contains(&values.len()) {
        let cause = format!("{} is not a longitude and a latitude", quoted(position));
        return Err(collector.fault(position, cause));
    }
    let mut names: Vec<String> = POSITION[..values.len()].iter().map(|&name| name.into()).collect();
    // Properties often repeat the position.
    names.extend(properties.names.iter().map(|name| {
        if POSITION.contains(&name.as_str()) { format!("properties.{name}") } else { name.clone() }
    }));
    values.extend(&properties.values);
    let selection =
        select(collector, &names).map_err(|cause| collector.on_line(position, cause))?;
    collector.use_columns(position, &names, &selection);
    collector.record(position, &selection, &values, text_of)
}

/// An altitude is in metres beside degrees, so it is z only if the user says so.
fn select(collector: &Collector, names: &[String]) -> Result<Selection> {
    let mut options = collector.options.clone();
    options.axes.x.get_or_insert(POSITION[0].into());
    options.axes.y.get_or_insert(POSITION[1].into());
    Selection::of(names, &options, Naming::Keys)
}
