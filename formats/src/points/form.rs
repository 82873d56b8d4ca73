//! Tells the form of a text, and hands it to the reader of that form.

use anyhow::{Result, bail};

use super::collector::Collector;
use super::header::Header;
use super::options::Form;
use super::{
    bare, bracket_syntax, brackets, drawing, json, lines, marked, moving_ai, picture, table, tsplib,
};
use crate::picture::text::FILLED;

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    let text = collector.source.text;
    let options = collector.options;
    let start = text.trim_start();
    let may_be = |form| options.read_as.is_none_or(|chosen| chosen == form);
    let chosen = |form| options.read_as == Some(form);
    let starts_with_bracket = || {
        let first = lines::content(text).find(|line| !lines::is_title(line));
        first.is_some_and(|line| lines::without_remark(line).contains(bracket_syntax::OPENING))
    };
    if start.starts_with('<') && options.marks.is_none() {
        bail!(
            "SVG and XML are not read. `ntown draw --format points` exports the points of a picture"
        )
    } else if options.read_as.is_none() && moving_ai::is_map(text) {
        moving_ai::read(collector)
    } else if let Some(marks) = &options.marks {
        marked::read(collector, marks)
    } else if options.read_as.is_none() && tsplib::is_tsplib(text) {
        tsplib::read(collector)
    } else if start.starts_with(['[', '{']) && text.contains('"') && !chosen(Form::Table) {
        json::read(collector, text)
    } else if may_be(Form::Table)
        && options.may_name_columns()
        && let Some(header) = Header::find(text, options)
    {
        table::read(collector, &header)
    } else if may_be(Form::List)
        && let Some((titles, json)) = json::below_titles(text)
    {
        collector.account.titles += titles;
        json::read(collector, json)
    } else if may_be(Form::Picture) && text.contains(FILLED) {
        drawing::read(collector)
    } else if chosen(Form::Picture) || may_be(Form::Picture) && picture::is_picture(text) {
        picture::read(collector)
    } else if chosen(Form::List) || !chosen(Form::Table) && starts_with_bracket() {
        brackets::read(collector)
    } else {
        bare::read(collector)
    }
}
