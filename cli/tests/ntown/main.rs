//! The binary, tested from outside, with real processes, sockets and files.
//!
//! Tests that need root or IPv6 are ignored by default. `.ci/run` runs them.

mod access;
mod certificates;
mod cluster;
mod dashboard;
mod destinations;
mod network;
mod pictures;
mod reading_options;
mod site_files;
mod sites;
mod snapshots;
mod soak;
mod solve;
mod space;
mod store_faults;
mod support;
mod tables;
mod worker_faults;
