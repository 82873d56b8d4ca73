//! One value of a table, and how each format writes it.

use ntown_common::text::{decimal, printable, with_thirds};
use ntown_solver::Objective;

pub enum Cell {
    Empty,
    Text(String),
    Flag(bool),
    /// A flag that people must not overlook.
    Proven(bool),
    Integer(i128),
    /// A value and its number of decimals.
    Real(f64, usize),
    /// A third of this number. A string in JSON, since it may pass 2⁵³.
    Thirds(u128),
    /// That many units of 10^-decimals. A string in JSON too.
    Decimal(i128, u32),
    /// Shapes that are each a list of numbers.
    Lists(Vec<Vec<u32>>),
    /// Shapes that are each rows of numbers.
    Grids(Vec<Vec<Vec<u32>>>),
    List {
        plain: String,
        json: String,
    },
}

impl From<u64> for Cell {
    fn from(number: u64) -> Cell {
        Cell::Integer(number.into())
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Cell {
        Cell::Text(printable(text))
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Cell {
        value.map_or(Cell::Empty, Into::into)
    }
}

/// Keeps a spreadsheet from running text as a formula.
pub(crate) fn as_spreadsheet_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{text}")
}

impl Cell {
    /// A third of a number of units of 10^-`decimals`. Only whole units come in thirds.
    pub fn cost(x3: u128, decimals: u32) -> Cell {
        if decimals == 0 { Cell::Thirds(x3) } else { Cell::Decimal(x3 as i128 / 3, decimals) }
    }

    /// For the columns `cost` and `cost_x3`.
    pub fn costs(x3: u128, decimals: u32) -> [Cell; 2] {
        [Cell::cost(x3, decimals), Cell::Decimal(x3 as i128, decimals)]
    }

    /// Over pairs of different points in a town, and over all pairs of points in a city.
    pub fn mean_distance(n: u64, objective: Objective, cost_x3: u128, decimals: u32) -> Cell {
        let partners = if objective == Objective::Town { n - 1 } else { n };
        let cost_x3 = cost_x3 as f64 / 10f64.powi(decimals as i32);
        (partners > 0).then(|| Cell::Real(cost_x3 / 1.5 / n as f64 / partners as f64, 6)).into()
    }

    /// Whether it stands at the left of its column.
    pub(super) fn is_text(&self) -> bool {
        matches!(self, Cell::Text(_) | Cell::Flag(_) | Cell::Proven(_)) || self.is_bulky()
    }

    pub(super) fn is_bulky(&self) -> bool {
        matches!(self, Cell::Lists(_) | Cell::Grids(_) | Cell::List { .. })
    }

    fn plain(&self) -> String {
        match self {
            Cell::Empty => String::new(),
            Cell::Text(text) | Cell::List { plain: text, .. } => text.clone(),
            Cell::Flag(flag) | Cell::Proven(flag) => flag.to_string(),
            Cell::Integer(number) => number.to_string(),
            Cell::Real(number, decimals) => format!("{number:.decimals$}"),
            Cell::Decimal(units, decimals) => decimal(*units, *decimals),
            Cell::Thirds(x3) => {
                format!("{}{}", x3 / 3, ["", ".333333", ".666667"][(x3 % 3) as usize])
            }
            Cell::Lists(lists) => joined(lists, [" ", ";"]),
            Cell::Grids(grids) => joined_grids(grids, [" ", "/", ";"]),
        }
    }

    pub(super) fn for_people(&self) -> String {
        match self {
            Cell::Proven(false) => "NOT PROVEN".into(),
            Cell::Flag(flag) | Cell::Proven(flag) => if *flag { "yes" } else { "no" }.into(),
            Cell::Thirds(x3) => with_thirds(*x3),
            Cell::Lists(lists) => joined(lists, [" ", "; "]),
            Cell::Grids(grids) => joined_grids(grids, [" ", " / ", "; "]),
            other => other.plain(),
        }
    }

    pub(super) fn for_csv(&self) -> String {
        match self {
            Cell::Text(text) => as_spreadsheet_text(text),
            other => other.plain(),
        }
    }

    pub(super) fn for_json(&self) -> String {
        match self {
            Cell::Empty => "null".into(),
            Cell::Real(number, _) if !number.is_finite() => "null".into(),
            Cell::Flag(_) | Cell::Proven(_) | Cell::Integer(_) | Cell::Real(..) => self.plain(),
            Cell::List { json, .. } => json.clone(),
            Cell::Lists(lists) => format!("[[{}]]", joined(lists, [",", "],["])),
            Cell::Grids(grids) => format!("[[[{}]]]", joined_grids(grids, [",", "],[", "]],[["])),
            other => serde_json::Value::from(other.plain()).to_string(),
        }
    }
}

/// The separators stand between numbers, and between lists.
fn joined(lists: &[Vec<u32>], [in_list, between]: [&str; 2]) -> String {
    let list =
        |numbers: &Vec<u32>| numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(in_list);
    lists.iter().map(list).collect::<Vec<_>>().join(between)
}

/// The separators stand between numbers, between rows, and between grids.
fn joined_grids(grids: &[Vec<Vec<u32>>], [in_row, in_grid, between]: [&str; 3]) -> String {
    grids.iter().map(|rows| joined(rows, [in_row, in_grid])).collect::<Vec<_>>().join(between)
}
