//! Integrators as data: their coefficients.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::core::error::{Error, Result};
use crate::core::text::join;

/// An explicit Runge-Kutta method. Row i holds the weights of stages 0..=i in the next stage; the
/// last row holds those of the step itself.
type Tableau = &'static [&'static [f64]];

const CLASSICAL_RK4: Tableau =
    &[&[0.5], &[0.0, 0.5], &[0.0, 0.0, 1.0], &[1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0]];

/// The stages of a fitted starter: those of RK4, and four more that each go a whole step by the last rate. With
/// [`StarterWeights`] as its last row, the tableau is any consistent polynomial of degree 8 in dt·D.
const STARTER_STAGES: Tableau = &[
    &[0.5],
    &[0.0, 0.5],
    &[0.0, 0.0, 1.0],
    &[0.0, 0.0, 0.0, 1.0],
    &[0.0, 0.0, 0.0, 0.0, 1.0],
    &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
    &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
];

pub(crate) type StarterWeights = [f64; 8];

#[derive(Clone, Debug, PartialEq)]
enum Recipe {
    /// u^{k+1} = u^k + dt Σ α_l D u^{k−l}, newest first.
    Multistep(Cow<'static, [f64]>),
    RungeKutta(Tableau),
}

/// An explicit method of stepping in time. It parses from its name, such as `ab2` or `rk4`.
///
/// Serde writes an integrator as its name, or as the list of its α if those are not the standard ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "StoredIntegrator", into = "StoredIntegrator")]
pub struct Integrator {
    #[serde(skip)]
    name: &'static str,
    rule: Recipe,
    /// The weights of the eight stages that start a multistep method, where they were fitted to a stencil.
    starter: Option<Box<StarterWeights>>,
}

/// Integrators are equal if they take the same steps once they have started.
impl PartialEq for Integrator {
    fn eq(&self, other: &Self) -> bool {
        (self.name, &self.rule) == (other.name, &other.rule)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected an integrator's name, or a list of multistep coefficients")]
enum StoredIntegrator {
    Name(String),
    Alpha(Vec<f64>),
}

impl From<Integrator> for StoredIntegrator {
    fn from(integrator: Integrator) -> Self {
        match integrator.own_alpha() {
            Some(alpha) => Self::Alpha(alpha.into()),
            _ => Self::Name(integrator.name.into()),
        }
    }
}

impl TryFrom<StoredIntegrator> for Integrator {
    type Error = Error;

    fn try_from(stored: StoredIntegrator) -> Result<Self> {
        match stored {
            StoredIntegrator::Name(name) => name.parse(),
            StoredIntegrator::Alpha(alpha) => Self::multistep(&alpha),
        }
    }
}

impl Integrator {
    /// Forward Euler.
    pub const AB1: Self = Self::adams("ab1", &[1.0]);
    /// Adams-Bashforth of order 2.
    pub const AB2: Self = Self::adams("ab2", &[1.5, -0.5]);
    /// Adams-Bashforth of order 3.
    pub const AB3: Self = Self::adams("ab3", &[23.0 / 12.0, -16.0 / 12.0, 5.0 / 12.0]);
    /// Adams-Bashforth of order 4.
    pub const AB4: Self =
        Self::adams("ab4", &[55.0 / 24.0, -59.0 / 24.0, 37.0 / 24.0, -9.0 / 24.0]);
    /// Adams-Bashforth of order 5.
    pub const AB5: Self = Self::adams(
        "ab5",
        &[1901.0 / 720.0, -2774.0 / 720.0, 2616.0 / 720.0, -1274.0 / 720.0, 251.0 / 720.0],
    );
    /// Heun's method.
    pub const RK2: Self = Self::runge_kutta("rk2", &[&[1.0], &[0.5, 0.5]]);
    /// Shu and Osher's third-order method.
    pub const RK3: Self =
        Self::runge_kutta("rk3", &[&[1.0], &[0.25, 0.25], &[1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0]]);
    /// The classical fourth-order Runge-Kutta method.
    pub const RK4: Self = Self::runge_kutta("rk4", CLASSICAL_RK4);

    pub(crate) const ALL: [Self; 8] =
        [Self::AB1, Self::AB2, Self::AB3, Self::AB4, Self::AB5, Self::RK2, Self::RK3, Self::RK4];

    const fn adams(name: &'static str, alpha: &'static [f64]) -> Self {
        Self { name, rule: Recipe::Multistep(Cow::Borrowed(alpha)), starter: None }
    }

    const fn runge_kutta(name: &'static str, tableau: Tableau) -> Self {
        Self { name, rule: Recipe::RungeKutta(tableau), starter: None }
    }

    /// The coefficients α of a multistep method, newest first.
    pub fn alpha(&self) -> Option<&[f64]> {
        match &self.rule {
            Recipe::Multistep(alpha) => Some(alpha),
            Recipe::RungeKutta(_) => None,
        }
    }

    /// The multistep method with one to five coefficients α of your own, newest first. It takes
    /// the name of the Adams-Bashforth method of its length.
    pub fn multistep(alpha: &[f64]) -> Result<Self> {
        let namesake = Self::ALL
            .into_iter()
            .find(|known| known.alpha().is_some_and(|own| own.len() == alpha.len()));
        match namesake {
            Some(Self { name, .. }) if alpha.iter().all(|value| value.is_finite()) => {
                Ok(Self { name, rule: Recipe::Multistep(alpha.to_vec().into()), starter: None })
            }
            _ => {
                let shown = format!("({})", join(alpha.iter().take(8), ", "));
                Err(Error::invalid("alpha", shown, "is not one to five finite numbers"))
            }
        }
    }

    /// The standard method that has this integrator's name, whatever the integrator's own α.
    pub(crate) fn namesake(&self) -> Self {
        Self::ALL.into_iter().find(|known| known.name == self.name).unwrap_or_else(|| self.clone())
    }

    /// Whether the method has the coefficients that its name says.
    pub(crate) fn is_standard(&self) -> bool {
        *self == self.namesake()
    }

    /// The method's name for people, which must not pass a learned α off as Adams-Bashforth's.
    pub(crate) fn label(&self) -> String {
        if self.is_standard() { self.name.into() } else { format!("{} (own alpha)", self.name) }
    }

    /// Refuses a method whose α cannot be learned.
    pub(crate) fn check_learnable(&self) -> Result<()> {
        match self.steps() {
            1 => Err(Error::invalid(
                "learn-alpha",
                "needs",
                format!("a method of two steps or more, not {self}; use ab2 to ab5"),
            )),
            _ => Ok(()),
        }
    }

    /// The tableau of the method's Runge-Kutta steps: all of its steps, or those that start it.
    pub(crate) fn tableau(&self) -> impl Iterator<Item = &[f64]> + Clone {
        let rows = match (&self.rule, &self.starter) {
            (Recipe::RungeKutta(tableau), _) => tableau,
            (Recipe::Multistep(_), None) => CLASSICAL_RK4,
            (Recipe::Multistep(_), Some(_)) => STARTER_STAGES,
        };
        rows.iter().copied().chain(self.starter.as_deref().map(|weights| &weights[..]))
    }

    /// A multistep method that starts by [`STARTER_STAGES`] with these weights, or without any by RK4.
    pub(crate) fn with_starter(&self, weights: Option<StarterWeights>) -> Self {
        let starter = if self.steps() > 1 { weights.map(Box::new) } else { None };
        Self { starter, ..self.clone() }
    }

    /// How many frames s one step uses: 1 for a Runge-Kutta method.
    pub fn steps(&self) -> usize {
        self.alpha().map_or(1, <[f64]>::len)
    }

    /// How many times one step applies the stencil: 1 for a multistep method.
    pub(crate) fn stages(&self) -> usize {
        match self.rule {
            Recipe::Multistep(_) => 1,
            Recipe::RungeKutta(tableau) => tableau.len(),
        }
    }
}

impl Integrator {
    /// The multistep coefficients, unless they are Adams and Bashforth's.
    pub(crate) fn own_alpha(&self) -> Option<&[f64]> {
        if self.is_standard() { None } else { self.alpha() }
    }

    /// The family of the method, as a report names it.
    pub(crate) fn family(&self) -> &'static str {
        match &self.rule {
            Recipe::Multistep(alpha) if alpha.len() == 1 => "forward Euler",
            Recipe::Multistep(_) if self.is_standard() => "Adams-Bashforth",
            Recipe::Multistep(_) => "multistep",
            Recipe::RungeKutta(_) => "Runge-Kutta",
        }
    }
}

impl fmt::Display for Integrator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl FromStr for Integrator {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|known| known.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let reason = format!("is unknown; use one of {}", join(Self::ALL, ", "));
            Error::invalid("integrator", name.escape_debug(), reason)
        })
    }
}
