//! How each problem's results look. A problem has one folder here, and all else reaches it through
//! [`Presentation`]. The [`Registry`] lists the problems that ntown has.

pub mod plane;
pub mod sites;
pub mod space;

use std::any::Any;

use anyhow::{Context, Result};
use ntown_common::catalog::{Catalog, Listed};
use ntown_common::problem::Instance;
use ntown_common::problem::plane::Plane;
use ntown_common::problem::proof::Proof;
use ntown_common::problem::sites::OnSites;
use ntown_common::problem::space::Space;
use ntown_common::row::Row;
use ntown_solver::Objective;

use crate::destination::Destination;
use crate::picture::{Overlays, Page};
use crate::table::Cell;

/// Every problem that a process knows, for all layers.
#[derive(Clone, Default)]
pub struct Registry {
    pub catalog: Catalog,
    presenters: Vec<Presenter>,
}

type Presenter = fn(&dyn Any) -> Option<&dyn Presentation>;

impl Registry {
    pub fn standard() -> Registry {
        // A proof is solved like any problem, but is never shown.
        let catalog = Catalog::default().with::<Proof>();
        Registry { catalog, presenters: Vec::new() }
            .with::<Plane>()
            .with::<Space>()
            .with::<OnSites>()
    }

    /// A problem that lacks any of its parts does not compile here.
    pub fn with<P: Listed<Instance: Presentation>>(mut self) -> Registry {
        self.presenters.push(|instance| Some(instance.downcast_ref::<P::Instance>()?));
        Registry { catalog: self.catalog.with::<P>(), ..self }
    }

    pub fn presentation<'a>(&self, instance: &'a dyn Instance) -> Result<&'a dyn Presentation> {
        let known = self.presenters.iter().find_map(|presenter| presenter(instance));
        known.context("this problem is not registered")
    }
}

/// The fields, measures and pictures of one problem. Its rows come with their solutions.
pub trait Presentation {
    /// The fields that hold a row's solutions.
    fn solution_fields(&self) -> &'static [&'static str];

    fn solution_cells(&self, row: &Row) -> Result<Vec<Cell>>;

    /// Only for a problem whose solution is a list of things with names.
    fn listing(&self) -> Option<&dyn Listing>;

    /// The fields of `--measures`.
    fn measure_fields(&self) -> &'static [&'static str];

    /// For each of the rows of one size. `before` are those of the size before it in the run.
    fn measure_cells(&self, rows: &[Row], before: &[Row]) -> Result<Vec<Vec<Cell>>>;

    /// Refuses overlays that it cannot draw.
    fn check_overlays(&self, overlays: Overlays) -> Result<()>;

    fn picture(&self, rows: &[Row], overlays: Overlays) -> Result<Page>;

    /// `width` is that of the terminal, if the text is for one.
    fn text(&self, rows: &[Row], overlays: Overlays, width: Option<usize>) -> Result<String>;

    /// Writes CSV with a line for each point.
    fn export(&self, rows: &[Row], out: Destination) -> Result<()>;

    /// An empty plot of how its costs converge, or why there is none.
    fn plot(&self, kind: PlotKind) -> Result<Box<dyn Plot>>;
}

/// People get such a solution as a list below the table, and not in a cell.
pub trait Listing {
    /// Adds that list, with a remark in its title.
    fn list(&self, row: &Row, remark: &str, out: Destination) -> Result<Destination>;

    /// Says what is amiss, unless every thing that could be chosen has a name.
    fn lacks_names(&self) -> Result<Option<String>>;

    fn names(&self, row: &Row) -> Result<Vec<String>>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PlotKind {
    Convergence,
    Residuals,
    Both,
}

pub trait Plot {
    fn add(&mut self, row: &Row);

    fn into_svg(self: Box<Self>) -> Result<String>;
}

/// A row whose solutions its problem has read.
pub(crate) struct DecodedRow<T> {
    pub n: u64,
    pub objective: Objective,
    pub cost_x3: u128,
    pub shapes: Vec<T>,
    pub unproven: Option<u128>,
}

fn decode<T>(rows: &[Row], shapes: impl Fn(&Row) -> Result<Vec<T>>) -> Result<Vec<DecodedRow<T>>> {
    let decode = |row: &Row| {
        let Row { n, objective, cost_x3, unproven, .. } = *row;
        Ok(DecodedRow { n, objective, cost_x3, shapes: shapes(row)?, unproven })
    };
    rows.iter().map(decode).collect()
}

/// For a problem that draws none.
pub fn refuse_overlays(overlays: Overlays) -> Result<()> {
    if overlays.axes || overlays.continuous {
        let cause = "--axes and --continuous apply only to shapes in the plane, and not to sites";
        return Err(ntown_common::wrong_call(cause));
    }
    Ok(())
}

/// The size of one of a user's sets, and its tripled cost for each objective.
pub type Scored = (u64, Vec<(Objective, u128)>);
