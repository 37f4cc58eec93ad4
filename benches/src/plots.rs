//! The three SVG plots.

use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::datasets;
use crate::figures::{Figures, OURS};
use crate::latency::SLOWEST;
use crate::rows::{Row, Unit};

const FONT: &str = "sans-serif";

/// Colours that stay apart for readers with colour blindness. Ours is the first.
const COLOURS: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];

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

/// Writes each plot that there are figures for into `folder`.
pub fn write(folder: &Path, rows: &[Row], figures: &Figures) -> Result<()> {
    let timed: Vec<&Row> =
        rows.iter().rev().filter(|row| row.unit == Unit::Nanos && row.target.is_some()).collect();
    if !timed.is_empty() {
        ratios(&folder.join("ratios.svg"), &timed)?;
    }
    if !curves(figures, SLOWEST).is_empty() {
        latency(&folder.join("latency.svg"), figures)?;
    }
    if datasets::ALL.iter().any(|dataset| !curves(figures, dataset.name).is_empty()) {
        memory(&folder.join("memory.svg"), figures)?;
    }
    Ok(())
}

fn ratios(path: &Path, rows: &[&Row]) -> Result<()> {
    let area = canvas(path, 90 + 18 * rows.len() as u32)?;
    let (low, high) = rows.iter().fold((0.4_f64, 10.0_f64), |(low, high), row| {
        (low.min(row.ratio() * 0.8), high.max(row.ratio() * 1.3))
    });
    let mut chart = ChartBuilder::on(&area)
        .caption("Speed against each peer: a tick is the target, orange is a miss", (FONT, 20))
        .margin(12)
        .margin_left(290)
        .x_label_area_size(40)
        .build_cartesian_2d((low..high).log_scale(), -0.6..rows.len() as f64 - 0.4)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_y_mesh()
        .light_line_style(WHITE)
        .label_style((FONT, 15))
        .x_label_formatter(&|ratio| format!("{ratio}x"));
    mesh.x_desc("the peer's time over ours").draw()?;
    for (index, row) in rows.iter().enumerate() {
        let (y, colour) = (index as f64, COLOURS[usize::from(row.meets_target() == Some(false))]);
        chart.draw_series([Rectangle::new(
            [(low, y - 0.33), (row.ratio(), y + 0.33)],
            colour.filled(),
        )])?;
        chart
            .draw_series(row.target.map(|x| {
                PathElement::new([(x, y - 0.48), (x, y + 0.48)], BLACK.stroke_width(2))
            }))?;
        let (left, middle) = chart.backend_coord(&(low, y));
        let style = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Right, VPos::Center));
        area.draw_text(&format!("{} / {}", row.work, row.peer), &style, (left - 8, middle))?;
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
