//! Decides from all numbers of a file whether `1,000` and `1.000` can be trusted to be one.
//!
//! Only a number like `0,5` shows that a mark is decimal, and it shows that for its own mark alone.

use super::number::Notation;
use super::source::quoted;

/// The first numbers that have a certain mark.
#[derive(Default)]
struct Marked<'a> {
    decimal: Option<&'a str>,
    doubtful: Option<&'a str>,
}

#[derive(Default)]
pub(super) struct Notations<'a> {
    has_plain: bool,
    point: Marked<'a>,
    comma: Marked<'a>,
}

/// A number, and what is to be said of it.
pub(super) enum Verdict<'a> {
    Clear,
    Warn(&'a str, String),
    Refuse(&'a str, String),
}

impl<'a> Notations<'a> {
    pub fn note(&mut self, field: &'a str, notation: Notation) {
        let marked = if field.contains(',') { &mut self.comma } else { &mut self.point };
        match notation {
            Notation::Plain => self.has_plain = true,
            Notation::Decimal => marked.decimal = marked.decimal.or(Some(field)),
            Notation::Doubtful => marked.doubtful = marked.doubtful.or(Some(field)),
        }
    }

    /// For numbers that may have decimals.
    pub fn of_decimals(&self) -> Verdict<'a> {
        for (own, other) in [(&self.comma, &self.point), (&self.point, &self.comma)] {
            if let Some(number) = own.doubtful
                && let Some(rival) = other.decimal.or(other.doubtful)
            {
                let cause = format!(
                    "{} and {} mix the marks ',' and '.', so one may part thousands: write thousands without a separator, and all decimals with a point",
                    quoted(number),
                    quoted(rival)
                );
                return Verdict::Refuse(number, cause);
            }
        }
        let unsettled = |marked: &Marked<'a>| marked.doubtful.filter(|_| marked.decimal.is_none());
        let warn = |number| {
            let doubt = "is read as having decimals: write thousands without a separator";
            Verdict::Warn(number, format!("{} {doubt}", quoted(number)))
        };
        match (unsettled(&self.comma), unsettled(&self.point)) {
            (Some(number), _) if self.has_plain => {
                let cause = "has decimals or a thousands separator: write it with a point, or without either";
                Verdict::Refuse(number, format!("{} {cause}", quoted(number)))
            }
            (Some(number), _) => warn(number),
            // Programs print every number with three decimals, so only whole ones raise a doubt.
            (_, Some(number)) if self.has_plain => warn(number),
            _ => Verdict::Clear,
        }
    }

    /// For grid points, which have no reason to show decimals unless all do.
    pub fn of_whole_numbers(&self) -> Verdict<'a> {
        match self.point.doubtful.or(self.comma.doubtful) {
            Some(number) if self.has_plain => {
                let cause = "has decimals or a thousands separator: write it without either";
                Verdict::Refuse(number, format!("{} {cause}", quoted(number)))
            }
            _ => self.of_decimals(),
        }
    }
}
