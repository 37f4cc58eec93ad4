//! The Rust contenders of every suite under criterion, for its statistics and saved baselines.
//!
//! A sample is a whole round of a suite, of which one piece of work is reported. Run it with
//! `cargo xtask bench --criterion FILTER`.

use std::time::Duration;

use benches::suites::{self, Pace};
use criterion::{Criterion, SamplingMode};

fn main() {
    // A sample runs one round however many turns criterion asks for, so warming up takes just one.
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_nanos(1))
        .configure_from_args();
    let filter = std::env::var("ROBJ_BENCH_FILTER").unwrap_or_default();
    for suite in suites::all().into_iter().filter(|suite| suite.pace != Pace::Tenfold) {
        if !format!("{} {}", suite.name, suite.size).contains(&filter) {
            continue;
        }
        let mut group = criterion.benchmark_group(format!("{}/{}", suite.name, suite.size));
        group.sampling_mode(SamplingMode::Flat);
        for mut contender in suite.contenders(None) {
            let mut round = || (contender.round)().expect("a Rust contender does not fail");
            for work in
                round().into_iter().map(|lap| lap.work).collect::<std::collections::BTreeSet<_>>()
            {
                group.bench_function(format!("{work}/{}", contender.name), |bencher| {
                    bencher.iter_custom(|turns| {
                        let nanos = round()
                            .into_iter()
                            .find(|lap| lap.work == work)
                            .map_or(0.0, |lap| lap.nanos);
                        Duration::from_secs_f64(nanos * turns as f64 / 1e9)
                    });
                });
            }
        }
    }
    criterion.final_summary();
}
