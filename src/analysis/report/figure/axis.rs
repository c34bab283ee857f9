//! Linear and logarithmic axes with legible ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use serde_json::{Value, json};

use super::canvas::{TEXT_SIZE, text_width};

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    logarithmic: bool,
    /// Values beyond these are cut off.
    limits: (f64, f64),
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false, limits: (f64::NEG_INFINITY, f64::INFINITY) }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: true, limits: (0.0, f64::INFINITY) }
    }

    /// Shows no more than this range, so that a few far values do not crush the rest.
    pub fn within(self, least: f64, most: f64) -> Self {
        Self { limits: (least, most), ..self }
    }

    pub(super) fn value(&self, place: f64) -> f64 {
        if self.logarithmic { 10f64.powf(place) } else { place }
    }

    pub(super) fn describe(&self, scale: &AxisMap) -> Value {
        let range = [scale.range.start, scale.range.end].map(|place| self.value(place));
        json!({ "label": self.label, "log": self.logarithmic, "range": range })
    }

    /// Where a value lies along the axis; not finite if it has no place there.
    pub(super) fn place(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// A scale with some room around these places.
    pub(super) fn covering(&self, places: impl Iterator<Item = f64>) -> AxisMap {
        let places = places.map(|at| at.max(self.place(self.limits.0)).min(self.place(self.limits.1)));
        let (low, high) =
            places.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), at| (low.min(at), high.max(at)));
        let least = if low == 0.0 && high == 0.0 { 1.0 } else { 1e-12 * low.abs().max(high.abs()) };
        let room = (0.04 * (high - low)).max(if self.logarithmic { 0.35 - 0.5 * (high - low) } else { least });
        self.spanning(low - room..high + room)
    }

    pub(super) fn spanning(&self, range: Range<f64>) -> AxisMap {
        let ticks = if self.logarithmic { log_ticks(&range) } else { linear_ticks(&range) };
        AxisMap { range, ticks }
    }
}

const MOST_TICKS: f64 = 7.0;

fn multiples(range: &Range<f64>, step: f64) -> impl Iterator<Item = f64> {
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64).map(move |index| index as f64 * step)
}

fn linear_ticks(range: &Range<f64>) -> Vec<(f64, String)> {
    let largest = range.start.abs().max(range.end.abs());
    let length = range.end - range.start;
    // Long labels need more room.
    let least_step = length / if largest > 1e3 * length || !(1e-2..1e5).contains(&largest) { 4.5 } else { MOST_TICKS };
    let decade = 10f64.powf(least_step.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade).find(|&step| step >= least_step);
    let step = step.unwrap_or(10.0 * decade);
    let digits = |unit: f64| (-(1.001 * step / unit).log10().floor()).max(0.0) as usize;
    let power = largest.log10().floor();
    let label = |at: f64| match at {
        0.0 => "0".to_owned(),
        _ if (1e-3..1e5).contains(&largest) => format!("{at:.*}", digits(1.0)),
        _ => format!("{:.*}×10^{{{power}}}", digits(10f64.powf(power)), at / 10f64.powf(power)),
    };
    multiples(range, step).map(|at| (at, label(at).replace('-', "−"))).collect()
}

fn log_ticks(range: &Range<f64>) -> Vec<(f64, String)> {
    let decades = range.end - range.start;
    let is_plain = range.start > -3.5 && range.end < 3.5;
    let label = |mantissa: f64, power: f64| match mantissa {
        _ if is_plain => format!("{:.*}", (-power).max(0.0) as usize, mantissa * 10f64.powf(power)),
        1.0 => format!("10^{{{power}}}").replace('-', "−"),
        _ => format!("{mantissa}×10^{{{power}}}").replace('-', "−"),
    };
    let mantissas: &[f64] = if decades < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let wider = range.start - 1.0..range.end;
    let powers = multiples(&wider, (decades / MOST_TICKS).ceil());
    let ticks = powers.flat_map(|power| mantissas.iter().map(move |&m| (power + m.log10(), label(m, power))));
    ticks.filter(|(at, _)| range.contains(at)).collect()
}

/// A range of places and its labelled ticks.
#[derive(Clone, Debug)]
pub(super) struct AxisMap {
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl AxisMap {
    pub fn label_width(&self) -> u32 {
        self.ticks.iter().map(|(_, label)| text_width(label, TEXT_SIZE)).max().unwrap_or(0)
    }

    /// With as many ticks as have room for their labels side by side in `pixels`.
    pub fn thinned(mut self, pixels: u32) -> Self {
        const GAP: u32 = 16;
        let room = f64::from(self.label_width() + GAP) / f64::from(pixels) * (self.range.end - self.range.start);
        while self.ticks.windows(2).any(|pair| pair[1].0 - pair[0].0 < room) {
            self.ticks = self.ticks.into_iter().step_by(2).collect();
        }
        self
    }
}

impl Ranged for AxisMap {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (first, last): (i32, i32)) -> i32 {
        let fraction = (place - self.range.start) / (self.range.end - self.range.start);
        first + (fraction * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for AxisMap {
    fn format_ext(&self, place: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *place).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
