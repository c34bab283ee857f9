//! One self-contained HTML page, with its figures also as files.

use std::path::{Path, PathBuf};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::figure::{Figure, replace_markup};
use crate::error::Result;
use crate::io::write_atomic;

const STYLE: &str = include_str!("style.css");

/// Escaped, with its subscripts and superscripts.
pub fn text(raw: &str) -> Markup {
    let lowered = replace_markup(&html! { (raw) }.into_string(), "_{", |inner| format!("<sub>{inner}</sub>"));
    PreEscaped(replace_markup(&lowered, "^{", |inner| format!("<sup>{inner}</sup>")))
}

/// Without the columns that no row fills. On a narrow screen each row is a block, whose cells carry their headings.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    let rows = Vec::from_iter(rows);
    let filled = Vec::from_iter((0..header.len()).filter(|&at| rows.iter().any(|row| !row[at].0.is_empty())));
    html! {
        @if !rows.is_empty() {
            div.table { table {
                thead { tr { @for &at in &filled { th { (text(header[at])) } } } }
                @for row in &rows {
                    tr { @for &at in &filled {
                        td { @if !row[at].0.is_empty() { span.heading { (text(header[at])) } div { (row[at]) } } }
                    } }
                }
            } }
        }
    }
}

/// Hidden until the reader asks for it by its `title`.
pub fn folded(title: &str, content: Markup) -> Markup {
    html! { @if !content.0.is_empty() { details { summary { (text(title)) } (content) } } }
}

/// Keeps the headings and figures that its markup is given, for the list of contents and for their files.
#[derive(Debug, Default)]
pub struct Page {
    sections: Vec<String>,
    figures: Vec<Figure>,
}

impl Page {
    pub fn heading(&mut self, title: &str) -> Markup {
        self.sections.push(title.to_owned());
        html! { h2 id={ "section" (self.sections.len() - 1) } { (text(title)) } }
    }

    pub fn contents(&self) -> Markup {
        html! { nav { @for (index, title) in self.sections.iter().enumerate() {
            a href={ "#section" (index) } { (text(title)) } " "
        } } }
    }

    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) -> Markup {
        let first = self.figures.len();
        for figure in figures {
            self.figures.push(Figure { name: self.free_name(&figure.name), ..figure });
        }
        html! { @if self.figures.len() > first { div.figures {
            @for Figure { name, title, caption, svg, panels, .. } in &self.figures[first..] {
                figure.wide[!panels.is_empty()] {
                    @if panels.is_empty() { (PreEscaped(svg)) } @else { p { (text(title)) } div { (PreEscaped(panels.concat())) } }
                    figcaption {
                        (text(caption))
                        @for ending in ["svg", "csv", "json"] { " " a href={ "figures/" (name) "." (ending) } { (ending.to_uppercase()) } }
                    }
                }
            }
        } } }
    }

    /// The stems of the figures' files, in the order of the page.
    pub fn figure_names(&self) -> Vec<&str> {
        self.figures.iter().map(|figure| figure.name.as_str()).collect()
    }

    /// A stem that is safe as a file name and in a link, and that no other figure has.
    fn free_name(&self, wanted: &str) -> String {
        let words = wanted.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '.');
        let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase();
        let stem: String = stem.trim_start_matches('.').chars().take(120).collect();
        let numbered = (2..).map(|copy| format!("{stem}-{copy}"));
        let mut names = std::iter::once(stem.clone()).chain(numbered);
        names.find(|name| self.figures.iter().all(|figure| figure.name != *name)).unwrap_or_default()
    }

    /// Returns the path of the page.
    pub fn save(&self, title: &str, body: Markup, out: &Path) -> Result<PathBuf> {
        self.figures.iter().try_for_each(|figure| figure.save(out))?;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (title) }
                    style { (PreEscaped(STYLE)) }
                }
                body { h1 { (text(title)) } (body) footer { "critcollapse " (env!("CARGO_PKG_VERSION")) } }
            }
        };
        let path = out.join("report.html");
        write_atomic(&path, page.0.as_bytes())?;
        Ok(path)
    }
}
