//! The names of columns that are understood without an option. The lists are short and fixed: for
//! any other name the user says what it means.

use super::options::AxisNames;

/// The header of `draw --format points`. The first three columns tell its shapes apart.
pub const EXPORT_COLUMNS: [&str; 5] = ["n", "objective", "shape", "x", "y"];

/// By preference, the names of a column that names a site.
const NAME_FIELDS: [&str; 7] = ["name", "label", "hostname", "host", "node", "site", "id"];
const LONGITUDE: &[&str] = &["lon", "lng", "long", "longitude"];
const LATITUDE: &[&str] = &["lat", "latitude"];
/// Words for x, and the words for y that go with them.
const PAIRS: [(&[&str], &[&str]); 4] = [
    (&["x"], &["y"]),
    (&["col", "column"], &["row"]),
    (LONGITUDE, LATITUDE),
    (&["easting", "east"], &["northing", "north"]),
];
/// What may stand before or after such a word, as in `PosX` and `row_index`.
const AFFIXES: [&str; 8] = ["", "pos", "position", "coord", "coordinate", "index", "idx", "deg"];

/// Who wrote the names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    /// A header may have more words in a name, as in `Site name`.
    Header,
    /// Members of JSON objects, and `--columns`, are matched whole.
    Keys,
}

/// The columns that could be each coordinate.
pub(super) struct Candidates {
    pub x: Vec<usize>,
    pub y: Vec<usize>,
    pub z: Vec<usize>,
}

impl Candidates {
    pub fn has_both(&self) -> bool {
        !self.x.is_empty() && !self.y.is_empty()
    }
}

pub(super) fn candidates(names: &[String], asked: &AxisNames, naming: Naming) -> Candidates {
    let mut found = understood(names, naming);
    let taken: Vec<usize> = asked.given().flat_map(|name| named(names, name)).collect();
    let choose = |own: &mut Vec<usize>, name: &Option<String>| match name {
        Some(name) => *own = named(names, name),
        None => own.retain(|column| !taken.contains(column)),
    };
    // One that is given needs no partner of its own kind.
    if asked.x.is_some() && found.y.is_empty() {
        found.y = called(names, "y", naming);
    }
    if asked.y.is_some() && found.x.is_empty() {
        found.x = called(names, "x", naming);
    }
    if asked.x.is_some() && asked.y.is_some() {
        found.z.clear();
    }
    choose(&mut found.x, &asked.x);
    choose(&mut found.y, &asked.y);
    choose(&mut found.z, &asked.z);
    found
}

/// Whether the columns are called x and y, which comes before all other words for them.
pub(super) fn has_x_and_y(names: &[String], naming: Naming) -> bool {
    let x = called(names, "x", naming);
    let y = called(names, "y", naming);
    !x.is_empty() && !y.is_empty() && x != y
}

fn understood(names: &[String], naming: Naming) -> Candidates {
    if has_x_and_y(names, naming) {
        let x = called(names, "x", naming);
        let y = called(names, "y", naming);
        return Candidates { x, y, z: z_beside_x_and_y(names, naming) };
    }
    let spelled = |words: &[&str]| having(names, |name| spells(name, words));
    let mut found = Candidates { x: Vec::new(), y: Vec::new(), z: spelled(&["z"]) };
    for (x_words, y_words) in PAIRS {
        let x = spelled(x_words);
        let y = spelled(y_words);
        if !x.is_empty() && !y.is_empty() {
            found.x.extend(x);
            found.y.extend(y);
        }
    }
    found
}

/// Beside a plain `x`, a `z score` is no coordinate.
fn z_beside_x_and_y(names: &[String], naming: Naming) -> Vec<usize> {
    let mut columns = called(names, "z", naming);
    if !named(names, "x").is_empty() {
        columns.retain(|&column| {
            let name = names[column].to_lowercase();
            name == "z" || ["(", "[", "coord", "pos"].iter().any(|sign| name.contains(sign))
        });
    }
    columns
}

/// By preference, the columns that could name the sites.
pub(super) fn name_columns(names: &[String], naming: Naming) -> Vec<usize> {
    // Like `name` and `Site name`.
    let plain = called(names, "name", naming);
    let whole = NAME_FIELDS.iter().flat_map(|field| called(names, field, Naming::Keys));
    // Like `node id`, but also `node_state`, so these come last.
    let within = NAME_FIELDS.iter().flat_map(|field| called(names, field, naming));
    // Like `NodeName` and `site_id`.
    let joined = ["name", "id"].iter().flat_map(|ending| {
        having(names, move |name| {
            squeezed(name).strip_suffix(ending).is_some_and(|stem| NAME_FIELDS.contains(&stem))
        })
    });
    plain.into_iter().chain(whole).chain(joined).chain(within).collect()
}

pub fn is_in_degrees(name: &str) -> bool {
    spells(name, LONGITUDE) || spells(name, LATITUDE)
}

/// The columns that a user means by a name. Case matters only where it tells them apart.
pub(super) fn named(names: &[String], wanted: &str) -> Vec<usize> {
    let wanted = wanted.trim();
    let exact: Vec<usize> = (0..names.len()).filter(|&column| names[column] == wanted).collect();
    let lower = wanted.to_lowercase();
    if exact.is_empty() { having(names, |name| name == lower) } else { exact }
}

/// The columns with this name, or else those like `x (cells)` and `pos_x`.
fn called(names: &[String], wanted: &str, naming: Naming) -> Vec<usize> {
    let whole = having(names, |name| name == wanted);
    if !whole.is_empty() || naming == Naming::Keys {
        return whole;
    }
    having(names, |name| name.split([' ', '_', '-', '.']).any(|word| word == wanted))
}

/// `test` gets each name in lower case.
fn having(names: &[String], test: impl Fn(&str) -> bool) -> Vec<usize> {
    (0..names.len()).filter(|&column| test(&names[column].to_lowercase())).collect()
}

fn spells(name: &str, words: &[&str]) -> bool {
    let name = squeezed(name);
    let is_affix = |rest: &str| AFFIXES.contains(&rest);
    words.iter().any(|word| {
        name.strip_prefix(word).is_some_and(is_affix)
            || name.strip_suffix(word).is_some_and(is_affix)
    })
}

/// The letters and digits of a name in lower case, without a unit in brackets.
fn squeezed(name: &str) -> String {
    let before_unit = name.split(['(', '[']).next().unwrap_or(name);
    before_unit.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
