//! What a problem is to everything but the solver. Each problem has one file here.
//!
//! A [`Problem`] is what a run's spec says: small, and enough to plan with. Opening it with its
//! attachment gives an [`Instance`], which can solve, check solutions, and turn them into messages.
//! A problem without an attachment is its own instance.
//!
//! To all other code, a solution is bytes. docs/architecture.md adds a problem step by step.

pub mod plane;
pub mod proof;
pub mod sites;
pub mod space;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use anyhow::Result;
use ntown_solver::engine::{Anytime, Appraiser, Forecast, Implementation, Leader, Leaders};
use ntown_solver::{Error, Method, Objective};

use crate::attachment::Attachment;
use crate::row::{Messages, Row};
use crate::text::grouped;
use crate::{pb, wrong_call};

pub trait Problem: Debug + Send + Sync {
    /// Sets the fields of a spec that tell it from other problems.
    fn mark(&self, spec: &mut pb::RunSpec);

    /// Like `city`, `town in space` or `of 746 sites`.
    fn name(&self, objectives: &[Objective]) -> String;

    /// Those that it has, town first.
    fn objectives(&self) -> &'static [Objective];

    /// Refuses a run up to size `n` that it cannot do, and says what would work.
    fn check(&self, n: u64, objectives: &[Objective], method: Method) -> Result<()>;

    /// For a method that has passed [`Self::check`].
    fn forecast(&self, method: Method) -> &dyn Forecast;

    /// It gets an attachment if its mark names one.
    fn open(&self, attachment: Option<Attachment>) -> Result<Arc<dyn Instance>>;

    /// The memory that its instance takes, apart from the attachment.
    fn bytes_when_open(&self) -> u64 {
        0
    }

    /// Coordinates and costs count units of 10^-decimals.
    fn decimals(&self) -> u32 {
        0
    }

    /// Whether its instance has an [`Instance::anytime`].
    fn is_anytime(&self) -> bool {
        false
    }
}

pub trait Instance: Any + Debug + Send + Sync {
    fn problem(&self) -> Arc<dyn Problem>;

    fn appraiser(&self) -> &dyn Appraiser;

    /// For a method that has passed [`Problem::check`].
    fn implementation(&self, method: Method) -> &dyn Implementation;

    /// The result that a leader stands for. By default it has all of its solutions.
    fn row(&self, leader: Leader) -> Result<Row> {
        Ok(Row::of(leader))
    }

    /// The messages of a row that has its solutions. All but the last are `continued`.
    fn messages(self: Arc<Self>, row: Row) -> Result<Messages>;

    /// The solutions in the messages of one row.
    fn solutions_in(&self, messages: Vec<pb::Optimum>) -> Result<Vec<Vec<u8>>>;

    /// What `approx` runs for sizes up to `n`: every heuristic, or the one with this name.
    fn heuristics(&self, n: u64, only: Option<&str>) -> Result<Heuristics<'_>>;

    fn verifiable(&self) -> Result<&dyn Verifiable>;

    fn attachment(&self) -> Option<&Attachment> {
        None
    }

    fn anytime(&self) -> Option<&dyn Anytime> {
        None
    }
}

impl dyn Instance {
    /// The memory that it holds.
    pub fn bytes(&self) -> u64 {
        self.problem().bytes_when_open() + self.attachment().map_or(0, Attachment::bytes_held)
    }
}

/// For one size, by objective, each heuristic's name with its result.
pub type Guessed = Vec<(&'static str, Row)>;

pub struct Heuristics<'a> {
    /// What the user should know before they run.
    pub caveat: Option<String>,
    /// It is called for ascending sizes.
    pub run: Box<RunHeuristics<'a>>,
}

type RunHeuristics<'a> = dyn FnMut(u64, &[Objective]) -> Result<Guessed> + 'a;

/// What `verify` and `certify` need of a problem.
pub trait Verifiable {
    /// The size and tripled cost of a solution, by other formulas than the solver's.
    fn recount(&self, objective: Objective, solution: &[u8]) -> Result<(u64, u128)>;

    /// Any other way in which a solution is plainly not optimal, as a predicate.
    fn flaw(&self, solution: &[u8]) -> Result<Option<&'static str>>;

    /// Lines that say what those two have shown, given the counts as text.
    fn checks_made(&self, rows: &str, shapes: &str) -> String;

    /// The solutions of a row, for a message.
    fn quote(&self, row: &Row) -> Result<String>;

    /// What solves again a run of the `first` method, if the user has `asked` for that one.
    fn second(&self, first: Method, asked: Option<Method>) -> Result<Second>;

    /// The lines that a certificate has before its claims, or why there can be no certificate.
    fn premise(&self) -> Result<String>;

    /// The two lines that state a row in a certificate.
    fn claim(&self, row: &Row) -> Result<String>;
}

/// A second way to solve a problem.
pub struct Second {
    pub name: &'static str,
    pub route: Route,
    /// What is compared beside the cost.
    pub compares: &'static str,
    pub reaches: Box<dyn Fn(u64) -> bool>,
    /// Why it does not reach other sizes.
    pub limit: String,
}

#[derive(Clone, Copy)]
pub enum Route {
    /// As a run.
    Method(Method),
    /// In this process, for every size up to the one given.
    Call(fn(u64) -> Result<Leaders, Error>),
    /// By a proof that the checker accepts.
    Certificate,
}

impl Second {
    /// One that finds every shape, up to a fixed size.
    pub fn up_to(name: &'static str, route: Route, max_size: u64) -> Second {
        Second {
            name,
            route,
            compares: "every shape",
            reaches: Box::new(move |n| n <= max_size),
            limit: format!("{name} stops at n = {}", grouped(max_size)),
        }
    }
}

/// The method that was asked for, or else `dp` after `branch`, and `branch` after any other.
fn other_method(first: Method, asked: Option<Method>) -> Result<Method> {
    let usual = if first == Method::Branch { Method::Dp } else { Method::Branch };
    let second = asked.unwrap_or(usual);
    if second == first {
        return Err(wrong_call(format!("the run used {first}: give --by another method")));
    }
    Ok(second)
}

/// Items as text, with `between` them.
fn joined<T: ToString>(items: impl IntoIterator<Item = T>, between: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

/// A list as part of a message: after a space, and cut if it is long.
fn quoted(list: &impl Debug) -> String {
    const MAX_BYTES: usize = 2000;
    let text = format!("{list:?}");
    if text.len() <= MAX_BYTES { format!(" {text}") } else { format!(" {}…", &text[..MAX_BYTES]) }
}
