//! The SVG plots.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::figures::{Figures, OURS};
use crate::grid::{Choice, Expiry};
use crate::latency::SLOWEST;
use crate::rows::{Row, Section, Target};
use crate::summary::Line;
use crate::{cache, datasets};

const FONT: &str = "sans-serif";

/// Colours that stay apart for readers with colour blindness. Ours is the first.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];

fn canvas(path: &Path, height: u32) -> Result<DrawingArea<SVGBackend<'_>, Shift>> {
    let area = SVGBackend::new(path, (760, height)).into_drawing_area();
    area.fill(&WHITE)?;
    Ok(area)
}

type Curve<'a> = (&'a str, &'a [(f64, f64)], RGBColor);

/// The curves of one plot, ours first, each with its colour.
fn curves<'a>(figures: &'a Figures, plot: &str) -> Vec<Curve<'a>> {
    let mut found: Vec<_> = figures.curves.iter().filter(|((name, _), _)| name == plot).collect();
    found.sort_by_key(|((_, who), _)| who != OURS);
    found
        .into_iter()
        .zip(COLOURS)
        .map(|(((_, who), points), colour)| (who.as_str(), &points[..], colour))
        .collect()
}

/// Draws the curves, ours on top, and their legend.
fn draw_curves<'a, 'b: 'a, C: CoordTranslate<From = (f64, f64)>>(
    chart: &mut ChartContext<'a, SVGBackend<'b>, C>,
    curves: Vec<Curve<'_>>,
    legend: SeriesLabelPosition,
) -> Result<()> {
    for (who, points, colour) in curves.into_iter().rev() {
        let stroke = colour.stroke_width(2);
        chart
            .draw_series(LineSeries::new(points.iter().copied(), stroke))?
            .label(who)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], stroke));
    }
    Ok(chart.configure_series_labels().position(legend).label_font((FONT, 14)).draw()?)
}

/// The sections that have a bar chart, with its file, its title and the name of its axis.
const BARS: &[(Section, &str, &str, &str)] = &[
    (Section::Applications, "applications.svg", "Memory", "our bytes over the leaner server's"),
    (
        Section::Pipeline,
        "commands.svg",
        "Pipelined commands",
        "the faster server's CPU time over ours",
    ),
    (Section::Speed, "ratios.svg", "Speed against each peer", "the peer's time over ours"),
];

/// Writes each plot that there are figures for into `folder`, and returns their files and titles.
pub fn write(folder: &Path, rows: &[Row], figures: &Figures) -> Result<Vec<[&'static str; 2]>> {
    let mut written = Vec::new();
    let mut path = |file, title| {
        written.push([file, title]);
        folder.join(file)
    };
    for &(section, file, title, axis) in BARS {
        let has_bar =
            |row: &&Row| row.section == section && row.target.is_some() && row.peer.is_some();
        let rows: Vec<&Row> = rows.iter().rev().filter(has_bar).collect();
        if !rows.is_empty() {
            let heading = format!("{title}: a tick is the target, orange is a miss");
            bars(&path(file, title), &heading, axis, &Vec::from_iter(rows.into_iter().map(bar)))?;
        }
    }
    if !figures.grid.is_empty() {
        grid(&path("grid.svg", "Memory against the lengths of keys and values"), figures)?;
    }
    if !curves(figures, SLOWEST).is_empty() {
        latency(&path("latency.svg", "The slowest insert as a dict grows"), figures)?;
    }
    if datasets::ALL.iter().any(|dataset| !curves(figures, dataset.name).is_empty()) {
        memory(&path("memory.svg", "Resident bytes of 16-byte data against size"), figures)?;
    }
    if rows.iter().any(|row| row.section == Section::Misses) {
        misses(&path("cache.svg", "The misses of a cache along a Zipf trace"), figures)?;
    }
    Ok(written)
}

struct Bar {
    label: String,
    ratio: f64,
    tick: Option<f64>,
    colour: RGBColor,
}

fn bar(row: &Row) -> Bar {
    let label = match &row.peer {
        Some(peer) if row.section == Section::Speed => format!("{} / {}", row.work, peer.name),
        _ => row.work.clone(),
    };
    let tick = match row.target {
        Some(Target::AtLeast(ratio) | Target::AtMost(ratio)) => Some(ratio),
        _ => None,
    };
    Bar {
        label,
        ratio: row.ratio(),
        tick,
        colour: COLOURS[usize::from(row.meets_target() == Some(false))],
    }
}

/// Plots the lines of the summary.
pub fn summary(path: &Path, lines: &[Line]) -> Result<()> {
    let bar = |line: &Line| Bar {
        label: format!("{} / {}", line.work, line.peer),
        ratio: line.gain,
        tick: Some(line.worst.0),
        colour: COLOURS[usize::from(line.gain < 1.0)],
    };
    let (title, axis) =
        ("A bar is the mean, and a tick the worst case", "the peer's figure over ours");
    bars(path, title, axis, &Vec::from_iter(lines.iter().rev().map(bar)))
}

/// The bars start at a ratio of 1, so wins and losses point different ways.
fn bars(path: &Path, title: &str, axis: &str, rows: &[Bar]) -> Result<()> {
    let area = canvas(path, 96 + 18 * rows.len() as u32)?;
    let ratios = rows.iter().flat_map(|row| [row.ratio, row.tick.unwrap_or(1.0)]);
    let (low, high) =
        ratios.fold((1.0_f64, 1.0_f64), |(low, high), ratio| (low.min(ratio), high.max(ratio)));
    let marks: &[f64] = if high / low < 12.0 {
        &[0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0]
    } else {
        &[0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 1000.0, 10_000.0]
    };
    let (low, high) = (low / 1.1, high * 1.1);
    let marks = marks.iter().copied().filter(|mark| (low..high).contains(mark)).collect();
    let top = rows.len() as f64 - 0.4;
    let titled = area.titled(title, (FONT, 20))?;
    let mut chart = ChartBuilder::on(&titled)
        .margin(12)
        .margin_left(370)
        .x_label_area_size(40)
        .build_cartesian_2d((low..high).log_scale().with_key_points(marks), -0.6..top)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_y_mesh()
        .light_line_style(WHITE)
        .label_style((FONT, 15))
        .x_label_formatter(&|ratio| format!("{ratio}"));
    mesh.x_desc(axis).draw()?;
    for (index, row) in rows.iter().enumerate() {
        let y = index as f64;
        let bar = Rectangle::new([(1.0, y - 0.33), (row.ratio, y + 0.33)], row.colour.filled());
        chart.draw_series([bar])?;
        let mark = |x| PathElement::new([(x, y - 0.48), (x, y + 0.48)], BLACK.stroke_width(2));
        chart.draw_series(row.tick.map(mark))?;
        let (left, middle) = chart.backend_coord(&(low, y));
        let style = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Right, VPos::Center));
        area.draw_text(&row.label, &style, (left - 8, middle))?;
    }
    chart.draw_series([PathElement::new([(1.0, -0.6), (1.0, top)], BLACK)])?;
    Ok(area.present()?)
}

/// The ratio against the length of a value: a line for each fixed length of key, and a cross for
/// each of the servers' best cases.
fn grid(path: &Path, figures: &Figures) -> Result<()> {
    /// Added to a length, so that 0 has a place on a logarithmic axis.
    const SHIFT: f64 = 8.0;
    let area = canvas(path, 760)?
        .titled("Our resident bytes over the leaner server's, for string keys", (FONT, 20))?;
    let measured = figures.grid.iter().filter_map(|&(point, choice)| {
        Some((point, choice, (point.value as f64 + SHIFT, point.row(figures)?.ratio())))
    });
    let measured: Vec<_> = measured.collect();
    let top = measured.iter().map(|(.., (_, ratio))| *ratio).fold(1.0, f64::max) + 0.1;
    for (panel, expiry) in area.split_evenly((2, 1)).iter().zip(Expiry::ALL) {
        let marks = [0.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0].map(|len| len + SHIFT);
        let (left, right) = (SHIFT * 0.9, 1100.0);
        let mut chart = ChartBuilder::on(panel)
            .caption(
                if expiry == Expiry::With { "with an expiry" } else { "with no expiry" },
                (FONT, 17),
            )
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(40)
            .build_cartesian_2d(
                (left..right).log_scale().with_key_points(marks.into()),
                0.0..top,
            )?;
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(WHITE).label_style((FONT, 15)).x_desc("bytes in a value");
        mesh.x_label_formatter(&|x| format!("{}", x - SHIFT)).y_labels(8).draw()?;
        chart
            .draw_series([PathElement::new([(left, 1.0), (right, 1.0)], BLACK.stroke_width(2))])?;

        let (mut lines, mut crosses) = (BTreeMap::<usize, Vec<_>>::new(), Vec::new());
        for &(point, choice, place) in measured.iter().filter(|(point, ..)| point.expiry == expiry)
        {
            match choice {
                Choice::Fixed => lines.entry(point.key).or_default().push(place),
                Choice::ServersBest => crosses.push(Cross::new(place, 3, BLACK)),
            }
        }
        for ((key, points), colour) in lines.into_iter().zip(COLOURS) {
            let stroke = colour.stroke_width(2);
            chart
                .draw_series(LineSeries::new(points, stroke))?
                .label(format!("keys of {key} bytes"))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], stroke));
        }
        chart
            .draw_series(crosses)?
            .label("the servers' best lengths")
            .legend(|(x, y)| Cross::new((x + 9, y), 3, BLACK));
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::LowerRight).label_font((FONT, 14)).draw()?;
    }
    Ok(area.present()?)
}

fn latency(path: &Path, figures: &Figures) -> Result<()> {
    let area = canvas(path, 420)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("The slowest insert in each 50,000", (FONT, 20))
        .margin(14)
        .x_label_area_size(42)
        .y_label_area_size(80)
        .build_cartesian_2d(0.0..1e7, (1e3..1e10).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(WHITE)
        .label_style((FONT, 15))
        .x_desc("millions of entries")
        .y_desc("milliseconds");
    mesh.x_label_formatter(&|entries| format!("{}", entries / 1e6))
        .y_label_formatter(&|nanos| format!("{}", nanos / 1e6))
        .draw()?;
    draw_curves(&mut chart, curves(figures, SLOWEST), SeriesLabelPosition::UpperLeft)?;
    Ok(area.present()?)
}

fn misses(path: &Path, figures: &Figures) -> Result<()> {
    let area = canvas(path, 560)?
        .titled("Reads that miss (%), as the trace goes from 0 to 100%", (FONT, 20))?;
    for (panel, (policy, sizes)) in area.split_evenly((2, 2)).iter().zip(cache::traces()) {
        let title = cache::title(policy, sizes);
        let curves = curves(figures, &title);
        let points = curves.iter().flat_map(|(_, points, _)| points.iter());
        let top = points.map(|point| point.1).fold(1.0, f64::max);
        let mut chart = ChartBuilder::on(panel)
            .caption(&title, (FONT, 17))
            .margin(14)
            .x_label_area_size(24)
            .y_label_area_size(36)
            .build_cartesian_2d(0.0..100.0, 0.0..top * 1.1)?;
        let (mut mesh, whole) = (chart.configure_mesh(), |share: &f64| format!("{share:.0}"));
        mesh.light_line_style(WHITE).label_style((FONT, 14)).x_labels(6).y_labels(6);
        mesh.x_label_formatter(&whole).y_label_formatter(&whole).draw()?;
        draw_curves(&mut chart, curves, SeriesLabelPosition::LowerRight)?;
    }
    Ok(area.present()?)
}

fn memory(path: &Path, figures: &Figures) -> Result<()> {
    let area = canvas(path, 780)?
        .titled("Resident bytes per element, against thousands of elements", (FONT, 20))?;
    for (panel, dataset) in area.split_evenly((3, 2)).iter().zip(datasets::ALL) {
        let curves = curves(figures, dataset.name);
        let top = curves
            .iter()
            .flat_map(|(_, points, _)| points.iter().map(|point| point.1))
            .fold(1.0, f64::max);
        let mut chart = ChartBuilder::on(panel)
            .caption(dataset.name, (FONT, 17))
            .margin(14)
            .x_label_area_size(24)
            .y_label_area_size(36)
            .build_cartesian_2d(0.0..1e6, 0.0..top * 1.1)?;
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(WHITE).label_style((FONT, 14)).x_labels(6).y_labels(6);
        mesh.x_label_formatter(&|size| format!("{}", size / 1e3))
            .y_label_formatter(&|bytes| format!("{bytes:.0}"))
            .draw()?;
        draw_curves(&mut chart, curves, SeriesLabelPosition::LowerRight)?;
    }
    Ok(area.present()?)
}
