//! What a model expects at its threshold. Nothing here enters a fitted value: it aims searches, sizes errors, and stands
//! beside the results.

use crate::quantity::Quantity;

/// Roughly how sizes scale near the threshold.
#[derive(Clone, Copy, Debug)]
pub struct Scaling {
    pub gamma: f64,
    /// Δ, if the critical solution is discretely self-similar.
    pub echo_period: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Criticality {
    pub scaling: Scaling,
    /// What the critical solution and its perturbations give, where that is published.
    pub theory: Published,
    /// If Baumgarte & Montero (2015) evolved data of this kind.
    pub paper: Option<Paper>,
    /// If the critical solution depends on one constant of the matter.
    pub constant: Option<Constant>,
    /// If the matter can form stars, so that its collapse may be of type I.
    pub binding: Option<Binding>,
}

/// Of a field that has a mass.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    /// μ.
    pub mass: f64,
    /// For so many [`Self::period`]s a star is watched.
    pub periods: f64,
}

impl Binding {
    /// Of a weak field at rest.
    pub fn period(self) -> f64 {
        std::f64::consts::TAU / self.mass
    }

    /// Of the stable ones without self-interaction (Seidel & Suen 1991).
    pub fn heaviest_star(self) -> f64 {
        0.6 / self.mass
    }

    pub fn watch(self) -> f64 {
        self.periods * self.period()
    }
}

impl Criticality {
    /// Of a model about which nothing else is known.
    pub fn new(scaling: Scaling) -> Self {
        Self { scaling, theory: Published::default(), paper: None, constant: None, binding: None }
    }
}

/// Published values, without their errors.
#[derive(Clone, Debug, Default)]
pub struct Published(pub Vec<(Quantity, f64)>);

impl Published {
    pub fn get(&self, wanted: Quantity) -> Option<f64> {
        self.0.iter().find(|(quantity, _)| *quantity == wanted).map(|(_, value)| *value)
    }
}

/// Which of the paper's families this is when η is varied, and what the paper found for it.
#[derive(Clone, Debug)]
pub struct Paper {
    pub r_c: f64,
    pub epsilon: f64,
    pub values: Published,
}

/// A constant of the matter, against which families are compared.
#[derive(Clone, Debug)]
pub struct Constant {
    pub value: f64,
    /// What the figures' names begin with.
    pub subject: &'static str,
    /// As a sentence and as an axis write it.
    pub symbol: &'static str,
    pub definition: &'static str,
    /// The theory at each value of it for which there is one, in ascending order.
    pub theory: Vec<(f64, Published)>,
    /// Where perturbation theory has the ℓ = 2 mode turn unstable.
    pub neutral: f64,
}

/// A published value of the Kretschmann scalar at the origin, in units of `initial_data.r_0`.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub source: &'static str,
    pub tau: f64,
    pub log10_kretschmann: f64,
}
