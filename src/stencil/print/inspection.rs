//! What `inspect` says of a stencil.

use super::describe::steps;
use super::summary::summarise;
use crate::core::{Advice, Exact, Page, Short, cells, rounded};
use crate::driver::Report;
use crate::stencil::boundaries;
use crate::stencil::evaluate::{Accuracy, TestProblem};
use crate::stencil::report::Inspection;

impl Report for Inspection {
    fn advice(&self) -> &[Advice] {
        &self.summary.advice
    }

    fn text(&self) -> String {
        let scheme = self.summary.model.scheme();
        let mut report = summarise(&self.summary);
        let [plane, space] = [self.stable_dt_2d, self.stable_dt_3d].map(steps);
        if TestProblem::of(scheme) == TestProblem::Bump {
            report.row("on all axes", format!("stable dt: {plane} in 2-D, {space} in 3-D"));
        }
        describe_accuracy(&self.accuracy, &mut report);
        if !scheme.equation().is_linear() {
            report.row(
                "linearised",
                format!("at speed {}, for the last three rows", Short(scheme.fastest_speed())),
            );
        }
        let mut rows = vec![cells!["offset"]];
        rows.extend(scheme.offsets().map(|offset| cells![format!("{offset:>3}")]));
        for (term, stencil) in scheme.stencils() {
            rows[0].push(term.stencil.into());
            rows[1..]
                .iter_mut()
                .zip(stencil)
                .for_each(|(row, &it)| row.push(Exact(it).to_string()));
        }
        report.table(&rows);
        boundaries::add_closures(scheme, &mut report);
        report.text
    }
}

fn describe_accuracy(accuracy: &Accuracy, report: &mut Page) {
    let exactness = match accuracy.exact_degree {
        Some(degree) => format!("exact for polynomials up to degree {degree}"),
        None => "Σw is not 0, so even a constant changes".into(),
    };
    report.row("order", format!("{} in space; {exactness}", accuracy.order));
    let (speed, diffusivity) =
        (accuracy.effective_speed + 0.0, Short(accuracy.effective_diffusivity));
    report.row(
        "long waves",
        format!(
            "effective speed {}, effective diffusivity {diffusivity}",
            Exact(rounded(speed, 8))
        ),
    );
    report.row(
        "resolution",
        match accuracy.points_per_wavelength {
            Some(points) => format!("{} points per wavelength for 1% error", Short(points)),
            None => "even long waves have over 1% error".into(),
        },
    );
}
