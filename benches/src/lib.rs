//! Speed and memory against Redis's own C and against Rust peers, measured in one run.
#![allow(
    clippy::missing_errors_doc,
    clippy::missing_panics_doc,
    reason = "a failure ends the run with a message"
)]

pub mod affinity;
pub mod alone;
pub mod boxed;
pub mod cache;
pub mod costs;
pub mod data;
pub mod datasets;
pub mod families;
pub mod figures;
pub mod files;
pub mod footprint;
pub mod grid;
pub mod latency;
pub mod output;
pub mod pauses;
pub mod pipeline;
pub mod plots;
pub mod process;
pub mod redis;
pub mod rows;
pub mod servers;
pub mod snapshot;
pub mod structures;
pub mod suites;
pub mod summary;
pub mod tools;
