//! A finished figure, and the sheet and lettering that every kind of figure shares.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde_json::json;

use crate::error::{self, AtPath};
use crate::io::write_lazily;
use crate::storage::FORMAT_VERSION;

#[derive(Clone, Debug)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub svg: String,
    /// Its panels one by one, if it has several, so that a narrow page can stack them.
    pub panels: Vec<String>,
    pub csv: String,
    /// How to draw the rows of `csv`; see docs/python.md.
    pub description: serde_json::Value,
}

impl Figure {
    /// Its three files, in `figures/` of the folder `out`.
    pub fn save(&self, out: &Path) -> error::Result<()> {
        let folder = out.join("figures");
        std::fs::create_dir_all(&folder).at_path(&folder)?;
        let mut description = json!({ "format_version": FORMAT_VERSION, "title": self.title, "caption": self.caption });
        for (key, value) in self.description.as_object().into_iter().flatten() {
            description[key] = value.clone();
        }
        let files = [("svg", &self.svg), ("csv", &self.csv), ("json", &format!("{description}\n"))];
        files
            .into_iter()
            .try_for_each(|(ending, content)| write_lazily(&folder.join(format!("{}.{ending}", self.name)), content))
    }
}

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub const FONT: &str = "Helvetica, Arial, sans-serif";
pub const TEXT_SIZE: u32 = 46;
const TITLE_SIZE: u32 = 52;
pub const TITLE_HEIGHT: u32 = 90;

pub fn font(size: u32, horizontal: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size).into_font()).pos(Pos::new(horizontal, VPos::Center))
}

/// How wide a label is at most, in pixels: the digits of a wide fallback font fit.
pub fn text_width(text: &str, size: u32) -> u32 {
    text.chars().filter(|letter| !"_^{}".contains(*letter)).count() as u32 * size * 52 / 100
}

/// The largest font, up to `size`, in which a label fits `width`.
pub fn fitting_size(text: &str, size: u32, width: u32) -> u32 {
    (size * width / text_width(text, size).max(1)).clamp(1, size)
}

/// The canvas is large because the backend rounds to whole pixels.
pub fn render(size: (u32, u32), title: &str, draw: impl FnOnce(&Canvas) -> Drawn) -> String {
    let mut svg = String::new();
    {
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let fitting = fitting_size(title, TITLE_SIZE, size.0 - 40);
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
