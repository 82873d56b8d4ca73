//! The style of branch and bound.
//!
//! A *search* works on open boxes, which are independent. They travel in [`Parcel`]s, and the
//! coordinator keeps one pool of those. A task takes a parcel and works until its boxes are closed.
//! While others are idle it gives some away, and carries on with the rest.
//!
//! Where all tasks must end before the next can start, a search has several *stages*. The first
//! task of a stage gets all that the tasks of the stage before have *handed on*. The search ends
//! with a stage that hands on nothing.
//!
//! What a task gives or hands on counts only together with its next [`Team::save`], or once it has
//! returned. At each of those moments, the parcels must cover all that the task has not closed.

use super::{Goal, Solution, Watch};
use crate::{Error, Objective};

/// A method that goes box by box.
pub trait Search {
    /// Does the first task of a stage. For stage 0, nothing was handed on. The order of
    /// `handed_on` must not change the result.
    fn open(
        &self,
        goal: &Goal,
        stage: u32,
        handed_on: Vec<Vec<u8>>,
        team: &mut dyn Team,
    ) -> Result<(), Error>;

    /// Works on the boxes of a parcel that was given or kept.
    fn explore(
        &self,
        goal: &Goal,
        stage: u32,
        parcel: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error>;
}

/// What is known of some open boxes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outlook {
    /// A lower bound on the tripled cost of the optimal solutions in them, by the first objective.
    /// The pool hands out the lowest first. 0 is always true.
    pub bound_x3: u128,
    /// How many they are.
    pub boxes: u64,
}

/// Open boxes, with all that another task needs to work on them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parcel {
    /// What is known of them.
    pub outlook: Outlook,
    /// In the method's own encoding, of any length.
    pub bytes: Vec<u8>,
}

/// What the team wants of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Carry on.
    Go,
    /// Give up to this many parcels away, and save. It stands until the next save, so a task with
    /// too little to share may just carry on.
    Share(usize),
    /// Save, so that a crash loses little.
    Save,
    /// Give away all that is open, and return.
    WrapUp,
}

/// The rest of a search, as one task sees it.
pub trait Team: Watch {
    /// The least tripled cost that any task is known to have found. It is cheap to ask.
    fn best_x3(&self, objective: Objective) -> Option<u128>;

    /// Enters a solution. Other tasks hear of a better one soon after the next [`Self::ask`].
    fn offer(&mut self, solution: Solution);

    /// Tells what is open, and asks what to do. Call it between boxes. It reads a clock.
    fn ask(&mut self, open: Outlook) -> Result<Request, Error>;

    /// Gives boxes away.
    fn give(&mut self, parcel: Parcel) -> Result<(), Error>;

    /// Leaves something for the next stage.
    fn hand_on(&mut self, outlook: Outlook, bytes: Vec<u8>) -> Result<(), Error>;

    /// Replaces the task's own parcel by what it still has open.
    fn save(&mut self, kept: Parcel) -> Result<(), Error>;
}
