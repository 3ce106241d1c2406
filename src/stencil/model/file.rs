//! The model file of a stencil.

use std::path::Path;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::Model;
use crate::core::{
    Container, Decoded, Entry, FORMAT, Integrator, Kind, Notes, Result, difference, encode_file,
    load_file, max_norm, save_file,
};
use crate::stencil::problem::{Equation, Grid, SIDES, TERMS};
use crate::stencil::scheme::{Rows, Scheme, combine};

#[derive(Serialize, Deserialize)]
struct Metadata<T> {
    format: u64,
    /// The kind of model, which format 1 does not record.
    kind: Option<Kind>,
    equation: Equation,
    grid: Grid,
    integrator: String,
    dt: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    speed_range: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    user_weights: bool,
    training: Option<T>,
}

impl Model {
    /// Writes the model, whole or not at all. The same model always gives the same bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save_file(path.as_ref(), self.encode())
    }

    pub(crate) fn encode(&self) -> Decoded<Vec<u8>> {
        let scheme = &self.scheme;
        if scheme.is_penalised() {
            Err("the scheme imposes its ends by penalties, which a model file cannot hold")?;
        }

        let metadata = Metadata {
            format: FORMAT,
            kind: Some(Kind::Stencil),
            equation: *scheme.equation(),
            grid: *scheme.grid(),
            integrator: scheme.stepping().to_string(),
            dt: scheme.dt(),
            speed_range: scheme.speed_range(),
            user_weights: scheme.has_user_weights(),
            training: self.training.as_ref(),
        };
        let vector = |name, values: &[f64]| -> Entry { (name, vec![values.len()], values.into()) };
        let mut tensors: Vec<_> =
            scheme.stencils().map(|(term, it)| vector(term.stencil, it)).collect();
        if scheme.equation().is_extended() {
            let unused = TERMS[tensors.len()..].iter();
            tensors.extend(unused.map(|term| vector(term.stencil, &vec![0.0; scheme.width()])));
        }
        tensors.extend(scheme.whole_weight().map(|it| ("weight", vec![1, 1, it.len()], it)));
        tensors.extend(scheme.stepping().alpha().map(|alpha| vector("alpha", alpha)));
        let matrix = |(side, _, rows): (usize, _, &Rows)| {
            (SIDES[side], vec![rows.len(), rows[0].len()], rows.concat())
        };
        tensors.extend(scheme.sides().map(matrix));
        encode_file(&metadata, &tensors)
    }

    /// Reads a model and checks all that defines its scheme. It refuses a [`Flux`](crate::Flux).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load_file(path.as_ref(), &mut Notes::default(), Self::decode)
    }

    pub(crate) fn decode(file: &Container) -> Decoded<Self> {
        match file.kind {
            Kind::Stencil => {}
            Kind::Wave => {
                Err("it holds a wave scheme, not a stencil; in Rust, load it with Wave::load")?
            }
            kind @ (Kind::Transport | Kind::Monotone) => Err(format!(
                "it holds a {kind} flux, not a stencil; in Rust, load it with Flux::load"
            ))?,
        }
        let Metadata::<IgnoredAny> {
            equation,
            grid,
            integrator,
            dt,
            speed_range,
            user_weights,
            ..
        } = file.metadata()?;
        let names = equation.terms().iter().map(|term| term.stencil);
        let stored = if equation.is_extended() { &TERMS } else { equation.terms() };
        let mut allowed: Vec<_> = stored.iter().map(|term| term.stencil).collect();
        allowed.extend(["weight", "alpha"]);
        if grid.ends().is_some() {
            allowed.extend(SIDES);
        }
        file.allow_only(&allowed)?;
        let integrator = match (integrator.parse::<Integrator>(), read_vector(file, "alpha")?) {
            (Ok(named), Some(_)) if named.alpha().is_none() => {
                Err(format!("it has a tensor alpha, but {named} is no multistep method"))?
            }
            (_, Some(alpha)) => Integrator::multistep(&alpha)?,
            (named, None) => named?,
        };
        let required =
            |name| Ok(read_vector(file, name)?.ok_or(format!("it has no tensor {name}"))?);
        let stencils = names.map(required).collect::<Decoded<Vec<_>>>()?;
        let closure = match grid.ends() {
            Some(_) => Some([read_rows(file, SIDES[0])?, read_rows(file, SIDES[1])?].into()),
            None => None,
        };
        let mut scheme = Scheme::of_parts(equation, grid, integrator, dt, &stencils, closure)?;
        if file.format == 1 && (scheme.has_boundaries() || equation.is_extended()) {
            Err("its metadata is wrong: format 1 cannot hold this scheme")?;
        }
        if let Some(range) = speed_range {
            scheme = scheme.with_speed_range(range)?;
        }
        if let Some(weight) = read_vector(file, "weight")? {
            check_weight(&scheme, &weight)?;
        }
        Ok(Self::new(scheme.with_user_weights(user_weights), file.training.clone()))
    }
}

fn read_rows(file: &Container, name: &str) -> Decoded<Rows> {
    let (shape, values) = file.tensor(name)?.ok_or(format!("it has ends, and no tensor {name}"))?;
    match shape[..] {
        [rows, columns] if rows * columns > 0 => {
            Ok(values.chunks(columns).map(<[f64]>::to_vec).collect())
        }
        _ => Err(format!("its tensor {name} has the wrong shape, {shape:?}").into()),
    }
}

fn read_vector(file: &Container, name: &str) -> Decoded<Option<Vec<f64>>> {
    let Some((shape, values)) = file.tensor(name)? else { return Ok(None) };
    match (name == "weight", &shape[..]) {
        (true, [1, 1, _]) | (false, [_]) => Ok(Some(values)),
        _ => Err(format!("its tensor {name} has the wrong shape, {shape:?}").into()),
    }
}

/// Other programs read `weight` and we read w1 and w2, so they must be the same stencil.
fn check_weight(scheme: &Scheme, weight: &[f64]) -> Decoded<()> {
    if !scheme.equation().is_linear() {
        return Err(
            "it has a tensor weight, which would leave out the nonlinear term of its equation"
                .into(),
        );
    }
    let sizes: Vec<f64> = scheme.weights().iter().map(|weight| weight.abs()).collect();
    let scales = scheme.equation().scales(scheme.grid().spacing());
    let scales: Vec<f64> = scales.into_iter().map(f64::abs).collect();
    // Terms that cancel must not widen the allowance until another stencil fits in it.
    let rounding = (16.0 * f64::EPSILON * max_norm(combine(&scales, &sizes)))
        .min(1e-12 * max_norm(scheme.weight()));
    if weight.len() != scheme.width() || max_norm(difference(weight, &scheme.weight())) > rounding {
        let reason = "its tensor weight is not −(c/h) w1 + (ν/h²) w2 and any higher terms, so only some of them were edited; give the weights that you want to `stencilfit new`, as `w1` and `w2`";
        return Err(reason.into());
    }
    Ok(())
}
