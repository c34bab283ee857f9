//! Where a profile peaks, and how wide it is there. Data in motion take their lengths from these.

#[derive(Clone, Copy, Debug)]
pub struct Hump {
    pub center: f64,
    /// From the centre outward to where the profile has fallen by a factor e.
    pub width: f64,
}

impl Hump {
    /// Of a table that is not all zeros. Without rows it is the built-in Gaussian's, which has this `center` and `width`.
    pub fn of(rows: &[[f64; 2]], center: f64, width: f64) -> Self {
        let Some(top) = (0..rows.len()).max_by(|&a, &b| rows[a][1].abs().total_cmp(&rows[b][1].abs())) else {
            return Self { center, width };
        };
        let [center, peak] = rows[top];
        let level = peak / std::f64::consts::E;
        let edge = rows[top..].windows(2).find(|pair| pair[1][1] / level < 1.0).map(|pair| {
            let ([inner, above], [outer, below]) = (pair[0], pair[1]);
            inner + (outer - inner) * (above - level) / (above - below)
        });
        Self { center, width: edge.map_or(center, |edge| edge - center) }
    }
}
