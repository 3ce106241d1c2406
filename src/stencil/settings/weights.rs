//! The weights that settings name or list.

use crate::core::{Error, Result};
use crate::settings::{Classical, Settings};
use crate::stencil::problem::{TERMS, Term};
use crate::stencil::scheme::{Scheme, joined};
use crate::stencil::setup::Setup;

impl Settings {
    pub(super) fn typed(&self) -> [Option<&[f64]>; TERMS.len()] {
        [&self.w1, &self.w2, &self.w3, &self.w4].map(Option::as_deref)
    }

    /// The scheme with the weights that were named or typed, or else with `default`.
    pub(crate) fn scheme(&self, setup: &Setup, default: Classical) -> Result<Scheme> {
        let (typed, terms) = (self.typed(), setup.equation()?.terms().len());
        if let Some((term, _)) = TERMS.iter().zip(typed).skip(terms).find(|it| it.1.is_some()) {
            return Err(Error::invalid(
                term.stencil,
                "is given,",
                format!("but the equation has no `{}`", term.coefficient),
            ));
        }
        let first = TERMS.iter().zip(typed).find_map(|(term, typed)| Some((term.stencil, typed?)));
        let Some((name, count)) = first.map(|(name, typed)| (name, typed.len())) else {
            let stencil = self.stencil.unwrap_or(default);
            let width = self.width.or(stencil.own_width()).unwrap_or(setup.width);
            return Setup { width, ..setup.clone() }.classical(stencil);
        };
        let refuse = |reason| Err(Error::invalid(name, format!("has {count} weights,"), reason));
        if count % 2 == 0 || count < 3 {
            return refuse("but a stencil has an odd number, at least 3; pad it with zeros".into());
        }
        if let Some(width) = self.width.filter(|&width| width != count) {
            return refuse(format!("but `width` is {width}; leave that out"));
        }
        // A term that the equation lacks needs no weights; it gets centred ones.
        let unused =
            Setup { width: count, ..setup.clone() }.classical(Classical::CenteredOrder(2))?;
        let scales = unused.fastest().step_scales();
        let stencil = |(place, term): (usize, &Term)| match typed[place] {
            Some(weights) => Ok(weights),
            None if scales[place] == 0.0 => Ok(unused.stencil(place)),
            None => {
                let reason = format!("but the equation has its term; give it beside `{name}`");
                Err(Error::invalid(term.stencil, "is missing,", reason))
            }
        };
        let stencils = unused.equation().terms().iter().enumerate().map(stencil);
        unused.with_weights(&joined(unused.equation(), &stencils.collect::<Result<Vec<_>>>()?)?)
    }
}
