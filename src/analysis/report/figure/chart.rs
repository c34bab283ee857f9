//! Curves and markers on two axes.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use serde_json::json;

use super::axis::{Axis, AxisMap};
use super::canvas::{Canvas, Drawn, Figure, TEXT_SIZE, TITLE_HEIGHT, fitting_size, font, render, text_width};
use super::data::to_csv;
use super::frame::{Pixel, clipped, draw_axes};
use super::series::{Series, Stroke};
use crate::analysis::estimators::least_squares::Point;

const WIDTH: u32 = 1200;
const PLOT_HEIGHT: u32 = 800;
const LEGEND_ROW: i32 = 54;
const LEGEND_INDENT: i32 = 30;
/// From the start of an entry to its label.
const SWATCH_WIDTH: i32 = 84;
const MARKERS_PER_LINE: usize = 5;

#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    events: Vec<(String, f64)>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self { title: title.into(), x, y, series: series.into_iter().collect(), events: Vec::new() }
    }

    /// Adds an upright line at `x`, if there is such a value.
    pub fn with_event(mut self, label: &str, x: Option<f64>) -> Self {
        self.events.extend(x.map(|x| (label.to_owned(), x)));
        self
    }

    /// `None` if there is nothing to show.
    pub fn figure(mut self, name: impl Into<String>, caption: impl Into<String>) -> Option<Figure> {
        let mut all = std::mem::take(&mut self.series);
        all.retain(|series| self.places(series).next().is_some());
        self.series = all;
        self.series.iter().find(|series| series.color.is_some())?;

        let extent =
            || self.series.iter().flat_map(|series| self.places(series).chain(self.error_bars(series).flatten()));
        let scales = (self.x.covering(extent().map(|at| at.0)), self.y.covering(extent().map(|at| at.1)));
        if let [only] = &mut self.series[..] {
            // Nothing can hide it, or be taken for it.
            only.has_markers &= only.line.is_none() || only.points.len() == 1;
            only.legend = None;
        }
        for (label, x) in &self.events {
            let ends = [scales.1.range.start, scales.1.range.end].map(|place| (*x, self.y.value(place)));
            self.series.push(Series { line: Some(Stroke::Dotted), ..Series::fit(label, ends) });
        }
        let marked: Vec<_> = (0..self.series.len()).map(|index| self.marked(index, &scales)).collect();

        let legend = self.legend();
        let legend_height =
            legend.last().map_or(0, |&(_, entry, (_, y))| y + rows_below(entry) + LEGEND_ROW / 2) as u32;
        let svg = render((WIDTH, TITLE_HEIGHT + legend_height + PLOT_HEIGHT), &self.title, |canvas| {
            legend.into_iter().try_for_each(|(series, entry, at)| draw_entry(canvas, series, entry, at))?;
            self.draw(&canvas.split_vertically(legend_height).1, &scales, &marked)
        });
        let rows = self.series.iter().flat_map(|series| {
            let errors = series.errors.iter().copied().chain(std::iter::repeat(0.0));
            series.points.iter().zip(errors).map(|(&(x, y), error)| (series.label.clone(), vec![x, y, error]))
        });
        let csv = to_csv(&["series", &self.x.label, &self.y.label, "error"], rows);
        let description = json!({
            "kind": "chart",
            "x": self.x.describe(&scales.0),
            "y": self.y.describe(&scales.1),
            "series": Vec::from_iter(self.series.iter().zip(&marked).map(|(series, marked)| series.describe(marked))),
        });
        let (name, caption) = (name.into(), caption.into());
        Some(Figure { name, title: self.title, caption, svg, panels: Vec::new(), csv, description })
    }

    fn place(&self, (x, y): Point) -> Point {
        (self.x.place(x), self.y.place(y))
    }

    fn places<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = Point> + 'a {
        series.points.iter().map(|&point| self.place(point)).filter(|(x, y)| x.is_finite() && y.is_finite())
    }

    /// The ends of the error bars; one that would leave a logarithmic axis ends at its point.
    fn error_bars<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = [Point; 2]> + 'a {
        let bars = series.points.iter().zip(&series.errors).map(|(&(x, y), error)| {
            let place = |end: f64| Some(self.y.place(end)).filter(|at| at.is_finite()).unwrap_or(self.y.place(y));
            [y - error, y + error].map(|end| (self.x.place(x), place(end)))
        });
        bars.filter(|bar| bar[0].1.is_finite())
    }

    /// The points of a series that get a marker. Along lines they are evenly spaced, and each line has its own phase.
    fn marked(&self, index: usize, (x, y): &(AxisMap, AxisMap)) -> Vec<usize> {
        let series = &self.series[index];
        let places = series.points.iter().map(|&point| self.place(point)).enumerate();
        let shown: Vec<_> =
            places.filter(|(_, at)| series.has_markers && x.range.contains(&at.0) && y.range.contains(&at.1)).collect();
        if series.line.is_none() || shown.is_empty() {
            return shown.iter().map(|(row, _)| *row).collect();
        }
        let part = |from: f64, to: f64, scale: &AxisMap| (to - from) / (scale.range.end - scale.range.start);
        let mut lengths = vec![0.0];
        for pair in shown.windows(2) {
            let (from, to) = (pair[0].1, pair[1].1);
            lengths.push(lengths[lengths.len() - 1] + part(from.0, to.0, x).hypot(part(from.1, to.1, y)));
        }
        let rivals = |among: &[Series]| among.iter().filter(|other| other.has_markers).count() as f64;
        let phase = (rivals(&self.series[..index]) + 0.5) / rivals(&self.series);
        let wanted = |mark: usize| (mark as f64 + phase) / MARKERS_PER_LINE as f64 * lengths[lengths.len() - 1];
        let row_at = |length: f64| shown[lengths.partition_point(|&reached| reached < length)].0;
        let mut rows: Vec<_> = (0..MARKERS_PER_LINE).map(wanted).map(row_at).collect();
        rows.dedup();
        rows
    }

    /// Entries flow in rows above the plot, where they hide no data.
    fn legend(&self) -> Vec<(&Series, &str, Pixel)> {
        const GAP: i32 = 24;
        let (mut x, mut y) = (LEGEND_INDENT, LEGEND_ROW / 2);
        let mut entries: Vec<(&Series, &str, Pixel)> = Vec::new();
        for (series, entry) in self.series.iter().filter_map(|series| Some((series, series.legend.as_deref()?))) {
            if entries.iter().any(|(_, listed, _)| *listed == entry) {
                continue;
            }
            let width = SWATCH_WIDTH + text_width(entry, TEXT_SIZE) as i32;
            if x > LEGEND_INDENT && x + width > WIDTH as i32 {
                (x, y) = (LEGEND_INDENT, y + LEGEND_ROW);
            }
            entries.push((series, entry, (x, y)));
            (x, y) = (x + width + GAP, y + rows_below(entry));
        }
        entries
    }

    fn draw(&self, canvas: &Canvas, (x, y): &(AxisMap, AxisMap), marked: &[Vec<usize>]) -> Drawn {
        let to_pixel = draw_axes(canvas, (&self.x, x.clone()), (&self.y, y.clone()), false)?;
        for series in &self.series {
            for piece in clipped(&Vec::from_iter(self.places(series)), x, y) {
                series.draw_line(canvas, piece.into_iter().map(&to_pixel).collect())?;
            }
            for bar in self.error_bars(series).flat_map(|bar| clipped(&bar, x, y)) {
                let bar = Vec::from_iter(bar.into_iter().map(&to_pixel));
                canvas.draw(&PathElement::new(bar, series.paint().stroke_width(4)))?;
            }
        }
        // Last, so that no line covers them.
        for (series, rows) in self.series.iter().zip(marked) {
            rows.iter().try_for_each(|&row| series.draw_marker(canvas, to_pixel(self.place(series.points[row]))))?;
        }
        Ok(())
    }
}

/// A long entry breaks before or after a parenthesis, so that no number is parted from its error.
fn lines_of(entry: &str) -> Vec<String> {
    let room = WIDTH - (LEGEND_INDENT + SWATCH_WIDTH) as u32;
    let mut lines: Vec<String> = Vec::new();
    for piece in entry.replace(" (", "\n(").replace("), ", "),\n").split('\n') {
        match lines.last_mut().filter(|line| text_width(&format!("{line} {piece}"), TEXT_SIZE) <= room) {
            Some(line) => line.extend([" ", piece]),
            None => lines.push(piece.to_owned()),
        }
    }
    lines
}

/// The pixels that an entry takes below its first line.
fn rows_below(entry: &str) -> i32 {
    (lines_of(entry).len() as i32 - 1) * LEGEND_ROW
}

fn draw_entry(canvas: &Canvas, series: &Series, entry: &str, (x, y): Pixel) -> Drawn {
    const LENGTH: i32 = SWATCH_WIDTH - 14;
    series.draw_line(canvas, vec![(x, y), (x + LENGTH, y)])?;
    series.draw_marker(canvas, (x + LENGTH / 2, y))?;
    lines_of(entry).iter().zip(0..).try_for_each(|(line, row)| {
        let size = fitting_size(line, TEXT_SIZE, WIDTH - (x + SWATCH_WIDTH) as u32);
        canvas.draw_text(line, &font(size, HPos::Left), (x + SWATCH_WIDTH, y + row * LEGEND_ROW))
    })
}
