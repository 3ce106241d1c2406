use proptest::prelude::*;

use super::backprop::Backprop;
use crate::core::{
    Bfgs, GradientCheck, Integrator, LineSearch, Minimiser, Objective, difference, norm,
};
use crate::settings::{Classical, Engine};
use crate::stencil::cases::{Cases, Generated, Windows};
use crate::stencil::scheme::Parts;
use crate::stencil::setup::{Setup, Step};

prop_compose! {
    fn windows()(
        half in 1..8usize,
        extra_points in prop_oneof![0..4usize, 0..200usize],
        integrator in 0..8usize,
        (unroll, cases, decay, seed) in (1..13usize, 1..5usize, 0.0..8.0, any::<u64>()),
        speed in prop_oneof![1 => Just(0.0), 5 => -400.0..400.0],
        diffusivity in prop_oneof![1 => Just(0.0), 3 => (-6.0..1.0).prop_map(|power| 10f64.powf(power))],
        (period, factor) in (0.1..50.0, 0.2..2.0),
        noise in prop_oneof![Just(0.0), Just(1e-6), Just(0.1)],
        nudges in proptest::collection::vec(-1.0..1.0, 30),
    ) -> Windows {
        let setup = Setup {
            speed,
            diffusivity: if speed == 0.0 { diffusivity + 0.1 } else { diffusivity },
            period,
            points: 2 * half + 1 + extra_points,
            width: 2 * half + 1,
            integrator: Integrator::ALL[integrator].clone(),
            step: Step::Factor(factor),
            ..Setup::default()
        };
        let centred = setup.classical(Classical::Centered).unwrap();
        let scheme = centred.with_weights(&crate::core::add_scaled(centred.weights(), noise, &nudges)).unwrap();
        Windows::new(&scheme, &Generated { cases, decay, seed, ..Generated::default() }.into(), unroll).unwrap()
    }
}

proptest! {
    #![proptest_config(crate::core::seeded(200))]

    #[test]
    fn engines_tables_and_finite_differences_agree(windows in windows()) {
        let parts = if windows.scheme.stepping().steps() > 1 { Parts::with_alpha } else { Parts::of };
        let check = GradientCheck::of(&windows, &parts(&windows.scheme)).unwrap();
        prop_assert!(check.passed(), "{:?} {:?} {:?}", check, windows.scheme, windows.window);
        prop_assert_eq!(check.backprop.is_some(), windows.scheme.stepping().alpha().is_some());
    }

    #[test]
    fn a_probe_has_the_bits_of_the_graph(windows in windows()) {
        for engine in [Engine::Spectral, Engine::Physical, Engine::Stock] {
            let (loss, x) = (engine.loss(&windows, &Parts::of(&windows.scheme)).unwrap(), windows.scheme.weights());
            prop_assert_eq!(loss.value(x).unwrap().to_bits(), loss.gradient(x).unwrap().0.to_bits());
        }
    }
}

fn default_windows() -> Windows {
    let setup = Setup { diffusivity: 1e-4, ..Setup::default() };
    Windows::new(&setup.classical(Classical::CenteredOrder(2)).unwrap(), &Cases::default(), 9)
        .unwrap()
}

#[test]
fn any_one_entry_that_is_a_thousandth_off_is_found() {
    let check = GradientCheck::new(&default_windows().scheme, &Cases::default(), 9).unwrap();
    for entry in 0..22 {
        let mut gradient = check.backprop.clone().unwrap();
        gradient[entry] *= 1.001;
        assert_eq!(check.judge(&gradient).unwrap().entries, [entry]);
    }
    assert_eq!(check.judge(&[f64::NAN; 22]).unwrap().entries.len(), 22);
    assert!(check.finite_error < 1e-6 * norm(&check.autograd));
}

#[test]
fn bfgs_takes_the_same_first_steps_on_the_tables_as_on_autograd() {
    let windows = default_windows();
    let path = |objective: &dyn Objective| {
        let mut bfgs =
            Bfgs::new(objective, windows.scheme.weights().to_vec(), LineSearch::paper(1e-13))
                .unwrap();
        (0..6).for_each(|_| assert_eq!(bfgs.step(objective).unwrap(), None));
        (difference(&bfgs.at.x, windows.scheme.weights()), bfgs.at.evaluations)
    };
    let (moved, evaluations) =
        path(&Backprop::new(&windows, &Parts::of(&windows.scheme)).unwrap().unwrap());
    for engine in [Engine::Spectral, Engine::Physical, Engine::Stock] {
        let by_autograd = path(&*engine.loss(&windows, &Parts::of(&windows.scheme)).unwrap());
        assert!(norm(&difference(&by_autograd.0, &moved)) < 1e-6 * norm(&moved));
        assert_eq!(by_autograd.1, evaluations);
    }
}
