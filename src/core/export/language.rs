//! Small self-contained solvers, from a template for each language.
//!
//! In a template, `{{name}}` stands for a value. A line that starts with `?flux `, `?split `, `?higher ` or `?multistep `
//! is kept only for such schemes, and one that starts with `?stages ` only for Runge-Kutta ones.

use std::path::Path;

use crate::core::advice::{Advice, Notes};
use crate::core::text::join;
use crate::stencil::scheme::Scheme;

pub(crate) struct Language {
    template: &'static str,
    ends_template: &'static str,
    pub flux_template: &'static str,
    comment: &'static str,
    /// The letter of a double-precision exponent.
    exponent: &'static str,
    /// What stands between the lines of a list.
    separator: &'static str,
}

impl Language {
    pub(super) const PYTHON: Self = Self {
        template: include_str!("../../stencil/export/templates/python.txt"),
        ends_template: include_str!("../../stencil/boundaries/templates/python.txt"),
        flux_template: include_str!("../../flux/templates/python.txt"),
        comment: "#",
        exponent: "e",
        separator: ",\n    ",
    };
    pub(super) const C: Self = Self {
        template: include_str!("../../stencil/export/templates/c.txt"),
        ends_template: include_str!("../../stencil/boundaries/templates/c.txt"),
        flux_template: include_str!("../../flux/templates/c.txt"),
        comment: "//",
        exponent: "e",
        separator: ",\n    ",
    };
    pub(super) const FORTRAN: Self = Self {
        template: include_str!("../../stencil/export/templates/fortran.txt"),
        ends_template: include_str!("../../stencil/boundaries/templates/fortran.txt"),
        flux_template: include_str!("../../flux/templates/fortran.txt"),
        comment: "!",
        exponent: "d",
        separator: ", &\n    ",
    };
    pub(super) const MATLAB: Self = Self {
        template: include_str!("../../stencil/export/templates/matlab.txt"),
        ends_template: include_str!("../../stencil/boundaries/templates/matlab.txt"),
        flux_template: include_str!("../../flux/templates/matlab.txt"),
        comment: "%",
        exponent: "e",
        separator: ", ...\n    ",
    };

    /// The solver for `scheme`, headed by `paragraphs`.
    pub(crate) fn source(
        &self,
        scheme: &Scheme,
        paragraphs: &[&str],
        path: &Path,
        notes: &mut Notes,
    ) -> String {
        let (equation, integrator) = (scheme.equation(), scheme.integrator());
        let stages = integrator.tableau().len();
        let square = integrator
            .tableau()
            .iter()
            .flat_map(|row| (0..stages).map(|k| row.get(k).copied().unwrap_or(0.0)));
        let mut values = vec![
            ("integrator", integrator.label()),
            ("spacing", self.number(scheme.grid().spacing())),
            ("dt", self.number(scheme.dt())),
            ("points", scheme.grid().points().to_string()),
            ("half_width", (scheme.width() / 2).to_string()),
            ("history", integrator.steps().to_string()),
            ("stages", stages.to_string()),
            ("w", self.list(&scheme.weight())),
            ("flux", self.list(&scheme.flux().unwrap_or_default())),
            ("alpha", self.list(integrator.alpha().unwrap_or_default())),
            ("tableau", self.list(&square.collect::<Vec<_>>())),
        ];
        values.extend(equation.coefficients().map(|(name, value)| (name, self.number(value))));
        values.extend(scheme.stencils().map(|(term, stencil)| (term.stencil, self.list(stencil))));
        let multistep = integrator.alpha().is_some();
        let tags = [
            ("?flux ", !equation.is_linear()),
            ("?split ", equation.is_split()),
            ("?higher ", equation.has_higher_terms()),
            ("?multistep ", multistep),
            ("?stages ", !multistep),
        ];
        if scheme.has_ends() {
            values.extend(crate::stencil::boundaries::closure_values(scheme, self));
        }
        self.fill(
            if scheme.has_ends() { self.ends_template } else { self.template },
            paragraphs,
            values,
            &tags,
            path,
            notes,
        )
    }

    /// One of its templates with these values, and with the tagged lines that are to be kept.
    pub(crate) fn fill(
        &self,
        template: &str,
        paragraphs: &[&str],
        mut values: Vec<(&str, String)>,
        tags: &[(&str, bool)],
        path: &Path,
        notes: &mut Notes,
    ) -> String {
        values.push(("notes", self.commented(paragraphs)));
        if template.contains("{{function}}") {
            let name = function_name(path, template);
            notes.extend(name.is_none().then_some(Advice::MatlabName));
            values.push(("function", name.unwrap_or("solver").into()));
        }
        let kept = template.lines().filter_map(|line| {
            let tagged =
                tags.iter().find_map(|&(tag, kept)| Some(kept.then_some(line.strip_prefix(tag)?)));
            tagged.unwrap_or(Some(line))
        });
        values.iter().fold(join(kept, "\n") + "\n", |text, (name, value)| {
            text.replace(&format!("{{{{{name}}}}}"), value)
        })
    }

    /// The fewest digits that give back every bit.
    fn number(&self, value: f64) -> String {
        format!("{value:e}").replace('e', self.exponent)
    }

    pub(crate) fn list(&self, values: &[f64]) -> String {
        let line = |values: &[f64]| join(values.iter().map(|&value| self.number(value)), ", ");
        join(values.chunks(if values.len() == 16 { 4 } else { 3 }).map(line), self.separator)
    }

    fn commented(&self, paragraphs: &[&str]) -> String {
        let mut lines = Vec::new();
        for paragraph in paragraphs {
            lines.extend([self.comment.to_owned(), self.comment.to_owned()]);
            for word in paragraph.split(' ') {
                if lines.last().is_some_and(|line| line.len() + word.len() > 90) {
                    lines.push(self.comment.into());
                }
                if let Some(line) = lines.last_mut() {
                    *line += &format!(" {word}");
                }
            }
        }
        lines.join("\n")
    }
}

/// The words that Matlab or Octave reserve.
const KEYWORDS: &str = "arguments break case catch classdef continue do else elseif end \
    end_try_catch end_unwind_protect endarguments endclassdef endenumeration endevents endfor \
    endfunction endif endmethods endparfor endproperties endspmd endswitch endwhile enumeration events \
    for function global if methods otherwise parfor persistent properties return spmd switch try \
    until unwind_protect unwind_protect_cleanup while";

/// Matlab names a function after its file, which works only for an identifier that the code does
/// not use for anything else.
fn function_name<'a>(path: &'a Path, template: &str) -> Option<&'a str> {
    let code = template.lines().filter(|line| !line.trim_start().starts_with('%'));
    let is_part = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let mut taken = code
        .flat_map(|line| line.split(|letter| !is_part(letter)))
        .chain(KEYWORDS.split_whitespace());
    let name = path.file_stem()?.to_str()?;
    let is_identifier =
        name.starts_with(|first: char| first.is_ascii_alphabetic()) && name.chars().all(is_part);
    (is_identifier && name.len() <= 63 && !taken.any(|word| word == name)).then_some(name)
}
