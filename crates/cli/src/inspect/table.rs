//! The report as text.

use std::fmt::{Result, Write};

use super::census::{Report, Section};
use crate::text::{Brief, Grouped, Printable, Size, counted};

pub(super) fn write(report: &Report, out: &mut String) -> Result {
    let (total, name) = (report.total(), Printable(report.name.as_bytes()));
    writeln!(out, "{name}: {}, {}", report.origin(), Size(report.file.bytes))?;
    let (keys, expiring) = (counted(total.keys, "key"), Grouped(total.expiring));
    writeln!(out, "{keys} in {}, {expiring} with an expiry", Size(total.bytes))?;
    for remark in report.remarks() {
        writeln!(out, "{remark}")?;
    }
    if total.keys == 0 {
        return Ok(());
    }
    for section in report.breakdowns().iter().chain([&report.prefixes()]) {
        write_section(report, section, out)?;
    }
    if !report.largest.is_empty() {
        writeln!(out, "\n{:>12}{:>7}{:>12}  {:<8}largest keys", "bytes", "db", "expires", "type")?;
    }
    for large in &report.largest {
        let (size, left) = (Size(large.bytes), report.time_left(large));
        let (db, type_of, key) = (large.db, large.type_of, Brief(&large.key));
        writeln!(out, "{size:>12}{db:>7}{left:>12}  {type_of:<8}{key}")?;
    }
    Ok(())
}

/// The label comes last, so that no width of it moves the numbers.
fn write_section(report: &Report, section: &Section, out: &mut String) -> Result {
    let heading = section.heading;
    writeln!(out, "\n{:>12}{:>7}{:>14}{:>14}  {heading}", "bytes", "share", "keys", "expiring")?;
    for row in &section.rows {
        let (size, share) = (Size(row.tally.bytes), row.tally.percent_of(report.total()));
        let (keys, expiring) = (Grouped(row.tally.keys), Grouped(row.tally.expiring));
        let indent = "  ".repeat(row.level);
        writeln!(out, "{size:>12}{share:>6.1}%{keys:>14}{expiring:>14}  {indent}{}", row.label)?;
    }
    Ok(())
}
