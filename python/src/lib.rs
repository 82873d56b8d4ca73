//! `ntown._native`: plain values in and out of the code that the binary runs. The package's API is
//! in `ntown/__init__.py`.

mod cluster;
mod command;
mod cost;
mod errors;
mod job;
mod local;
mod pictures;
mod reading;
mod shapes;
mod sites;
mod spec;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::cluster::{Coordinator, Run, connect};
    #[pymodule_export]
    use crate::command::run_command;
    #[pymodule_export]
    use crate::cost::cost_x3;
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::local::{certify, solve};
    #[pymodule_export]
    use crate::pictures::{shape_svg, sites_svg};
    #[pymodule_export]
    use crate::reading::{choose_columns, read_sites};
    #[pymodule_export]
    use crate::shapes::{columns, heights, pack, plane_points, space_points};
    #[pymodule_export]
    use crate::spec::Spec;

    #[pymodule_export]
    const VERSION: &str = ntown_common::VERSION;
}
