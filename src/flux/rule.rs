//! The rules for the value at a face. Every match on a rule is exhaustive, so that a new rule inherits
//! nothing from the others, least of all a certificate.

use candle_core::Tensor;

use super::limiter::{Limiter, PECLET, check_limiter_training, limiter_sizes, train_limiter};
use super::problem::TransportProblem;
use super::stability::{FlowStability, FluxStability};
use super::stock::Transport;
use super::table::{Table, starting_table, table_sizes, table_waves, train_table};
use super::training::Sizes;
use crate::core::{Error, Finished, Guarded, Kind, Notes, Result, Short, Tally, Training};
use crate::settings::{Classical, Settings};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    Table(Table),
    Limiter(Limiter),
}

/// A rule without its weights.
#[derive(Clone, Copy)]
pub(crate) enum RuleKind {
    Table,
    Limiter,
}

impl From<RuleKind> for Kind {
    fn from(kind: RuleKind) -> Self {
        match kind {
            RuleKind::Table => Self::Transport,
            RuleKind::Limiter => Self::Monotone,
        }
    }
}

impl RuleKind {
    /// The rule of a kind of model, if that is a flux.
    pub(crate) fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Stencil | Kind::Wave => None,
            Kind::Transport => Some(Self::Table),
            Kind::Monotone => Some(Self::Limiter),
        }
    }

    /// The rule that settings ask for, which is the table unless they name a kind of flux.
    pub(crate) fn asked(settings: &Settings) -> Self {
        settings.kind.and_then(Self::of).unwrap_or(Self::Table)
    }

    pub(super) fn tensor_names(self) -> &'static [&'static str] {
        match self {
            Self::Table => &["table"],
            Self::Limiter => &["output", "hidden"],
        }
    }

    /// The rule with the shape and the values of each of its [tensors](Self::tensor_names).
    pub(super) fn with_tensors(self, tensors: Vec<(Vec<usize>, Vec<f64>)>) -> Result<Rule> {
        let (shapes, values): (Vec<_>, Vec<_>) = tensors.into_iter().unzip();
        match self {
            Self::Table => Table::new(&shapes[0], values.concat()).map(Rule::Table),
            Self::Limiter => {
                Limiter::new(&shapes[0], &shapes[1], values.concat()).map(Rule::Limiter)
            }
        }
    }

    /// The width, the steps in the loss and the number of any cases, as given or by default.
    pub(crate) fn sizes(self, settings: &Settings) -> Sizes {
        match self {
            Self::Table => table_sizes(settings),
            Self::Limiter => limiter_sizes(settings),
        }
    }

    /// The classical rule that settings name.
    pub(super) fn classical(self, settings: &Settings) -> Result<Rule> {
        match (self, settings.stencil, self.sizes(settings).width) {
            (Self::Table, None | Some(Classical::Lagrange), width) => {
                Table::lagrange(width).map(Rule::Table)
            }
            (Self::Table, Some(other), _) => {
                Err(Error::invalid("stencil", other, "is no transport flux; use lagrange"))
            }
            (Self::Limiter, name, 5) => {
                Limiter::classical(name.unwrap_or(Classical::Order5)).map(Rule::Limiter)
            }
            (Self::Limiter, _, width) => {
                Err(Error::invalid("width", width, "does not suit a classical limiter; use 5"))
            }
        }
    }

    /// Refuses settings that a training would refuse, without training.
    pub(crate) fn check_training(self, settings: &Settings) -> Result<()> {
        match self {
            Self::Table => {
                starting_table(settings).and_then(|_| table_waves(settings, None)).map(drop)
            }
            Self::Limiter => check_limiter_training(settings),
        }
    }

    /// The result of the built-in training, which a user's loss starts from unless `init` gives a model.
    pub(super) fn pretrained(self, settings: &Settings) -> Result<Rule> {
        let mut unwatched = |_: &_| {};
        let tally = &mut Tally::new(usize::MAX, settings.deadline(), &mut unwatched);
        Ok(self.train(settings, tally, &mut Notes::silent())?.0)
    }

    pub(super) fn train(
        self,
        settings: &Settings,
        tally: &mut Tally,
        notes: &mut Notes,
    ) -> Result<(Rule, Training)> {
        self.check_training(settings)?;
        match self {
            Self::Table => train_table(settings, tally, notes).map(|it| (Rule::Table(it.0), it.1)),
            Self::Limiter => train_limiter(settings, tally).map(|it| (Rule::Limiter(it.0), it.1)),
        }
    }
}

impl Rule {
    pub(crate) fn kind(&self) -> RuleKind {
        match self {
            Self::Table(_) => RuleKind::Table,
            Self::Limiter(_) => RuleKind::Limiter,
        }
    }

    /// A rule of the same shapes with other [values](Self::values).
    pub(super) fn with_values(&self, mut values: &[f64]) -> Result<Self> {
        let tensor = |(_, shape, own): (_, [usize; 2], &[f64])| {
            (shape.into(), values.split_off(..own.len()).unwrap_or_default().into())
        };
        self.kind().with_tensors(self.matrices().into_iter().map(tensor).collect())
    }

    /// The best certified weights for a user's loss, in a search that starts from this rule.
    pub(super) fn tuned(
        &self,
        loss: &Guarded<Transport>,
        tally: &mut Tally,
    ) -> Result<Finished<()>> {
        match self {
            Self::Table(table) => table.tuned(loss, tally),
            Self::Limiter(limiter) => limiter.tuned(loss, tally),
        }
    }

    /// A certified rule near this one.
    pub(super) fn repaired(&self) -> Result<Self> {
        match self {
            Self::Table(table) => table.repaired().map(Self::Table),
            Self::Limiter(_) => Ok(self.clone()),
        }
    }

    /// Runs the proof at one speed.
    pub(crate) fn stability(&self) -> FluxStability {
        match self {
            Self::Table(table) => FluxStability::of_table(table),
            Self::Limiter(_) => FluxStability::OF_THE_CLIP,
        }
    }

    /// What is known of the rule in one flow, given whether its [`stability`](Self::stability) at one speed is
    /// certified.
    pub(crate) fn stability_in(
        &self,
        problem: &TransportProblem,
        is_certified: bool,
    ) -> Result<FlowStability> {
        match self {
            Self::Table(table) => FlowStability::of_table(table, is_certified, problem),
            Self::Limiter(_) => Ok(FlowStability::of_the_clip(&problem.physics)),
        }
    }

    /// Refuses a problem that the rule has no right result for.
    pub(crate) fn check_problem(&self, problem: &TransportProblem) -> Result<()> {
        let is_amount_on_a_line =
            problem.physics.compresses() && problem.physics.domain.dimensions() == 1;
        match self {
            Self::Table(_) if problem.piles_up() => {
                let reason = "stops on the line, and piles the field into less than a cell before the run ends, where a transport flux blows up; use a monotone flux, or an earlier `until`";
                Err(Error::invalid("flow", "has a speed that", reason))
            }
            Self::Table(_) if problem.physics.diverges && !is_amount_on_a_line => {
                let reason = "keeps the flow's divergence, in which a transport flux blows up; use a monotone flux";
                Err(Error::invalid("divergence", problem.physics.divergence, reason))
            }
            Self::Limiter(limiter)
                if limiter.falls_back() && problem.widening_above(PECLET) > 1.0 =>
            {
                let reason = "should widen a front by over a cell in so long a run, and a learned monotone flux would keep the front sharp; use the flux `order-5`, or a transport flux";
                Err(Error::invalid("diffusivity", Short(problem.physics.diffusivity), reason))
            }
            Self::Table(_) | Self::Limiter(_) => Ok(()),
        }
    }

    /// The candle module, with a tensor for all the rule's [values](Self::values).
    pub(super) fn stock(&self, values: &Tensor) -> candle_core::Result<Transport> {
        let matrices = self.matrices();
        let tensor = |place: usize| {
            let before = matrices[..place].iter().map(|it| it.2.len()).sum();
            values.narrow(0, before, matrices[place].2.len())?.reshape(&matrices[place].1)
        };
        match self {
            Self::Table(_) => Transport::new(tensor(0)?),
            Self::Limiter(limiter) => {
                Transport::of_limiter([tensor(0)?, tensor(1)?], limiter.falls_back())
            }
        }
    }

    /// The furthest jump that a face weighs.
    pub(crate) fn reach(&self) -> usize {
        match self {
            Self::Table(table) => table.reach(),
            Self::Limiter(limiter) => limiter.width() / 2,
        }
    }

    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Table(table) => table.width(),
            Self::Limiter(limiter) => limiter.width(),
        }
    }

    pub(crate) fn is_monotone(&self) -> bool {
        match self {
            Self::Table(_) => false,
            Self::Limiter(_) => true,
        }
    }

    /// All the rule's weights, in the order of its [`matrices`](Self::matrices).
    pub(crate) fn values(&self) -> &[f64] {
        match self {
            Self::Table(table) => table.values(),
            Self::Limiter(limiter) => limiter.values(),
        }
    }

    /// The name, the shape and the entries of each matrix of weights.
    pub(crate) fn matrices(&self) -> Vec<(&'static str, [usize; 2], &[f64])> {
        match self {
            Self::Table(table) => vec![("table", table.shape(), table.values())],
            Self::Limiter(limiter) => {
                let ([output, hidden], values) = (limiter.shapes(), limiter.values());
                let (first, second) = values.split_at(output[0] * output[1]);
                vec![("output", output, first), ("hidden", hidden, second)]
            }
        }
    }
}
