//! One self-contained HTML page, with its figures also as files.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::analysis::figure::{Figure, replace_markup};
use crate::error::{AtPath, Result};
use crate::io::{FORMAT_VERSION, write_atomic};

const STYLE: &str = include_str!("style.css");

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self { header: header.iter().map(|&label| label.to_owned()).collect(), rows: rows.into_iter().collect() }
    }

    /// The table without the columns that no row fills.
    fn to_html(&self) -> String {
        let filled: Vec<_> =
            (0..self.header.len()).filter(|&at| self.rows.iter().any(|row| !row[at].is_empty())).collect();
        let line = |cells: &Vec<String>, tag: &str| {
            let cell = |at: &usize| {
                // A browser would break a number at its sign or its exponent.
                let is_number = cells[*at].trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
                format!("<{tag}{}>{}</{tag}>", if is_number { " class=\"number\"" } else { "" }, text(&cells[*at]))
            };
            format!("<tr>{}</tr>\n", String::from_iter(filled.iter().map(cell)))
        };
        let rows: String = self.rows.iter().map(|row| line(row, "td")).collect();
        format!("<div class=\"table\"><table>{}{rows}</table></div>\n", line(&self.header, "th"))
    }
}

/// All text that goes in is escaped.
#[derive(Debug, Default)]
pub struct Page {
    title: String,
    sections: Vec<String>,
    body: String,
    figures: Vec<Figure>,
}

fn escape(raw: &str) -> String {
    raw.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn text(raw: &str) -> String {
    let lowered = replace_markup(&escape(raw), "_{", |inner| format!("<sub>{inner}</sub>"));
    replace_markup(&lowered, "^{", |inner| format!("<sup>{inner}</sup>"))
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self { title: title.to_owned(), ..Self::default() }
    }

    pub fn section(&mut self, title: &str) {
        self.body += &format!("<h2 id=\"section{}\">{}</h2>\n", self.sections.len(), text(title));
        self.sections.push(title.to_owned());
    }

    pub fn subsection(&mut self, title: &str) {
        self.body += &format!("<h3>{}</h3>\n", text(title));
    }

    pub fn paragraph(&mut self, content: &str) {
        self.body += &format!("<p>{}</p>\n", text(content));
    }

    pub fn warning(&mut self, content: &str) {
        self.body += &format!("<p class=\"warning\">{}</p>\n", text(content));
    }

    /// A warning in which nothing counts as a subscript, so that a command can be copied from it.
    pub fn verbatim_warning(&mut self, content: &str) {
        self.body += &format!("<p class=\"warning\">{}</p>\n", escape(content));
    }

    pub fn table(&mut self, table: &Table) {
        if !table.rows.is_empty() {
            self.body += &table.to_html();
        }
    }

    /// What `fill` adds stays hidden until the reader asks for it by its `title`. Without a title it is not folded.
    pub fn folded(&mut self, title: Option<&str>, fill: impl FnOnce(&mut Self)) {
        let start = self.body.len();
        fill(self);
        if let Some(title) = title.filter(|_| self.body.len() > start) {
            self.body.insert_str(start, &format!("<details><summary>{}</summary>\n", text(title)));
            self.body += "</details>\n";
        }
    }

    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        let mut html = String::new();
        for mut figure in figures {
            figure.name = self.free_name(&figure.name);
            let Figure { name, title, caption, svg, panels, .. } = &figure;
            let link = |ending: &str| format!(" <a href=\"figures/{name}.{ending}\">{}</a>", ending.to_uppercase());
            let caption =
                format!("<figcaption>{}{}</figcaption>", text(caption), ["svg", "csv", "json"].map(link).concat());
            html += &match panels.concat() {
                panels if panels.is_empty() => format!("<figure>{svg}{caption}</figure>\n"),
                panels => {
                    format!("<figure class=\"wide\"><p>{}</p><div>{panels}</div>{caption}</figure>\n", text(title))
                }
            };
            self.figures.push(figure);
        }
        if !html.is_empty() {
            self.body += &format!("<div class=\"figures\">\n{html}</div>\n");
        }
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
    pub fn save(&self, out: &Path) -> Result<PathBuf> {
        let folder = out.join("figures");
        fs::create_dir_all(&folder).at_path(&folder)?;
        for figure in &self.figures {
            let mut description =
                json!({ "format_version": FORMAT_VERSION, "title": figure.title, "caption": figure.caption });
            for (key, value) in figure.description.as_object().into_iter().flatten() {
                description[key] = value.clone();
            }
            for (ending, content) in [("svg", &figure.svg), ("csv", &figure.csv), ("json", &format!("{description}\n"))]
            {
                let path = folder.join(format!("{}.{ending}", figure.name));
                fs::write(&path, content).at_path(&path)?;
            }
        }
        let link = |(index, title): (usize, &String)| format!("<a href=\"#section{index}\">{}</a>\n", text(title));
        let contents: String = self.sections.iter().enumerate().map(link).collect();
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{}</h1>\n<nav>{contents}</nav>\n{}\
             <footer>critcollapse {}</footer>\n</body>\n</html>\n",
            escape(&self.title),
            text(&self.title),
            self.body,
            env!("CARGO_PKG_VERSION"),
        );
        let path = out.join("report.html");
        write_atomic(&path, html.as_bytes())?;
        Ok(path)
    }
}
