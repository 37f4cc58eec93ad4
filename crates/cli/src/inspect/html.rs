//! The report as one page, which has no script and loads nothing.

use std::fmt::{self, Display, Formatter, Result, Write};

use super::census::{Report, Section, Tally};
use super::prefixes::Prefix;
use super::treemap::{Rectangle, divide};
use crate::text::{Brief, Grouped, Printable, Size, counted};

const STYLE: &str = include_str!("report.css");

/// The size in pixels for which the treemap is laid out. The page stretches it to fit.
const MAP: (f64, f64) = (1040.0, 480.0);

/// The height of a tile's label.
const LABEL: f64 = 22.0;

/// A smaller area, in square pixels, is not drawn by itself.
const LEAST_AREA: f64 = 500.0;

const MOST_TILES: usize = 60;

/// The hues of the outermost tiles, in turn.
const HUES: [u16; 8] = [212, 28, 152, 282, 48, 350, 186, 96];

pub(super) fn write(report: &Report, out: &mut String) -> Result {
    let (name, total) = (Html(Printable(report.name.as_bytes())), report.total());
    writeln!(
        out,
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=Content-Security-Policy \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{name}</title>\n<style>\n{STYLE}</style>\n<main>\n<h1>{name}</h1>\n<p>{}",
        Html(report.origin())
    )?;
    writeln!(out, "<dl>\n<div><dt>size<dd>{}</div>", Size(report.file.bytes))?;
    let databases = report.databases.len() as u64;
    for (term, count) in
        [("keys", total.keys), ("with an expiry", total.expiring), ("databases", databases)]
    {
        writeln!(out, "<div><dt>{term}<dd>{}</div>", Grouped(count))?;
    }
    writeln!(out, "</dl>")?;
    for remark in report.remarks() {
        writeln!(out, "<p>{}", Html(remark))?;
    }
    if total.keys > 0 {
        writeln!(out, "<section><h2>Bytes by prefix</h2>\n<div class=map>")?;
        write_tiles(out, &report.root, Rectangle::sized(MAP.0, MAP.1), total, 0)?;
        writeln!(out, "</div></section>\n<div class=charts>")?;
        for section in report.breakdowns() {
            write_chart(out, &section, total)?;
        }
        writeln!(out, "</div>")?;
        write_chart(out, &report.prefixes(), total)?;
        write_largest(out, report)?;
    }
    writeln!(
        out,
        "<p>Sizes are bytes in the file, with key names. A server's memory differs.</main>"
    )
}

/// The children that get a tile of their own in `space`, and all the rest.
fn large_enough(parent: &Prefix, space: Rectangle) -> (&[Prefix], Tally) {
    let least = parent.tally.bytes as f64 * LEAST_AREA / (space.width * space.height);
    parent.largest(MOST_TILES, least as u64)
}

fn write_tiles(
    out: &mut String,
    parent: &Prefix,
    space: Rectangle,
    total: Tally,
    level: usize,
) -> Result {
    let (children, rest) = large_enough(parent, space);
    let mut parts: Vec<_> = children.iter().map(|child| (Some(child), child.tally)).collect();
    parts.extend((rest.bytes > 0).then_some((None, rest)));
    let weights: Vec<u64> = parts.iter().map(|(_, tally)| tally.bytes).collect();
    for (index, ((prefix, tally), tile)) in
        parts.into_iter().zip(divide(space, &weights)).enumerate()
    {
        let (across, down) = (100.0 / space.width, 100.0 / space.height);
        write!(
            out,
            "<div class=tile style=\"left:{:.2}%;top:{:.2}%;width:{:.2}%;height:{:.2}%;--level:{level}",
            tile.x * across,
            tile.y * down,
            tile.width * across,
            tile.height * down,
        )?;
        match prefix {
            None => write!(out, ";--saturation:8%")?,
            Some(_) if level == 0 => write!(out, ";--hue:{}", HUES[index % HUES.len()])?,
            Some(_) => {}
        }
        let (label, size) =
            (Html(prefix.map_or("(other)".into(), Prefix::label)), Size(tally.bytes));
        let (keys, share) = (counted(tally.keys, "key"), tally.percent_of(total));
        write!(out, "\" title=\"{label}&#10;{size}, {share:.1}%, {keys}\">")?;
        write!(out, "<p><b>{label}</b> <span>{size}</span></p>")?;
        let inside = Rectangle::sized(tile.width, tile.height - LABEL);
        if let Some(prefix) = prefix
            && inside.height > 2.0 * LABEL
            && inside.width > 4.0 * LABEL
            && !large_enough(prefix, inside).0.is_empty()
        {
            write!(out, "<div class=inside>")?;
            write_tiles(out, prefix, inside, total, level + 1)?;
            write!(out, "</div>")?;
        }
        writeln!(out, "</div>")?;
    }
    Ok(())
}

fn write_chart(out: &mut String, section: &Section, total: Tally) -> Result {
    writeln!(
        out,
        "<section><h2>By {0}</h2><table>\n<tr><th class=label>{0}<th>keys<th>bytes<th class=chart>share",
        section.heading
    )?;
    for row in &section.rows {
        let (keys, size) = (Grouped(row.tally.keys), Size(row.tally.bytes));
        write!(out, "<tr><td class=label style=\"--level:{}\">{}", row.level, Html(&row.label))?;
        write!(out, "<td>{keys}<td>{size}")?;
        write_bar(out, row.tally.percent_of(total))?;
    }
    writeln!(out, "</table></section>")
}

fn write_largest(out: &mut String, report: &Report) -> Result {
    writeln!(
        out,
        "<section><h2>Largest keys</h2><table>\n<tr><th class=label>key<th class=minor>db<th>type\
         <th class=minor>expires<th>bytes<th class=chart>share"
    )?;
    for large in &report.largest {
        write!(out, "<tr><td class=label>{}<td class=minor>{}", Html(Brief(&large.key)), large.db)?;
        let (left, size) = (report.time_left(large), Size(large.bytes));
        write!(out, "<td>{}<td class=minor>{left}<td>{size}", large.type_of)?;
        write_bar(
            out,
            Tally { bytes: large.bytes, ..Tally::default() }.percent_of(report.total()),
        )?;
    }
    writeln!(out, "</table></section>")
}

fn write_bar(out: &mut String, percent: f64) -> Result {
    writeln!(
        out,
        "<td class=chart><div class=bar style=\"--share:{percent:.1}%\">{percent:.1}%</div>"
    )
}

/// Text that stays text, in an element or in a quoted attribute.
struct Html<T>(T);

impl<T: Display> Display for Html<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}
