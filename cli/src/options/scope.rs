//! The options of `verify`.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ntown_client::{By, Scope};
use ntown_common::sizes::parse_number;
use ntown_common::spec::method_named;
use ntown_solver::Method;

const CERTIFICATE: &str = "certificate";

fn by_parser() -> impl TypedValueParser<Value = By> {
    let names = Method::ALL.iter().map(|method| method.name()).chain([CERTIFICATE]);
    let by = |name: String| {
        if name == CERTIFICATE { Ok(By::Certificate) } else { method_named(&name).map(By::Method) }
    };
    PossibleValuesParser::new(names).try_map(by)
}

/// Which sizes are solved again, and how.
#[derive(Args)]
#[group(id = "scope")]
#[command(next_help_heading = "Verification")]
pub struct ScopeOptions {
    /// The second method [default: dp for a run of branch, otherwise branch]
    #[arg(long, value_name = "METHOD", value_parser = by_parser())]
    by: Option<By>,
    /// Solve again only the sizes up to this one [default: all that the second method takes]
    #[arg(long, value_name = "N", value_parser = parse_number)]
    up_to: Option<u64>,
    /// Also solve again this many larger sizes, drawn at random
    #[arg(long, value_name = "COUNT", requires = "up_to", value_parser = clap::value_parser!(u32).range(..=1000))]
    sample: Option<u32>,
    /// The seed of that sample [default: 1]
    #[arg(long, requires = "sample")]
    seed: Option<u64>,
}

impl ScopeOptions {
    pub fn scope(&self) -> Scope {
        let sample = self.sample.unwrap_or(0) as usize;
        Scope { by: self.by, up_to: self.up_to, sample, seed: self.seed.unwrap_or(1) }
    }
}
