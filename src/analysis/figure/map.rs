//! A field over one quadrant of the meridional plane, at several times.

use std::f64::consts::FRAC_PI_2;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::draw_axes;
use super::{Axis, Canvas, Drawn, Figure, TEXT_SIZE, TITLE_HEIGHT, font, render, to_csv};
use crate::analysis::curve::{evenly, value_at};
use crate::analysis::estimate::short;
use crate::analysis::least_squares::Point;

const RINGS: usize = 36;
const SECTORS: usize = 24;
const PANEL: (u32, u32) = (820, 980);
const COLOR_STEPS: usize = 48;

#[derive(Clone, Debug)]
pub struct Map {
    title: String,
    /// Radii are shown in this unit, a power of ten, up to `reach`.
    unit: f64,
    reach: f64,
    /// (radius, angle, value) at the middle of each tile.
    tiles: Vec<[f64; 3]>,
}

impl Map {
    /// `rays` are polar angles, each with the field against the radius.
    pub fn new(title: String, rays: &[(f64, Vec<Point>)], reach: f64) -> Self {
        let clamped = |curve: &[Point], x: f64| value_at(curve, x.max(curve.first()?.0).min(curve.last()?.0));
        let middles = |end: f64, count: usize| (0..count).map(move |index| end * (index as f64 + 0.5) / count as f64);
        let mut tiles = Vec::new();
        for radius in middles(reach, RINGS) {
            let ring: Vec<Point> =
                rays.iter().filter_map(|(theta, ray)| Some((*theta, clamped(ray, radius)?))).collect();
            tiles.extend(middles(FRAC_PI_2, SECTORS).filter_map(|theta| Some([radius, theta, clamped(&ring, theta)?])));
        }
        let unit = if reach > 0.5 { 1.0 } else { 10f64.powf(reach.log10().floor()) };
        Self { title, unit, reach, tiles }
    }

    fn draw(&self, canvas: &Canvas, symbol: &str) -> Drawn {
        let middle = PANEL.0 as i32 / 2 + 40;
        canvas.draw_text(&self.title, &font(TEXT_SIZE, HPos::Center), (middle, 30))?;
        let highest = self.tiles.iter().fold(f64::MIN_POSITIVE, |most, tile| most.max(tile[2]));
        let paint = |fraction: f64| ViridisRGB.get_color(fraction.clamp(0.0, 1.0) as f32).filled();

        let (plot, bar) = canvas.margin(50, 0, 0, 0).split_vertically(PANEL.0 - 50);
        let unit =
            if self.unit == 1.0 { String::new() } else { format!(" / 10^{{−{}}}", -self.unit.log10().round()) };
        let [x, z] = ["r sin θ", "r cos θ"].map(|label| Axis::linear(format!("{label}{unit}")));
        let scale = x.spanning(0.0..self.reach / self.unit);
        let to_pixel = draw_axes(&plot, (&x, scale.clone()), (&z, scale))?;
        // Each tile reaches under those drawn after it, so that no seam shows.
        let (half_ring, half_sector) = (0.5 * self.reach / RINGS as f64, 0.5 * FRAC_PI_2 / SECTORS as f64);
        for &[radius, theta, value] in &self.tiles {
            let corner = |(outward, onward): (f64, f64)| {
                let radius = (radius + outward * half_ring).min(self.reach) / self.unit;
                let (sin, cos) = (theta + onward * half_sector).min(FRAC_PI_2).sin_cos();
                to_pixel((radius * sin, radius * cos))
            };
            let corners = [(-1.0, -1.0), (2.0, -1.0), (2.0, 2.0), (-1.0, 2.0)].map(corner);
            plot.draw(&Polygon::new(corners, paint(value / highest)))?;
        }

        let (left, right) = (140, PANEL.0 as i32 - 60);
        for fraction in evenly(0.0, 1.0 - 1.0 / COLOR_STEPS as f64, COLOR_STEPS - 1) {
            let start = left + (fraction * f64::from(right - left)) as i32;
            bar.draw(&Rectangle::new([(start, 20), (right, 55)], paint(fraction)))?;
        }
        bar.draw_text("0", &font(TEXT_SIZE, HPos::Left), (left, 90))?;
        bar.draw_text(symbol, &font(TEXT_SIZE, HPos::Center), (middle, 90))?;
        bar.draw_text(&short(highest), &font(TEXT_SIZE, HPos::Right), (right, 90))
    }
}

/// Panels side by side, each with its own scales.
pub fn meridional_maps(name: String, title: &str, symbol: &str, caption: &str, maps: &[Map]) -> Option<Figure> {
    maps.first()?;
    let svg = render((PANEL.0 * maps.len() as u32, TITLE_HEIGHT + PANEL.1), title, |canvas| {
        canvas.split_evenly((1, maps.len())).iter().zip(maps).try_for_each(|(panel, map)| map.draw(panel, symbol))
    });
    let rows = maps.iter().flat_map(|map| map.tiles.iter().map(|tile| (map.title.clone(), tile.to_vec())));
    Some(Figure { name, caption: caption.to_owned(), svg, csv: to_csv(&["panel", "r", "θ", symbol], rows) })
}
