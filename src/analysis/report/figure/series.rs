//! One curve or set of markers, and how it looks.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::canvas::{Canvas, Drawn};
use super::frame::Pixel;
use crate::analysis::estimators::least_squares::Point;
use crate::math::estimate::Estimate;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(110, 110, 110),
];
/// Open shapes, so that one shows through another.
const MARKERS: [Marker; 5] = [Marker::Circle, Marker::Cross, Marker::Diamond, Marker::Square, Marker::Triangle];
/// A path keeps no point nearer than this many pixels to the last.
const LEAST_STRIDE: i32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stroke {
    Solid,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Marker {
    Circle,
    Cross,
    Diamond,
    Square,
    Triangle,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub(super) label: String,
    pub(super) legend: Option<String>,
    pub(super) line: Option<Stroke>,
    /// On every point, or on a few if there is a line.
    pub(super) has_markers: bool,
    /// An index into the palette; black if absent.
    pub(super) color: Option<usize>,
    pub(super) points: Vec<Point>,
    /// One for each point, or none.
    pub(super) errors: Vec<f64>,
}

impl Series {
    pub fn line(label: impl Into<String>, color: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let (label, points) = (label.into(), points.into_iter().collect());
        let (legend, line) = (Some(String::clone(&label)), Some(Stroke::Solid));
        Self { label, legend, line, has_markers: false, color: Some(color), points, errors: Vec::new() }
    }

    /// A line that may lie on others. It stays visible by a few markers, placed where theirs are not.
    pub fn overlaid(label: impl Into<String>, color: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let line = Self { has_markers: true, ..Self::line(label, color, points) };
        if color % 2 == 1 { line.dashed() } else { line }
    }

    pub fn markers(label: impl Into<String>, color: usize, points: impl IntoIterator<Item = Point>) -> Self {
        Self { line: None, has_markers: true, ..Self::line(label, color, points) }
    }

    pub fn with_errors(label: impl Into<String>, color: usize, values: &[(f64, Estimate)]) -> Self {
        let errors = values.iter().map(|(_, y)| y.error).collect();
        Self { errors, ..Self::markers(label, color, values.iter().map(|(x, y)| (*x, y.value))) }
    }

    /// A thin black line.
    pub fn fit(label: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { color: None, ..Self::line(label, 0, points) }
    }

    /// The same, dashed: a fit that lies on a curve, or a value to compare with.
    pub fn guide(label: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self::fit(label, points).dashed()
    }

    pub fn dashed(self) -> Self {
        Self { line: Some(Stroke::Dashed), ..self }
    }

    /// Series that are listed alike share one entry of the legend.
    pub fn listed_as(self, entry: &str) -> Self {
        Self { legend: Some(entry.to_owned()), ..self }
    }

    pub fn unlisted(self) -> Self {
        Self { legend: None, ..self }
    }

    pub(super) fn paint(&self) -> RGBColor {
        self.color.map_or(BLACK, |index| PALETTE[index % PALETTE.len()])
    }

    fn marker(&self) -> Option<Marker> {
        self.has_markers.then(|| MARKERS[self.color.unwrap_or(0) % MARKERS.len()])
    }

    /// `marked` are the indices of the points that have a marker.
    pub(super) fn describe(&self, marked: &[usize]) -> Value {
        let RGBColor(red, green, blue) = self.paint();
        json!({
            "label": self.label,
            "legend": self.legend,
            "rows": self.points.len(),
            "color": format!("#{red:02x}{green:02x}{blue:02x}"),
            "line": self.line,
            "thin": self.color.is_none(),
            "marker": self.marker(),
            "marked": marked,
            "error_bars": !self.errors.is_empty(),
        })
    }

    pub(super) fn draw_line(&self, canvas: &Canvas, mut path: Vec<Pixel>) -> Drawn {
        let stroke = self.paint().stroke_width(if self.color.is_some() { 4 } else { 2 });
        let end = path.pop();
        path.dedup_by(|next, kept| (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) < LEAST_STRIDE);
        path.extend(end.filter(|end| path.last() != Some(end)));
        match self.line {
            Some(Stroke::Solid) => canvas.draw(&PathElement::new(path, stroke)),
            Some(Stroke::Dashed) => canvas.draw(&DashedPathElement::new(path, 14, 10, stroke)),
            Some(Stroke::Dotted) => canvas.draw(&DashedPathElement::new(path, 4, 8, stroke)),
            None => Ok(()),
        }
    }

    pub(super) fn draw_marker(&self, canvas: &Canvas, (x, y): Pixel) -> Drawn {
        let stroke = self.paint().stroke_width(4);
        // Around and one side further, so that every corner is joined.
        let outline = |corners: &[Pixel]| {
            let path = corners.iter().cycle().take(corners.len() + 2).map(|(right, down)| (x + right, y + down));
            canvas.draw(&PathElement::new(Vec::from_iter(path), stroke))
        };
        match self.marker() {
            Some(Marker::Circle) => canvas.draw(&Circle::new((x, y), 12, stroke)),
            Some(Marker::Cross) => canvas.draw(&Cross::new((x, y), 11, stroke)),
            Some(Marker::Diamond) => outline(&[(-14, 0), (0, -14), (14, 0), (0, 14)]),
            Some(Marker::Square) => outline(&[(-10, -10), (10, -10), (10, 10), (-10, 10)]),
            Some(Marker::Triangle) => outline(&[(-12, 8), (0, -13), (12, 8)]),
            None => Ok(()),
        }
    }
}
