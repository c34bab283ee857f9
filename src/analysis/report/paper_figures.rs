//! Which figures answer those of Baumgarte & Montero (2015).

use super::figure::Figure;
use super::gallery::Gallery;

/// The families that a figure shows.
#[derive(Clone, Copy, PartialEq)]
enum Cast {
    Centered,
    OffCenterGrids,
    BothSpherical,
    Deformed,
    StronglyDeformed,
    DeformedAndSpherical,
    AngularGrids,
}

/// In the paper's order: the subject, who is shown, and how the names of our figures end.
const FIGURES: [(&str, &[Cast], &[&str]); 11] = [
    ("the central lapse on either side of the threshold", &[Cast::Centered], &["lapse", "lapse detail"]),
    ("scaling laws of centered data", &[Cast::Centered], &["scaling sub", "scaling super", "mass adm"]),
    ("self-similarity", &[Cast::Centered], &["omega xi", "density profiles"]),
    ("scaling laws of off-center data, on two grids", &[Cast::OffCenterGrids], &["scaling sub", "scaling super"]),
    ("universality", &[Cast::BothSpherical], &["universality"]),
    ("deformed data on either side of the threshold", &[Cast::StronglyDeformed], &["dispersing map", "collapsing map"]),
    ("angular resolution", &[Cast::AngularGrids], &["lapse", "lapse differences"]),
    ("scaling laws of deformed data", &[Cast::DeformedAndSpherical], &["scaling sub", "scaling super"]),
    ("the deformed critical solution", &[Cast::StronglyDeformed], &["omega map"]),
    ("the maximum of Ω", &[Cast::DeformedAndSpherical], &["omega max"]),
    ("damped oscillations", &[Cast::Deformed, Cast::StronglyDeformed], &["oscillations"]),
];
/// A report that answers fewer is about something else.
const FEWEST_ANSWERS: usize = 8;

impl Gallery<'_> {
    fn cast(&self) -> Option<Cast> {
        let mut data: Vec<_> = self
            .members
            .iter()
            .map(|measured| measured.family.paper().map(|paper| (paper.r_c, paper.epsilon)))
            .collect::<Option<_>>()?;
        data.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        data.dedup();
        match (&data[..], self.members.len()) {
            ([(0.0, 0.0)], 1) => Some(Cast::Centered),
            ([(3.0, 0.0)], 2..) => Some(Cast::OffCenterGrids),
            ([(0.0, 0.0), (3.0, 0.0)], _) => Some(Cast::BothSpherical),
            ([(3.0, 0.1)], 1) => Some(Cast::Deformed),
            ([(3.0, 0.5)], 1) => Some(Cast::StronglyDeformed),
            ([(3.0, 0.5)], _) => Some(Cast::AngularGrids),
            ([(3.0, 0.0), .., (3.0, 0.5)], _) => Some(Cast::DeformedAndSpherical),
            _ => None,
        }
    }

    /// The index into [`FIGURES`] of what a figure answers.
    fn answers(&self, figure: &Figure) -> Option<usize> {
        let cast = self.cast()?;
        // The history of a single run answers nothing.
        self.members.iter().find(|measured| self.members.len() > 1 || measured.family.runs.len() > 1)?;
        let matches = |endings: &[&str]| endings.iter().any(|ending| figure.name.ends_with(ending));
        FIGURES.iter().position(|(_, casts, endings)| casts.contains(&cast) && matches(endings))
    }
}

/// Takes those figures out of the galleries, each group with its heading; none unless the study is the paper's.
pub fn take_answers<'a, 'b: 'a>(galleries: impl Iterator<Item = &'a mut Gallery<'b>>) -> Vec<(String, Vec<Figure>)> {
    let galleries: Vec<_> = galleries.collect();
    let is_answered = |index: &usize| {
        galleries.iter().any(|gallery| gallery.figures.iter().any(|figure| gallery.answers(figure) == Some(*index)))
    };
    if (0..FIGURES.len()).filter(is_answered).count() < FEWEST_ANSWERS {
        return Vec::new();
    }
    let heading = |(index, (subject, ..)): (usize, &(&str, _, _))| format!("Figure {}: {subject}", index + 1);
    let mut groups: Vec<_> = FIGURES.iter().enumerate().map(|entry| (heading(entry), Vec::new())).collect();
    for gallery in galleries {
        for figure in std::mem::take(&mut gallery.figures) {
            match gallery.answers(&figure) {
                Some(index) => groups[index].1.push(figure),
                None => gallery.figures.push(figure),
            }
        }
    }
    groups.retain(|(_, figures)| !figures.is_empty());
    groups
}
