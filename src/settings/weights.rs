use clap::Args;

use super::SchemeFlags;
use crate::error::{Error, Result};
use crate::scheme::{Classical, Scheme};
use crate::setup::Setup;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Weights")]
pub(crate) struct WeightFlags {
    /// centered or upwind, of the highest order that the width allows; or with an order, as in centered-2 or upwind-1; or tam-webb, tam-revised, or bogey-bailly-9, -11 or -13
    #[arg(long, value_name = "NAME", conflicts_with_all = ["w1", "w2"])]
    stencil: Option<Classical>,
    /// First-derivative weights for h = 1, left to right
    #[arg(long, value_name = "A,B,C", value_parser = parse_weights)]
    w1: Option<Weights>,
    /// Second-derivative weights for h = 1, left to right
    #[arg(long, value_name = "A,B,C", value_parser = parse_weights)]
    w2: Option<Weights>,
}

#[derive(Clone)]
struct Weights(Vec<f64>);

/// Numbers or fractions such as 1/12, separated by commas.
fn parse_weights(text: &str) -> std::result::Result<Weights, String> {
    let weight = |item: &str| {
        let (above, below) = item.split_once('/').unwrap_or((item, "1"));
        match [above, below].map(|part| part.trim().parse::<f64>()) {
            [Ok(above), Ok(below)] => Ok(above / below),
            _ => Err(format!("'{item}' is not a number; write weights as -0.5,0,1/2")),
        }
    };
    text.split(',').map(weight).collect::<std::result::Result<_, _>>().map(Weights)
}

impl WeightFlags {
    /// The scheme with the weights that were named or typed, or else with `default`.
    pub(crate) fn scheme(
        &self,
        flags: &SchemeFlags,
        setup: &Setup,
        default: Classical,
    ) -> Result<Scheme> {
        let Some(Weights(typed)) = self.w1.as_ref().or(self.w2.as_ref()) else {
            let stencil = self.stencil.unwrap_or(default);
            let width = flags.width.or(stencil.own_width()).unwrap_or(setup.width);
            return Setup { width, ..setup.clone() }.classical(stencil);
        };
        let (name, count) = (if self.w1.is_some() { "w1" } else { "w2" }, typed.len());
        let refuse = |reason| Err(Error::invalid(name, format!("has {count} weights,"), reason));
        if count % 2 == 0 || count < 3 {
            return refuse("but a stencil has an odd number, at least 3; pad it with zeros".into());
        }
        if let Some(width) = flags.width.filter(|&width| width != count) {
            return refuse(format!("but --width is {width}; leave that out"));
        }
        // A term that the equation lacks needs no weights; it gets centred ones.
        let unused =
            Setup { width: count, ..setup.clone() }.classical(Classical::CenteredOrder(2))?;
        let stencil = |name, typed: &Option<Weights>, scale: f64, unused: &[f64]| match typed {
            Some(Weights(weights)) => Ok(weights.clone()),
            None if scale == 0.0 => Ok(unused.to_vec()),
            None => Err(Error::invalid(
                name,
                "is missing,",
                "but the equation has its term; give both --w1 and --w2",
            )),
        };
        let [first, second] = unused.step_numbers();
        unused.with_stencils(
            &stencil("w1", &self.w1, first, unused.w1())?,
            &stencil("w2", &self.w2, second, unused.w2())?,
        )
    }
}
