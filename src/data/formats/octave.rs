//! The text that Octave's `save` writes by default: a block of comments and numbers for each variable.

use std::io;

use super::contents::{Contents, Variable};
use super::text::{parse_number, records};
use super::{check_depth, check_memory};
use crate::core::shown;

pub(super) fn is_it(text: &str) -> bool {
    let mut lines = records(text).filter(|line| !line.trim().is_empty()).take(8);
    lines.any(|line| keyword(line, "name").is_some())
        && lines.next().is_some_and(|line| keyword(line, "type").is_some())
}

pub(super) fn contents(text: &str) -> io::Result<Contents> {
    let (mut contents, mut values) = (Contents::default(), 0.0);
    // The structs and cells that are open: how many members each still has, and the path of a struct.
    let mut open: Vec<(f64, Option<String>)> = Vec::new();
    let mut lines = records(text).peekable();
    while let Some(line) = lines.next() {
        let Some(name) = keyword(line, "name") else { continue };
        let is_in_block = |line: &&str| keyword(line, "name").is_none();
        let block = Block::read(std::iter::from_fn(|| lines.next_if(is_in_block)), &mut values)?;
        while open.pop_if(|(members, _)| *members < 1.0).is_some() {}
        let path = match open.last_mut() {
            None => Some(shown(name)),
            Some((members, outer)) => {
                *members -= 1.0;
                outer.as_ref().map(|outer| format!("{outer}/{}", shown(name)))
            }
        };
        match (block.kind, path) {
            ("scalar struct", path) => open.push((block.length, path)),
            (kind, path) => {
                let members = match kind {
                    "cell" => block.shape.iter().map(|&length| length as f64).product(),
                    "string" | "sq_string" => 0.0,
                    _ => block.length,
                };
                path.map_or(Ok(()), |path| block.list(&path, !open.is_empty(), &mut contents))?;
                open.push((members, None));
            }
        }
        check_depth(open.len())?;
    }
    Ok(contents)
}

/// The value in a line such as `# rows: 30`.
fn keyword<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let rest = line.strip_prefix(['#', '%'])?.trim_start().strip_prefix(key)?;
    Some(rest.strip_prefix(':')?.trim())
}

#[derive(Default)]
struct Block<'a> {
    kind: &'a str,
    shape: Vec<usize>,
    /// A matrix is written by rows, unless its shape is given by `ndims`.
    column_major: bool,
    /// The members of a struct.
    length: f64,
    numbers: Vec<f64>,
    imaginary: f64,
    /// The first word that should be a number, and is not.
    stray: Option<&'a str>,
}

impl<'a> Block<'a> {
    /// `values` counts the numbers of all blocks.
    fn read(mut lines: impl Iterator<Item = &'a str>, values: &mut f64) -> io::Result<Self> {
        let mut block = Self::default();
        let whole = |word: &str| word.parse().unwrap_or(0);
        while let Some(line) = lines.next() {
            if let Some(kind) = keyword(line, "type") {
                block.kind = kind.trim_start_matches("global ");
            } else if let Some(length) = keyword(line, "rows").or(keyword(line, "columns")) {
                block.shape.push(whole(length));
                check_depth(block.shape.len())?;
            } else if keyword(line, "ndims").is_some() {
                let lengths = lines.next().unwrap_or_default().split_whitespace();
                (block.shape, block.column_major) = (lengths.take(64).map(whole).collect(), true);
            } else if let Some(length) = keyword(line, "length") {
                block.length = whole(length) as f64;
            } else if block.is_numerical() && !line.starts_with(['#', '%']) {
                for word in line.split_whitespace() {
                    *values += 1.0;
                    check_memory(8.0 * *values)?;
                    block.push(word);
                }
            }
        }
        if block.kind.ends_with("range") {
            block.spread(values)?;
        }
        Ok(block)
    }

    fn is_numerical(&self) -> bool {
        ["matrix", "scalar", "range"].iter().any(|end| self.kind.ends_with(end))
            && !["sparse", "diagonal", "permutation"].iter().any(|word| self.kind.contains(word))
    }

    /// A complex number is written as `(1,2)`.
    fn push(&mut self, word: &'a str) {
        let pair = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')?.split_once(','));
        let number = |word: &str| if word == "NA" { Some(f64::NAN) } else { parse_number(word) };
        let (real, imaginary) = pair.unwrap_or((word, "0"));
        match number(real).zip(number(imaginary)) {
            Some((real, imaginary)) => {
                self.numbers.push(real);
                self.imaginary = self.imaginary.max(imaginary.abs());
            }
            None => _ = self.stray.get_or_insert(word),
        }
    }

    /// Turns a range's base, limit and increment into its numbers.
    fn spread(&mut self, values: &mut f64) -> io::Result<()> {
        let &[base, limit, step, ..] = &self.numbers[..] else { return Ok(()) };
        // With no increment, the limit's place has the count.
        let count = if step == 0.0 { limit } else { ((limit - base) / step + 1e-9).floor() + 1.0 };
        *values += count.max(0.0);
        check_memory(8.0 * *values)?;
        self.numbers = (0..count as usize).map(|k| base + k as f64 * step).collect();
        self.shape = vec![1, self.numbers.len()];
        Ok(())
    }

    fn list(self, name: &str, is_aside: bool, contents: &mut Contents) -> io::Result<()> {
        let count: f64 = self.shape.iter().map(|&length| length as f64).product();
        let reason = match self.stray {
            _ if !self.is_numerical() => {
                return contents.skip(name, format!("a {}", shown(self.kind)));
            }
            Some(word) => format!("has '{}', which is not a number", shown(word)),
            None if count != self.numbers.len() as f64 => {
                format!("has {} of its {count} numbers", self.numbers.len())
            }
            None => {
                let parts = (self.numbers, self.imaginary);
                let variable = Variable::loaded(name, self.shape, self.column_major, parts);
                return contents.add(Variable { is_aside, ..variable });
            }
        };
        Err(super::damaged("Octave's text", format!("{name} {reason}")))
    }
}
