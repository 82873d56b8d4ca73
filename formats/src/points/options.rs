//! What a user can say about a file that could be read in several ways.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Table,
    List,
    Picture,
    Matrix,
}

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub read_as: Option<Form>,
    pub header: bool,
    pub no_header: bool,
    pub columns: Option<Columns>,
    pub axes: AxisNames,
    /// The column that names the sites.
    pub names: Option<String>,
    pub conditions: Vec<Condition>,
    /// The characters that are points in a picture.
    pub marks: Option<String>,
    pub cell_width: Option<u8>,
    /// How many decimals coordinates are rounded to.
    pub round: Option<u32>,
    pub skip_lines: usize,
}

impl ReadOptions {
    /// Whether a header in the file may say where x and y are.
    pub(super) fn may_name_columns(&self) -> bool {
        !self.no_header && self.columns.is_none()
    }

    /// The first option that refers to a column by its name.
    pub(super) fn column_option(&self) -> Option<&'static str> {
        let options = [
            ("--x", self.axes.x.is_some()),
            ("--y", self.axes.y.is_some()),
            ("--z", self.axes.z.is_some()),
            ("--names", self.names.is_some()),
            ("--where", !self.conditions.is_empty()),
        ];
        options.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }
}

/// The columns that the user has named as coordinates.
#[derive(Clone, Debug, Default)]
pub struct AxisNames {
    pub x: Option<String>,
    pub y: Option<String>,
    pub z: Option<String>,
}

impl AxisNames {
    pub(super) fn given(&self) -> impl Iterator<Item = &str> {
        [&self.x, &self.y, &self.z].into_iter().flatten().map(String::as_str)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.given().next().is_none()
    }
}

/// A name for each field of a row, in place of a header.
#[derive(Clone, Debug)]
pub struct Columns {
    pub(super) names: Vec<String>,
    pub(super) axes: Axes,
}

/// Where the coordinates stand in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axes {
    pub x: usize,
    pub y: usize,
    pub z: Option<usize>,
}

impl Axes {
    pub const PAIR: Axes = Axes { x: 0, y: 1, z: None };
    pub const TRIPLE: Axes = Axes { x: 0, y: 1, z: Some(2) };

    pub fn contains(self, column: usize) -> bool {
        column == self.x || column == self.y || Some(column) == self.z
    }
}

impl FromStr for Columns {
    type Err = &'static str;

    fn from_str(list: &str) -> Result<Columns, Self::Err> {
        let names: Vec<String> = list.split(',').map(|name| name.trim().to_lowercase()).collect();
        let named =
            |wanted| -> Vec<usize> { (0..names.len()).filter(|&at| names[at] == wanted).collect() };
        match (&named("x")[..], &named("y")[..], &named("z")[..]) {
            (&[x], &[y], z @ ([] | [_])) => {
                Ok(Columns { names, axes: Axes { x, y, z: z.first().copied() } })
            }
            _ => Err("name x and y once each, and z at most once, as in id,x,y"),
        }
    }
}

/// A value that a row must have in a column.
#[derive(Clone, Debug)]
pub struct Condition {
    pub(super) column: String,
    pub(super) value: String,
}

impl FromStr for Condition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Condition, Self::Err> {
        let (column, value) = text.split_once('=').ok_or("write COLUMN=VALUE, as in state=idle")?;
        if column.ends_with(['!', '<', '>']) {
            return Err("only = compares: repeat --where for each value that is wanted");
        }
        Ok(Condition { column: column.trim().into(), value: value.trim().into() })
    }
}
