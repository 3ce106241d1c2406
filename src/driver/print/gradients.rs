//! What `gradcheck` prints.

use crate::core::{
    Advice, Agreement, GradientBlock, GradientCheck, Page, Short, cells, is_single_precision, join,
};
use crate::driver::family::Report;
use crate::driver::gradients::Gradients;

impl Report for Gradients {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let mut report = Page::new(self.verdict());
        self.subject.describe(self.check.loss, &mut report);
        self.add_details(&mut report);
        self.deltas.iter().for_each(|sizes| add_deltas(&mut report, sizes));
        report.text
    }

    fn passed(&self) -> bool {
        self.passed
    }
}

impl Gradients {
    fn agreements(&self) -> Vec<(&'static str, Agreement)> {
        let mut agreements = self.check.agreements();
        agreements.extend(self.against.iter().map(|(_, agreement)| ("yours", agreement.clone())));
        agreements
    }

    fn verdict(&self) -> String {
        let by_alpha = self.check.alpha.iter().flat_map(|alpha| alpha.agreements());
        let (of_weights, of_alpha) = self.entries.split_at(self.check.autograd.len());
        let all = self
            .agreements()
            .into_iter()
            .map(|it| (it, of_weights))
            .chain(by_alpha.map(|it| (it, of_alpha)));
        let failure = |((name, agreement), names): ((&str, Agreement), &[String])| {
            let entries = join(agreement.entries.iter().map(|&entry| &names[entry]), ", ");
            (!agreement.passed).then(|| format!("{name} differs from autograd at {entries}"))
        };
        if self.inconclusive {
            "INCONCLUSIVE: the gradients agree, but rounding is as large as they are.".into()
        } else if self.passed {
            "Passed: the gradients agree to within rounding.".into()
        } else {
            format!("FAILED: {}.", join(all.filter_map(failure), "; "))
        }
    }

    fn add_causes(&self, report: &mut Page) {
        let Some((theirs, agreement)) = self.against.as_ref().filter(|it| !it.1.passed) else {
            return;
        };
        let label = if self.mistake.is_some() { "mistake" } else { "may be" };
        for mistake in &self.possible_mistakes {
            report.row(label, format!("{mistake}: {}", mistake.remedy()));
        }
        if self.possible_mistakes.len() > 1 {
            report.row("", "these give the same numbers here; another `unroll`, step or equation may tell them apart");
        } else if self.possible_mistakes.is_empty() {
            report.row("mistake", "none of the usual ones gives your numbers");
            report.row("blocks", join(self.blocks.iter().map(block_in_words), "; "));
            if is_single_precision(theirs)
                && agreement.difference <= self.subject.single_precision_error(&self.check)
            {
                let words = "yours is in single precision (float32), as JAX and PyTorch are by default, and is as near \
                    as that allows; compute in float64 to be sure";
                report.row("precision", words);
            }
        }
        match self.fewest_steps {
            Some(1) => report.row("first differs", "with `unroll = 1`, so look within one step"),
            Some(unroll) => report.row(
                "first differs",
                format!("with `unroll = {unroll}`, so look at what passes between steps"),
            ),
            None => {}
        }
    }

    fn add_details(&self, report: &mut Page) {
        for (name, Agreement { difference, allowed, .. }) in self.agreements() {
            let label = match name {
                "finite_difference" => "finite diff.",
                "fused" => "fused kernels",
                "spectral" => "Fourier modes",
                "backprop" => "hand backprop",
                other => other,
            };
            report.row(
                label,
                format!(
                    "differs by {} from autograd, where {} is allowed",
                    Short(difference),
                    Short(allowed)
                ),
            );
        }
        self.add_causes(report);
        let (theirs, judged) =
            self.against.as_ref().map(|(theirs, judged)| (&theirs[..], judged)).unzip();
        let (of_weights, of_alpha) = self.entries.split_at(self.check.autograd.len());
        let mut rows = vec![cells![
            "entry",
            "autograd",
            if self.check.backprop.is_some() { "backprop" } else { "" },
            "finite diff.",
            if theirs.is_some() { "yours" } else { "" }
        ]];
        rows.extend(table_rows(of_weights, &self.check, theirs));
        rows.extend(self.check.alpha.iter().flat_map(|alpha| table_rows(of_alpha, alpha, None)));
        for entry in judged.iter().flat_map(|agreement| &agreement.entries) {
            rows[entry + 1].push("← differs".into());
        }
        report.table(&rows);
    }
}

fn table_rows(names: &[String], check: &GradientCheck, theirs: Option<&[f64]>) -> Vec<Vec<String>> {
    let columns = [
        Some(&check.autograd[..]),
        check.backprop.as_deref(),
        Some(&check.finite_difference),
        theirs,
    ];
    let row = |(entry, name): (usize, &String)| {
        let values = columns.map(|column| {
            column.map(|values| format!("{:.8e}", values[entry] + 0.0)).unwrap_or_default()
        });
        [name.clone()].into_iter().chain(values).collect()
    };
    names.iter().enumerate().map(row).collect()
}

fn block_in_words(GradientBlock { name, passed, factor }: &GradientBlock) -> String {
    match factor {
        Some(factor) if (factor - 1.0).abs() < 0.01 => format!(
            "{name} is 1 {} {} times ours",
            if *factor < 1.0 { "−" } else { "+" },
            Short((factor - 1.0).abs())
        ),
        Some(factor) => format!("{name} is {} times ours", Short(*factor + 0.0)),
        None if *passed => format!("{name} agrees"),
        None => format!("{name} differs, and not by one factor"),
    }
}

fn add_deltas(report: &mut Page, sizes: &[f64]) {
    let rows = sizes
        .iter()
        .enumerate()
        .map(|(back, &size)| cells![back, format!("{size:.3e}"), Short(size / sizes[0])]);
    report.table(
        &[cells!["steps back", "size of δ", "over that at 0"]]
            .into_iter()
            .chain(rows)
            .collect::<Vec<_>>(),
    );
}
