//! Files in and out: it reads points, and writes tables and pictures.
//!
//! This crate is an internal part of ntown and has no stable API.
//!
//! | Module | Its job |
//! |---|---|
//! | [`points`] | Reading sets of points as people save them |
//! | [`problems`] | Each problem's fields, measures and pictures, behind one trait |
//! | [`results`], [`table`] | Rows as tables, CSV, JSON, b-files and names |
//! | [`picture`] | Marks on a page, as SVG, TikZ or text |
//! | [`destination`] | Where output goes |
#![doc(hidden)]

pub mod destination;
pub mod picture;
pub mod points;
pub mod problems;
pub mod results;
pub mod table;
