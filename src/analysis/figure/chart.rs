//! Curves and markers on two axes.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Scale;
use super::{Axis, Canvas, Drawn, Figure, TEXT_SIZE, TITLE_HEIGHT, font, render, text_width, to_csv};
use crate::analysis::estimate::Estimate;
use crate::analysis::least_squares::Point;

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
const WIDTH: u32 = 1500;
const PLOT_HEIGHT: u32 = 900;
const LEGEND_ROW: u32 = 56;
const SWATCH_WIDTH: i32 = 70;
const MOST_LINE_POINTS: usize = 1500;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Line,
    Dashed,
    Markers,
}

#[derive(Clone, Debug)]
pub struct Series {
    label: String,
    style: Style,
    /// An index into the palette; black if absent.
    color: Option<usize>,
    points: Vec<Point>,
    /// One for each point, or none.
    errors: Vec<f64>,
    in_legend: bool,
}

impl Series {
    pub fn line(label: impl Into<String>, color: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let (label, points) = (label.into(), points.into_iter().collect());
        Self { label, style: Style::Line, color: Some(color), points, errors: Vec::new(), in_legend: true }
    }

    /// A line that is dashed for every other colour, so that one lying on another stays visible.
    pub fn overlaid(label: impl Into<String>, color: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let line = Self::line(label, color, points);
        if color % 2 == 1 { line.dashed() } else { line }
    }

    pub fn markers(label: impl Into<String>, color: usize, points: impl IntoIterator<Item = Point>) -> Self {
        Self { style: Style::Markers, ..Self::line(label, color, points) }
    }

    pub fn with_errors(label: impl Into<String>, color: usize, values: &[(f64, Estimate)]) -> Self {
        let errors = values.iter().map(|(_, y)| y.error).collect();
        Self { errors, ..Self::markers(label, color, values.iter().map(|(x, y)| (*x, y.value))) }
    }

    /// A black dashed line: a fit, or a value to compare with.
    pub fn guide(label: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { color: None, ..Self::line(label, 0, points).dashed() }
    }

    pub fn dashed(self) -> Self {
        Self { style: Style::Dashed, ..self }
    }

    pub fn unlisted(self) -> Self {
        Self { in_legend: false, ..self }
    }

    fn paint(&self) -> RGBColor {
        self.color.map_or(BLACK, |index| PALETTE[index % PALETTE.len()])
    }

    /// Draws a path given in pixels.
    fn draw(&self, canvas: &Canvas, mut path: Vec<(i32, i32)>) -> Drawn {
        let stroke = self.paint().stroke_width(if self.color.is_some() { 5 } else { 3 });
        path.dedup();
        match self.style {
            Style::Line => canvas.draw(&PathElement::new(path, stroke)),
            Style::Dashed => canvas.draw(&plotters::element::DashedPathElement::new(path, 16, 10, stroke)),
            Style::Markers => path.into_iter().try_for_each(|(x, y)| match self.color.unwrap_or(0) % 3 {
                0 => canvas.draw(&Circle::new((x, y), 12, stroke)),
                1 => canvas.draw(&Cross::new((x, y), 11, stroke)),
                _ => canvas.draw(&Polygon::new([(x - 12, y), (x, y - 12), (x + 12, y), (x, y + 12)], stroke.filled())),
            }),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self { title: title.into(), x, y, series: series.into_iter().collect() }
    }

    /// `None` if there is nothing to show.
    pub fn figure(mut self, name: impl Into<String>, caption: impl Into<String>) -> Option<Figure> {
        let mut all = std::mem::take(&mut self.series);
        all.retain(|series| self.places(series).next().is_some());
        self.series = all;
        self.series.iter().find(|series| series.color.is_some())?;

        let legend = self.legend();
        let legend_height = legend.last().map_or(0, |(_, (_, y))| *y as u32 + LEGEND_ROW / 2);
        let svg = render((WIDTH, TITLE_HEIGHT + legend_height + PLOT_HEIGHT), &self.title, |canvas| {
            for (series, (x, y)) in legend {
                let ends = vec![(x, y), (x + SWATCH_WIDTH, y)];
                series.draw(
                    canvas,
                    if series.style == Style::Markers { vec![(x + SWATCH_WIDTH - 15, y)] } else { ends },
                )?;
                canvas.draw_text(&series.label, &font(TEXT_SIZE, HPos::Left), (x + SWATCH_WIDTH + 14, y))?;
            }
            self.draw(&canvas.split_vertically(legend_height).1)
        });
        let rows = self.series.iter().flat_map(|series| {
            let errors = series.errors.iter().copied().chain(std::iter::repeat(0.0));
            series.points.iter().zip(errors).map(|(&(x, y), error)| (series.label.clone(), vec![x, y, error]))
        });
        let csv = to_csv(&["series", &self.x.label, &self.y.label, "error"], rows);
        Some(Figure { name: name.into(), caption: caption.into(), svg, csv })
    }

    fn places<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = Point> + 'a {
        let places = series.points.iter().map(|&(x, y)| (self.x.place(x), self.y.place(y)));
        places.filter(|(x, y)| x.is_finite() && y.is_finite())
    }

    /// The ends of the error bars; one that would leave a logarithmic axis ends at its point.
    fn error_bars<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = [Point; 2]> + 'a {
        let bars = series.points.iter().zip(&series.errors).map(|(&(x, y), error)| {
            let place = |end: f64| Some(self.y.place(end)).filter(|at| at.is_finite()).unwrap_or(self.y.place(y));
            [y - error, y + error].map(|end| (self.x.place(x), place(end)))
        });
        bars.filter(|bar| bar[0].1.is_finite())
    }

    /// Entries flow in rows above the plot, where they hide no data.
    fn legend(&self) -> Vec<(&Series, (i32, i32))> {
        const INDENT: i32 = 60;
        let (mut x, mut y) = (INDENT, LEGEND_ROW as i32 / 2);
        let mut entries: Vec<(&Series, _)> = Vec::new();
        for series in self.series.iter().filter(|series| series.in_legend && self.series.len() > 1) {
            if entries.iter().any(|(listed, _)| listed.label == series.label) {
                continue;
            }
            let width = SWATCH_WIDTH + 50 + text_width(&series.label, TEXT_SIZE) as i32;
            if x > INDENT && x + width > WIDTH as i32 {
                (x, y) = (INDENT, y + LEGEND_ROW as i32);
            }
            entries.push((series, (x, y)));
            x += width;
        }
        entries
    }

    fn draw(&self, canvas: &Canvas) -> Drawn {
        let extent =
            || self.series.iter().flat_map(|series| self.places(series).chain(self.error_bars(series).flatten()));
        let x = self.x.covering(extent().map(|place| place.0));
        let y = self.y.covering(extent().map(|place| place.1));
        let to_pixel = draw_axes(canvas, (&self.x, x), (&self.y, y))?;
        for series in &self.series {
            let stride = series.points.len().div_ceil(MOST_LINE_POINTS);
            let path = self.places(series).step_by(stride).chain(self.places(series).last());
            series.draw(canvas, path.map(&to_pixel).collect())?;
            for bar in self.error_bars(series) {
                canvas.draw(&PathElement::new(bar.map(&to_pixel), series.paint().stroke_width(4)))?;
            }
        }
        Ok(())
    }
}

/// Draws the grid, ticks and labels, and returns the map from places to the pixels of `canvas`.
pub(super) fn draw_axes(
    canvas: &Canvas,
    (x_axis, x): (&Axis, Scale),
    (y_axis, y): (&Axis, Scale),
) -> Result<impl Fn(Point) -> (i32, i32) + use<>, DrawingAreaErrorKind<std::io::Error>> {
    let mut chart = ChartBuilder::on(canvas)
        .margin(20)
        .margin_right(60)
        .x_label_area_size(120)
        .y_label_area_size(y.label_width() + 90)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .x_desc(&x_axis.label)
        .y_desc(&y_axis.label)
        .label_style(("sans-serif", TEXT_SIZE))
        .axis_desc_style(("sans-serif", TEXT_SIZE + 6))
        .axis_style(BLACK.stroke_width(2))
        .bold_line_style(RGBColor(225, 225, 225).stroke_width(2))
        .light_line_style(TRANSPARENT)
        .set_all_tick_mark_size(10)
        .draw()?;
    let (coordinates, origin) = (chart.as_coord_spec().clone(), canvas.get_base_pixel());
    Ok(move |place: Point| {
        let (x, y) = coordinates.translate(&place);
        (x - origin.0, y - origin.1)
    })
}
