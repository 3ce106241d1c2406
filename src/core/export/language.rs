//! Small self-contained solvers, from a template for each language.
//!
//! In a template, `{{name}}` stands for a value. A line that starts with a tag, such as `?split `, is
//! kept only if the caller asks for that tag.

use std::path::Path;

use crate::core::advice::{Advice, Notes};
use crate::core::text::join;

/// The templates of one solver, in the order of `templates!`.
pub(crate) type Templates = [&'static str; 4];

/// The files of the folder `templates` beside the caller, in the order Python, C, Fortran, Matlab.
macro_rules! templates {
    () => {
        [
            include_str!("templates/python.txt"),
            include_str!("templates/c.txt"),
            include_str!("templates/fortran.txt"),
            include_str!("templates/matlab.txt"),
        ]
    };
}
pub(crate) use templates;

/// What lets a solver in Python run in numpy, JAX or PyTorch.
const PYTHON_ARRAYS: &str = include_str!("arrays.txt");

pub(crate) struct Language {
    /// The language's place among the [`Templates`].
    place: usize,
    comment: &'static str,
    /// The letter of a double-precision exponent.
    exponent: &'static str,
    /// What stands between the lines of a list.
    separator: &'static str,
}

impl Language {
    pub(super) const PYTHON: Self =
        Self { place: 0, comment: "#", exponent: "e", separator: ",\n    " };
    pub(super) const C: Self =
        Self { place: 1, comment: "//", exponent: "e", separator: ",\n    " };
    pub(super) const FORTRAN: Self =
        Self { place: 2, comment: "!", exponent: "d", separator: ", &\n    " };
    pub(super) const MATLAB: Self =
        Self { place: 3, comment: "%", exponent: "e", separator: ", ...\n    " };

    /// The template for this language with these values, and with the tagged lines that are to be kept.
    pub(crate) fn fill(
        &self,
        templates: Templates,
        paragraphs: &[&str],
        mut values: Vec<(&str, String)>,
        tags: &[&str],
        path: &Path,
        notes: &mut Notes,
    ) -> String {
        let template = templates[self.place];
        values.push(("notes", self.commented(paragraphs)));
        values.push(("arrays", PYTHON_ARRAYS.trim_end().into()));
        if template.contains("{{function}}") {
            let name = function_name(path, template);
            notes.extend(name.is_none().then_some(Advice::MatlabName));
            values.push(("function", name.unwrap_or("solver").into()));
        }
        let kept = template.lines().filter_map(|line| match line.strip_prefix('?') {
            Some(_) => tags.iter().find_map(|tag| line.strip_prefix(tag)),
            None => Some(line),
        });
        values.iter().fold(join(kept, "\n") + "\n", |text, (name, value)| {
            text.replace(&format!("{{{{{name}}}}}"), value)
        })
    }

    /// The fewest digits that give back every bit.
    pub(crate) fn number(&self, value: f64) -> String {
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
