//! The table as Markdown, and everything as JSON.

use serde_json::{Value, json};

use crate::figures::Figures;
use crate::rows::{Row, Section, Target, Unit};

/// A figure to three significant digits, with its unit.
fn quantity(value: f64, unit: Unit) -> String {
    let (step, names) = match unit {
        Unit::Bytes => (1024.0, ["B", "KiB", "MiB", "GiB"]),
        Unit::Nanos => (1000.0_f64, ["ns", "µs", "ms", "s"]),
        Unit::Percent => return format!("{} %", three_digits(value)),
    };
    let scale = (value.log(step).max(0.0) as usize).min(3);
    format!("{} {}", three_digits(value / step.powi(scale as i32)), names[scale])
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", 2 - (value.log10().max(0.0) as usize).min(2))
}

fn cells(row: &Row) -> [String; 7] {
    let verdict = row.meets_target().map_or("", |met| if met { "met" } else { "**MISS**" });
    let unit = row.section.unit();
    let [peer, theirs, ratio] = row.peer.as_ref().map_or_else(Default::default, |peer| {
        [peer.name.clone(), quantity(peer.figure, unit), three_digits(row.ratio())]
    });
    [row.work.clone(), peer, quantity(row.ours, unit), theirs, ratio, target(row), verdict.into()]
}

fn target(row: &Row) -> String {
    match row.target {
        None => String::new(),
        Some(Target::AtLeast(least)) => format!("≥ {least}"),
        Some(Target::AtMost(most)) => format!("≤ {most}"),
        Some(Target::Within(distance)) => format!("1 ± {distance}"),
        Some(Target::Under(bound)) => format!("ours < {}", quantity(bound, row.section.unit())),
    }
}

/// Each table's title and legend, in the order in which they are shown.
#[rustfmt::skip]
const SECTIONS: &[(Section, &str, &str)] = &[
    (Section::Applications, "Memory of applications' data", "The ratio is our resident bytes over the leaner server's: 0.9 means a tenth less."),
    (Section::Pipeline, "Commands, from RESP to RESP", "CPU time for each command of a pipelined stream. The ratio is the faster server's over ours: 2 means half the time. The servers read a socket, and we read a pipe."),
    (Section::Calls, "Commands, one call at a time", "The same work in the caller's process, with no input or output, beside the faster server's pipelined time."),
    (Section::Costs, "The cost of each command", "The ratio is our time over the server's. Each case shows its worst size and limits, and any others that miss."),
    (Section::Pauses, "Pauses", "The slowest single call. Ours is thread CPU time; the server's is from its slow log, which counts elapsed time."),
    (Section::Misses, "Misses of a cache", "The reads of a Zipf trace that miss once the cache is warm, at the same `maxmemory`. The ratio is ours over the server's: 0.9 means a tenth fewer."),
    (Section::Speed, "Speed of structures and files", "The ratio is the peer's time over ours: 2 means half the time."),
    (Section::Memory, "Other memory", "The ratio is our bytes over the peer's: 0.9 means a tenth less."),
    (Section::Tenfold, "At ten times the size", "The ratio is our time at ten times the size over our time at the size."),
];

/// One table for each section, aligned so that it also reads well on a terminal.
pub fn markdown(rows: &[Row]) -> String {
    let mut text = String::new();
    for &(section, title, legend) in SECTIONS {
        let rows: Vec<&Row> = rows.iter().filter(|row| row.section == section).collect();
        if rows.is_empty() {
            continue;
        }
        let heading =
            ["work", "against", "ours", "theirs", "ratio", "target", "verdict"].map(String::from);
        let lines: Vec<_> =
            [heading].into_iter().chain(rows.iter().map(|row| cells(row))).collect();
        let columns = if rows.iter().any(|row| row.target.is_some()) { 7 } else { 5 };
        let widths: Vec<usize> = (0..columns)
            .map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0))
            .collect();
        let is_number = |column: usize| (2..5).contains(&column);
        let join = |cell: &dyn Fn(usize, usize) -> String| {
            format!(
                "| {} |\n",
                widths
                    .iter()
                    .enumerate()
                    .map(|(column, &width)| cell(column, width))
                    .collect::<Vec<_>>()
                    .join(" | ")
            )
        };
        text += &format!("\n### {title}\n\n{legend}\n\n");
        for (number, line) in lines.iter().enumerate() {
            text += &join(&|column, width| {
                if is_number(column) {
                    format!("{:>width$}", line[column])
                } else {
                    format!("{:width$}", line[column])
                }
            });
            if number == 0 {
                text += &join(&|column, width| {
                    "-".repeat(width - 1) + if is_number(column) { ":" } else { "-" }
                });
            }
        }
    }
    text
}

/// The line that counts the misses.
pub fn verdict(rows: &[Row]) -> String {
    let count = |met| rows.iter().filter(|row| row.meets_target() == Some(met)).count();
    format!("{} of {} targets missed", count(false), count(true) + count(false))
}

/// The rows, every sample behind them, and the curves.
pub fn json(setup: &[String], rows: &[Row], figures: &Figures) -> Value {
    let row = |row: &Row| {
        let unit = match row.section.unit() {
            Unit::Bytes => "bytes",
            Unit::Nanos => "ns",
            Unit::Percent => "percent",
        };
        json!({
            "work": row.work, "unit": unit,
            "ours": row.ours, "peer": row.peer.as_ref().map(|peer| &peer.name),
            "theirs": row.peer.as_ref().map(|peer| peer.figure), "ratio": row.ratio(),
            "target": row.target.map(|_| target(row)), "met": row.meets_target(),
        })
    };
    json!({
        "setup": setup,
        "rows": Vec::from_iter(rows.iter().map(row)),
        "samples": Vec::from_iter(figures.samples.iter().map(|((what, who), values)| json!({ "what": what, "who": who, "values": values }))),
        "curves": Vec::from_iter(figures.curves.iter().map(|((what, who), points)| json!({ "what": what, "who": who, "points": points }))),
    })
}
