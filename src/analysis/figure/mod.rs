//! Figures as SVG, each with its data as CSV.
//!
//! Labels may hold `_{…}` and `^{…}` for subscripts and superscripts.

mod axis;
mod chart;
mod map;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub use axis::Axis;
pub use chart::{Chart, Series};
pub use map::{Map, meridional_maps};

#[derive(Clone, Debug)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub caption: String,
    pub svg: String,
    pub csv: String,
}

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

const TEXT_SIZE: u32 = 46;
const TITLE_SIZE: u32 = 54;
const TITLE_HEIGHT: u32 = 90;

fn font(size: u32, horizontal: HPos) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size).into_font()).pos(Pos::new(horizontal, VPos::Center))
}

/// About how wide a label is, in pixels.
fn text_width(text: &str, size: u32) -> u32 {
    text.chars().filter(|letter| !"_^{}".contains(*letter)).count() as u32 * size * 49 / 100
}

/// The canvas is large because the backend rounds to whole pixels.
fn render(size: (u32, u32), title: &str, draw: impl FnOnce(&Canvas) -> Drawn) -> String {
    let mut svg = String::new();
    {
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let fitting = (TITLE_SIZE * (size.0 - 40) / text_width(title, TITLE_SIZE).max(1)).min(TITLE_SIZE);
        let drawn = canvas
            .fill(&WHITE)
            .and_then(|()| canvas.draw_text(title, &font(fitting, HPos::Center), (size.0 as i32 / 2, 48)))
            .and_then(|()| draw(&canvas.split_vertically(TITLE_HEIGHT).1))
            .and_then(|()| canvas.present());
        drawn.expect("drawing into a string cannot fail");
    }
    let shifted = |down: f64| {
        move |inner: &str| {
            format!(
                r#"<tspan dy="{down}em" font-size="70%">{inner}</tspan><tspan dy="{:.3}em">&#8203;</tspan>"#,
                -0.7 * down
            )
        }
    };
    replace_markup(&replace_markup(&svg, "_{", shifted(0.3)), "^{", shifted(-0.5))
}

/// Rewrites each `opening…}` in text that is already escaped.
pub fn replace_markup(escaped: &str, opening: &str, rewrite: impl Fn(&str) -> String) -> String {
    let mut pieces = escaped.split(opening);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('}').filter(|(inner, _)| !inner.contains(['<', '>'])) {
            Some((inner, rest)) => text.extend([&rewrite(inner), rest]),
            None => text.extend([opening, piece]),
        }
    }
    text
}

fn without_markup(label: &str) -> String {
    replace_markup(&replace_markup(label, "_{", |inner| format!("_{inner}")), "^{", |inner| format!("^{inner}"))
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text. Some also start a new
/// cell at a semicolon or a tab.
fn as_text(label: &str) -> String {
    let guarded = |cell: &str| {
        let is_formula = cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '\t', '\r']);
        format!("{}{cell}", if is_formula { "'" } else { "" })
    };
    without_markup(label).split_inclusive([';', '\t', '\n', '\r']).map(guarded).collect()
}

fn to_csv(header: &[&str], rows: impl Iterator<Item = (String, Vec<f64>)>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = header.iter().map(|label| as_text(label)).collect::<Vec<_>>();
    let rows = rows.map(|(label, numbers)| {
        std::iter::once(as_text(&label)).chain(numbers.iter().map(|number| format!("{number:?}"))).collect()
    });
    for record in std::iter::once(header).chain(rows) {
        writer.write_record(record).expect("the rows are as long as the header");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail")).into_owned()
}
