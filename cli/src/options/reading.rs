//! The options for reading points, as the command line gives them.

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, ValueEnum, value_parser};
use ntown_common::site_list::MAX_DECIMALS;
use ntown_formats::points::{AxisNames, Columns, Condition, Form, ReadOptions};

const HEADING: &str = "Reading points";
/// With these, no header in the file names a column.
const WITHOUT_HEADER: [&str; 2] = ["columns", "no_header"];

#[derive(Clone, Copy, ValueEnum)]
enum FormFlag {
    /// A point on each line
    Table,
    /// Points in brackets, JSON too
    List,
    /// A mark for each point
    Picture,
    /// Rows of 0 and 1, with a 1 for each point
    Matrix,
}

#[derive(Args)]
#[group(id = "reading")]
pub struct ReadFlags {
    /// The column or JSON member that holds x
    #[arg(long, value_name = "COLUMN", conflicts_with_all = WITHOUT_HEADER, help_heading = HEADING)]
    x: Option<String>,
    /// The one that holds y
    #[arg(long, value_name = "COLUMN", conflicts_with_all = WITHOUT_HEADER, help_heading = HEADING)]
    y: Option<String>,
    /// The one that holds z. With --x and --y, no other is taken for z
    #[arg(long, value_name = "COLUMN", conflicts_with_all = WITHOUT_HEADER, help_heading = HEADING)]
    z: Option<String>,
    /// The one that holds the names of the sites
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    names: Option<String>,
    /// Read only the rows with this value. Repeat it to allow more values, or to test more columns
    #[arg(long = "where", value_name = "COLUMN=VALUE", help_heading = HEADING)]
    conditions: Vec<Condition>,
    /// In a picture, these characters are points, and all others are empty cells
    #[arg(long, value_name = "CHARACTERS", help_heading = HEADING)]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    marks: Option<String>,
    /// Round coordinates to this many decimals as they are read
    #[arg(long, value_name = "DECIMALS", help_heading = HEADING)]
    #[arg(value_parser = value_parser!(u32).range(..=i64::from(MAX_DECIMALS)))]
    round: Option<u32>,
    /// The form of the file, where it could have several
    #[arg(long, value_name = "FORM", help_heading = HEADING)]
    read_as: Option<FormFlag>,
    /// The first line of a table is a header, even if it is made of numbers
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    header: bool,
    /// No line of a table names its columns
    #[arg(long, help_heading = HEADING)]
    no_header: bool,
    /// What the columns hold, as in name,x,y or x,y,z. Columns with other names are ignored
    #[arg(long, value_name = "NAMES", help_heading = HEADING)]
    columns: Option<Columns>,
    /// How many characters of a picture make one cell
    #[arg(long, value_name = "1|2", help_heading = HEADING)]
    #[arg(value_parser = value_parser!(u8).range(1..=2))]
    cell_width: Option<u8>,
    /// Skip this many lines at the top, whatever they hold
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = HEADING)]
    skip_lines: usize,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            read_as: self.read_as.map(|form| match form {
                FormFlag::Table => Form::Table,
                FormFlag::List => Form::List,
                FormFlag::Picture => Form::Picture,
                FormFlag::Matrix => Form::Matrix,
            }),
            header: self.header,
            no_header: self.no_header,
            columns: self.columns.clone(),
            axes: AxisNames { x: self.x.clone(), y: self.y.clone(), z: self.z.clone() },
            names: self.names.clone(),
            conditions: self.conditions.clone(),
            marks: self.marks.clone(),
            cell_width: self.cell_width,
            round: self.round,
            skip_lines: self.skip_lines,
        }
    }
}
