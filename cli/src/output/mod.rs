//! What commands print.

mod cell;
mod destination;
mod gap;
mod measures;
mod names;
mod results;
mod sites;
mod space_measures;
mod table;

pub use cell::Cell;
pub use destination::{Destination, extension, protect, write};
pub use gap::{GAP_NAMES, Optimum, RANGE_NAMES, gap_cells, unproven_phrase};
pub use measures::{CITY_FIT_X3, PSI, TOWN_FIT, mean_distance, normalised, residual};
pub use names::TableOrNames;
pub use results::ResultOptions;
pub use sites::{CHOSEN_NAMES, chosen_cells, coordinate_cells, list_chosen};
pub use space_measures::{mean_distance_in_ball, normalised_in_space};
pub use table::{Table, TableFormat, TableOptions};
