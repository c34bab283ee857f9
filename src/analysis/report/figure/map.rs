//! A field over one quadrant of the meridional plane, at several times.

use std::f64::consts::FRAC_PI_2;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use serde::Serialize;
use serde_json::{Value, json};

use super::axis::Axis;
use super::canvas::{Canvas, Drawn, Figure, TEXT_SIZE, TITLE_HEIGHT, font, render};
use super::data::to_csv;
use super::frame::{Pixel, draw_axes};
use crate::analysis::estimators::curve::{evenly, smooth_value_at};
use crate::analysis::estimators::least_squares::Point;

const RINGS: usize = 36;
const SECTORS: usize = 24;
const PANEL_WIDTH: u32 = 880;
const PLOT_HEIGHT: u32 = 830;
const PANEL_HEIGHT: u32 = PLOT_HEIGHT + 170;
const COLOR_STEPS: usize = 48;
const ARROW_RINGS: usize = 5;
/// The length of an arrow at the speed of light, over the map's reach.
const ARROW_LENGTH: f64 = 0.3;

/// Polar angles, each with a field against the radius.
pub type Rays = [(f64, Vec<Point>)];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Colors {
    /// From zero to each panel's own greatest value.
    Sequential,
    /// About zero, and the same in all panels.
    Diverging,
}

impl Colors {
    fn at(self, fraction: f64) -> RGBColor {
        const BLUE_TO_RED: [RGBColor; 5] = [
            RGBColor(33, 102, 172),
            RGBColor(146, 197, 222),
            RGBColor(247, 247, 247),
            RGBColor(244, 165, 130),
            RGBColor(178, 24, 43),
        ];
        let fraction = fraction.clamp(0.0, 1.0) as f32;
        match self {
            Self::Sequential => ViridisRGB.get_color(fraction),
            Self::Diverging => DerivedColorMap::new(&BLUE_TO_RED).get_color(fraction),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Map {
    title: String,
    /// Radii are shown in this unit, a power of ten, up to `reach`.
    unit: f64,
    reach: f64,
    /// (radius, angle, value) at the middle of each tile.
    tiles: Vec<[f64; 3]>,
    /// (angle, radius), from the axis to the equator.
    horizon: Vec<Point>,
    /// Tail and head of each, as (x, z).
    arrows: Vec<[Point; 2]>,
    /// The colours reach at least this high.
    least_top: f64,
}

fn clamped(curve: &[Point], x: f64) -> Option<f64> {
    smooth_value_at(curve, x.max(curve.first()?.0).min(curve.last()?.0))
}

fn ring(rays: &Rays, radius: f64) -> Vec<Point> {
    rays.iter().filter_map(|(theta, ray)| Some((*theta, clamped(ray, radius)?))).collect()
}

fn middles(end: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| end * (index as f64 + 0.5) / count as f64)
}

fn cartesian(radius: f64, theta: f64) -> Point {
    (radius * theta.sin(), radius * theta.cos())
}

impl Map {
    pub fn new(title: String, rays: &Rays, reach: f64) -> Self {
        let mut tiles = Vec::new();
        for radius in middles(reach, RINGS) {
            let ring = ring(rays, radius);
            tiles
                .extend(middles(FRAC_PI_2, SECTORS).map(|theta| [radius, theta, clamped(&ring, theta).unwrap_or(0.0)]));
        }
        let unit = if reach > 0.5 { 1.0 } else { 10f64.powf(reach.log10().floor()) };
        Self { title, unit, reach, tiles, horizon: Vec::new(), arrows: Vec::new(), least_top: 1e-300 }
    }

    /// Covers the inside of a horizon, given as (angle, radius).
    pub fn with_horizon(self, radii: &[Point]) -> Self {
        let horizon = evenly(0.0, FRAC_PI_2, SECTORS).filter_map(|theta| Some((theta, clamped(radii, theta)?)));
        Self { horizon: horizon.collect(), ..self }
    }

    /// Adds arrows, outside the horizon, for a velocity with these components along r and θ.
    pub fn with_flow(mut self, outward: &Rays, onward: &Rays) -> Self {
        for (index, radius) in middles(self.reach, ARROW_RINGS).enumerate() {
            let rings = [outward, onward].map(|rays| ring(rays, radius));
            for theta in middles(FRAC_PI_2, index + 2) {
                let half = |ring: &Vec<Point>| 0.5 * ARROW_LENGTH * self.reach * clamped(ring, theta).unwrap_or(0.0);
                let ((x, z), [out, on]) = (cartesian(radius, theta), rings.each_ref().map(half));
                let (right, up) = (out * theta.sin() + on * theta.cos(), out * theta.cos() - on * theta.sin());
                if !self.is_hidden(radius, theta) && right.hypot(up) > 0.01 * self.reach {
                    self.arrows.push([(x - right, z - up), (x + right, z + up)]);
                }
            }
        }
        self
    }

    /// Takes the colour scale of a map with higher values, so that the fall shows.
    pub fn colored_like(self, other: &Self) -> Self {
        Self { least_top: other.greatest(), ..self }
    }

    fn is_hidden(&self, radius: f64, theta: f64) -> bool {
        clamped(&self.horizon, theta).is_some_and(|horizon| radius < horizon)
    }

    fn greatest(&self) -> f64 {
        let shown = self.tiles.iter().filter(|tile| !self.is_hidden(tile[0], tile[1]));
        shown.fold(self.least_top, |most, tile| most.max(tile[2].abs()))
    }

    fn labels(&self) -> [String; 2] {
        let unit =
            if self.unit == 1.0 { String::new() } else { format!(" / 10^{{−{}}}", -self.unit.log10().round()) };
        ["r sin θ", "r cos θ"].map(|label| format!("{label}{unit}"))
    }

    fn horizon_outline(&self) -> Vec<Point> {
        self.horizon.iter().map(|&(theta, radius)| cartesian(radius, theta)).collect()
    }

    fn draw(&self, canvas: &Canvas, bar: &ColorBar) -> Drawn {
        let (plot, below) = canvas.split_vertically(PLOT_HEIGHT);
        let [x, z] = self.labels().map(Axis::linear);
        let scale = x.spanning(0.0..self.reach / self.unit);
        let in_units = draw_axes(&plot, (&x, scale.clone()), (&z, scale), true)?;
        let to_pixel = |(x, z): Point| in_units((x / self.unit, z / self.unit));
        // Each tile reaches under those drawn after it, so that no seam shows.
        let (half_ring, half_sector) = (0.5 * self.reach / RINGS as f64, 0.5 * FRAC_PI_2 / SECTORS as f64);
        for &[radius, theta, value] in &self.tiles {
            let corner = |(outward, onward): (f64, f64)| {
                let radius = (radius + outward * half_ring).min(self.reach);
                to_pixel(cartesian(radius, (theta + onward * half_sector).min(FRAC_PI_2)))
            };
            let corners = [(-1.0, -1.0), (2.0, -1.0), (2.0, 2.0), (-1.0, 2.0)].map(corner);
            plot.draw(&Polygon::new(corners, bar.paint(value)))?;
        }
        if !self.horizon.is_empty() {
            let outline: Vec<_> = self.horizon_outline().into_iter().map(to_pixel).collect();
            plot.draw(&Polygon::new([&outline[..], &[to_pixel((0.0, 0.0))]].concat(), BLACK.filled()))?;
            plot.draw(&PathElement::new(outline, WHITE.stroke_width(4)))?;
        }
        self.arrows.iter().try_for_each(|ends| draw_arrow(&plot, ends.map(to_pixel)))?;
        bar.draw(&below)
    }

    fn describe(&self, bar: &ColorBar) -> Value {
        json!({
            "title": self.title,
            "labels": self.labels(),
            "unit": self.unit,
            "reach": self.reach,
            "rings": RINGS,
            "sectors": SECTORS,
            "range": [bar.least, bar.most],
            "horizon": self.horizon_outline(),
            "arrows": self.arrows,
        })
    }
}

fn draw_arrow(canvas: &Canvas, [tail, head]: [Pixel; 2]) -> Drawn {
    let backward = f64::from(tail.1 - head.1).atan2(f64::from(tail.0 - head.0));
    let barb = |angle: f64| (head.0 + (15.0 * angle.cos()) as i32, head.1 + (15.0 * angle.sin()) as i32);
    let path = [tail, head, barb(backward - 0.5), head, barb(backward + 0.5)];
    // Outlined, to show on any colour.
    canvas.draw(&PathElement::new(path, BLACK.mix(0.5).stroke_width(7)))?;
    canvas.draw(&PathElement::new(path, WHITE.stroke_width(3)))
}

struct ColorBar<'a> {
    symbol: &'a str,
    colors: Colors,
    least: f64,
    most: f64,
}

impl ColorBar<'_> {
    fn paint(&self, value: f64) -> ShapeStyle {
        self.colors.at((value - self.least) / (self.most - self.least)).filled()
    }

    fn draw(&self, canvas: &Canvas) -> Drawn {
        let (left, right) = (90, PANEL_WIDTH as i32 - 60);
        let pixel =
            |value: f64| left + ((value - self.least) / (self.most - self.least) * f64::from(right - left)) as i32;
        for start in evenly(self.least, self.most, COLOR_STEPS).take(COLOR_STEPS) {
            canvas.draw(&Rectangle::new([(pixel(start), 0), (right, 35)], self.paint(start)))?;
        }
        // A common power of ten goes with the symbol, to leave room for ticks.
        let power = Some(self.most.log10().floor()).filter(|power| !(-1.0..3.0).contains(power));
        let unit = 10f64.powf(power.unwrap_or(0.0));
        let scale = Axis::linear("").spanning(self.least / unit..self.most / unit).thinned((right - left) as u32);
        for (value, label) in &scale.ticks {
            let x = pixel(value * unit);
            canvas.draw(&PathElement::new([(x, 35), (x, 47)], BLACK.stroke_width(2)))?;
            canvas.draw_text(label, &font(TEXT_SIZE, HPos::Center), (x, 75))?;
        }
        let divisor = power.map(|power| format!(" / 10^{{{power}}}").replace('-', "−")).unwrap_or_default();
        canvas.draw_text(
            &format!("{}{divisor}", self.symbol),
            &font(TEXT_SIZE + 4, HPos::Center),
            ((left + right) / 2, 132),
        )
    }
}

/// Panels side by side, each with its own extent.
pub fn meridional_maps(
    name: String,
    title: &str,
    (symbol, colors): (&str, Colors),
    caption: &str,
    maps: &[Map],
) -> Option<Figure> {
    let greatest = maps.iter().map(Map::greatest).reduce(f64::max)?;
    let bar = |map: &Map| match colors {
        Colors::Sequential => ColorBar { symbol, colors, least: 0.0, most: map.greatest() },
        Colors::Diverging => ColorBar { symbol, colors, least: -greatest, most: greatest },
    };
    let size = (PANEL_WIDTH, TITLE_HEIGHT + PANEL_HEIGHT);
    let panels: Vec<_> =
        maps.iter().map(|map| render(size, &map.title, |canvas| map.draw(canvas, &bar(map)))).collect();
    let placed = |(index, panel): (usize, &String)| {
        format!("<g transform=\"translate({} {TITLE_HEIGHT})\">{panel}</g>\n", index as u32 * PANEL_WIDTH)
    };
    let heading = render((size.0 * maps.len() as u32, TITLE_HEIGHT + size.1), title, |_| Ok(()));
    let svg = heading.replace("</svg>", &format!("{}</svg>", String::from_iter(panels.iter().enumerate().map(placed))));

    let rows = maps.iter().flat_map(|map| map.tiles.iter().map(|tile| (map.title.clone(), tile.to_vec())));
    let csv = to_csv(&["panel", "r", "θ", symbol], rows);
    let described = Vec::from_iter(maps.iter().map(|map| map.describe(&bar(map))));
    let description = json!({ "kind": "maps", "symbol": symbol, "colors": colors, "panels": described });
    Some(Figure { name, title: title.to_owned(), caption: caption.to_owned(), svg, panels, csv, description })
}
