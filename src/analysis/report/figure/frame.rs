//! The axes of a plot, and what lies within them.

use plotters::prelude::*;

use super::axis::{Axis, AxisMap};
use super::canvas::{Canvas, FONT, TEXT_SIZE};
use crate::analysis::estimators::least_squares::Point;

const MARGIN: u32 = 20;
const BELOW: u32 = 120;

pub(super) type Pixel = (i32, i32);

/// Draws the grid, ticks and labels, and returns the map from places to the pixels of `canvas`. A `square` plot keeps
/// to the top left.
pub(super) fn draw_axes(
    canvas: &Canvas,
    (x_axis, x): (&Axis, AxisMap),
    (y_axis, y): (&Axis, AxisMap),
    square: bool,
) -> Result<impl Fn(Point) -> Pixel + use<>, DrawingAreaErrorKind<std::io::Error>> {
    let (size, left, right) = (canvas.dim_in_pixel(), y.label_width() + 80, MARGIN + x.label_width() / 2);
    let room = (size.0 - MARGIN - left - right, size.1 - 2 * MARGIN - BELOW);
    let plot = if square { (room.0.min(room.1), room.0.min(room.1)) } else { room };
    let mut chart = ChartBuilder::on(canvas)
        .margin(MARGIN)
        .margin_right(right + room.0 - plot.0)
        .margin_bottom(MARGIN + room.1 - plot.1)
        .x_label_area_size(BELOW)
        .y_label_area_size(left)
        .build_cartesian_2d(x.thinned(plot.0), y)?;
    chart
        .configure_mesh()
        .x_desc(&x_axis.label)
        .y_desc(&y_axis.label)
        .label_style((FONT, TEXT_SIZE))
        .axis_desc_style((FONT, TEXT_SIZE + 4))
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

/// The pieces of a path that lie within the scales.
pub(super) fn clipped(path: &[Point], x: &AxisMap, y: &AxisMap) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    for pair in path.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        // The fractions of the way at which it enters and leaves.
        let (mut enters, mut leaves) = (0.0f64, 1.0f64);
        for (range, from, to) in [(&x.range, from.0, to.0), (&y.range, from.1, to.1)] {
            let [first, second] = [range.start, range.end].map(|edge| (edge - from) / (to - from));
            if from != to {
                (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
            } else if !(range.start..=range.end).contains(&from) {
                leaves = -1.0;
            }
        }
        let at = |part: f64| (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1));
        let end = if leaves == 1.0 { to } else { at(leaves) };
        match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
            _ if enters > leaves => {}
            Some(piece) => piece.push(end),
            None => pieces.push(vec![at(enters), end]),
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spike_leaves_the_frame_and_comes_back() {
        let scale = Axis::linear("").spanning(0.0..4.0);
        let pieces = clipped(&[(0.0, 1.0), (1.0, 2.0), (2.0, 6.0), (2.5, 6.0), (3.5, 2.0)], &scale, &scale);
        assert_eq!(pieces, [vec![(0.0, 1.0), (1.0, 2.0), (1.5, 4.0)], vec![(3.0, 4.0), (3.5, 2.0)]]);
    }
}
