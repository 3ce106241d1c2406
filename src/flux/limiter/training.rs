//! Learns a limiter by BFGS from several starts. Its clip makes any weights safe, so there is no barrier.

use serde_json::json;

use super::descent::{NegativeThresholds, descend};
use super::fronts::Fronts;
use super::loss::FrontLoss;
use super::network::{DIFFERENCES, Limiter, UNITS};
use super::patches::Patches;
use crate::core::{Error, Objective, Result, Tally, Training, limits, uniform, within};
use crate::flux::training::{Sizes, training_record};
use crate::settings::Settings;

/// The loss is full of kinks and local minima, so there are many starts. The first few are fresh, and each later one
/// is the best result so far with a change.
const STARTS: usize = 14;
const FRESH_STARTS: usize = 4;
const ITERATIONS: usize = 150;
/// No start begins after so many evaluations of the loss, so that every seed takes about as long.
const EVALUATIONS: usize = 2200;
/// How many further lines the starts are judged on, in runs four times as long.
const VALIDATION_CASES: usize = 112;

/// The number of cases, unless the settings give it.
const CASES: usize = 64;

pub(crate) fn limiter_sizes(settings: &Settings) -> Sizes {
    let cases = settings.cases.or(Some(CASES));
    Sizes { width: settings.width.unwrap_or(5), unroll: settings.unroll.unwrap_or(256), cases }
}

pub(crate) fn check_limiter_training(settings: &Settings) -> Result<()> {
    starting_limiter(settings, 0)?;
    Fronts::check(settings.cases.unwrap_or(CASES), limiter_sizes(settings).unroll)
}

/// The start of this number: order 5 with its weights straight in C, and random units that do nothing yet.
/// A good flux needs a unit for the foot of a front and one for its shoulder, which random units often fail to become. So
/// the first two fire where the middle second difference is large, one for each sign.
fn starting_limiter(settings: &Settings, number: usize) -> Result<Limiter> {
    let units = within("units", settings.units.unwrap_or(3), 1, UNITS)?;
    let differences = match limiter_sizes(settings).width {
        width @ (5 | 7) => width - 2,
        other => {
            return Err(Error::invalid(
                "width",
                other,
                "does not suit a monotone flux; use 5 or 7",
            ));
        }
    };
    let shapes = [[2, differences + units], [units, differences + 1]];
    let mut values = vec![0.0; 2 * (differences + units)];
    let cubics = Limiter::of_order_5();
    for input in 0..3 {
        let [low, high] =
            [0.2, 0.8].map(|c| cubics.iter().rfold(0.0, |sum, row| sum * c + row[input]));
        let (place, slope) = (input + (differences - 3) / 2, (high - low) / 0.6);
        (values[place], values[differences + units + place]) = (low - 0.2 * slope, slope);
    }
    let mut draws = uniform(settings.seed.unwrap_or(0), u64::MAX - 1 - number as u64);
    for unit in 0..units {
        let (curvature, spread, threshold) = match unit {
            0 => (1.0, 0.3, -0.5),
            1 => (-1.0, 0.3, -0.5),
            _ => (0.0, (3.0 / differences as f64).sqrt(), -0.09),
        };
        let weight = |(k, draw): (usize, f64)| {
            spread * draw + if k == differences / 2 { curvature } else { 0.0 }
        };
        values.extend(draws.by_ref().take(differences).enumerate().map(weight).chain([threshold]));
    }
    Limiter::new(&shapes[0], &shapes[1], values)
}

/// The first start with some weight on its units, without which `hidden` has no gradient to check.
pub(crate) fn with_live_units(settings: &Settings) -> Result<Limiter> {
    let limiter = starting_limiter(settings, 0)?;
    let mut values = limiter.values().to_vec();
    (0..UNITS)
        .filter_map(|unit| limiter.output_place(0, DIFFERENCES + unit))
        .for_each(|place| values[place] = 0.1);
    Ok(limiter.with_values(&values))
}

/// The training cases, of `unroll` steps unless the settings give another number.
pub(crate) fn training_fronts(settings: &Settings, unroll: usize) -> Result<Fronts> {
    Fronts::new(
        settings.seed.unwrap_or(0),
        0,
        settings.cases.unwrap_or(CASES),
        settings.unroll.unwrap_or(unroll),
    )
}

pub(crate) fn train_limiter(settings: &Settings, tally: &mut Tally) -> Result<(Limiter, Training)> {
    let unroll = limiter_sizes(settings).unroll;
    let (first, fronts) = (starting_limiter(settings, 0)?, training_fronts(settings, unroll)?);
    let (seed, count) = (settings.seed.unwrap_or(0), fronts.courants.len());
    let on_fronts = FrontLoss::new(&first, &fronts, true)?;
    let loss = NegativeThresholds::new(&on_fronts, &first);
    let longer = (4 * unroll).min(limits::UNROLL);
    let validation =
        FrontLoss::new(&first, &Fronts::new(seed, count, VALIDATION_CASES, longer)?, true)?;
    let patches = Patches::new(seed);
    tally.plan(&[(STARTS, 1.0)]);
    let mut best = (f64::INFINITY, first.values().to_vec());
    for number in 0..STARTS {
        tally.forecast.next_stage();
        let start = next_start(settings, number, &first.with_values(&best.1), &loss)?;
        let found = loss.values(&descend(&loss, start, ITERATIONS, tally)?);
        let (on_lines, on_patches) =
            (validation.value(&found)?, patches.score(&first.with_values(&found)));
        tracing::debug!("start {number}: {on_lines} on other lines and {on_patches} on patches");
        let score = on_lines + on_patches;
        if score < best.0 && first.accepts(&found) {
            best = (score, found);
        }
        if tally.is_spent() || tally.evaluations >= EVALUATIONS {
            break;
        }
    }
    let record = vec![("cases", json!(count)), ("seed", json!(seed))];
    let training = training_record(settings, tally, loss.loss.value(&best.1)?, unroll, record);
    Ok((first.with_values(&best.1), training))
}

/// The variables of a start. By turns, the later ones draw one unit of the `best` afresh, or shake all its weights.
fn next_start(
    settings: &Settings,
    number: usize,
    best: &Limiter,
    loss: &NegativeThresholds,
) -> Result<Vec<f64>> {
    let fresh = starting_limiter(settings, number)?;
    Ok(if number < FRESH_STARTS {
        loss.variables(fresh.values())
    } else if number.is_multiple_of(2) {
        loss.variables(&renewed(best, fresh.values(), loss.loss)?)
    } else {
        let draws = uniform(settings.seed.unwrap_or(0), u64::MAX - 1 - number as u64);
        loss.variables(best.values()).iter().zip(draws).map(|(x, draw)| x + 0.09 * draw).collect()
    })
}

/// A limiter's weights, with one unit's replaced by those of a `fresh` start. It is the unit whose replacement gives
/// the least loss.
fn renewed(limiter: &Limiter, fresh: &[f64], loss: &dyn Objective) -> Result<Vec<f64>> {
    let mut least = (f64::INFINITY, fresh.to_vec());
    for unit in 0..limiter.units {
        let outputs =
            (0..limiter.powers).map(|power| limiter.output_place(power, DIFFERENCES + unit));
        let inputs = (0..=DIFFERENCES).map(|input| limiter.hidden_place(unit, input));
        let mut values = limiter.values().to_vec();
        outputs.chain(inputs).flatten().for_each(|place| values[place] = fresh[place]);
        let value = loss.value(&values)?;
        if value < least.0 {
            least = (value, values);
        }
    }
    Ok(least.1)
}
