//! Speed and memory against Redis's own C and against Rust peers, measured in one run.
#![allow(
    clippy::missing_errors_doc,
    clippy::missing_panics_doc,
    reason = "a failure ends the run with a message"
)]

pub mod affinity;
pub mod datasets;
pub mod figures;
pub mod latency;
pub mod output;
pub mod plots;
pub mod redis;
pub mod rows;
pub mod servers;
pub mod suites;
