//! Spreadsheets: `.xlsx` and `.ods`. Each sheet is read as the text that it would be exported as.

use std::fmt::Write;
use std::fs::File;
use std::io;
use std::io::{BufReader, Read, Seek};

use calamine::{Data, Ods, Reader, Xlsx};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::contents::Contents;
use super::signatures::Workbook;
use super::table::Tables;
use super::text::Delimiter;
use super::{MOST_BYTES, check_memory, damaged, table};

/// The crate holds all of an `.ods` file at once, at over 100 bytes a cell.
const MOST_CELLS: f64 = 4e6;
const MOST_SHEETS: usize = 1000;

pub(super) fn contents(
    kind: Workbook,
    mut archive: ZipArchive<File>,
    tables: Tables,
) -> io::Result<Contents> {
    check_unpacked(&mut archive)?;
    if let Workbook::Ods = kind {
        check_repeats(archive.by_name("content.xml").map_err(broken)?)?;
    }
    let mut file = archive.into_inner();
    file.rewind()?;
    let sheets = match kind {
        Workbook::Xlsx => of_xlsx(Xlsx::new(BufReader::new(file)).map_err(broken)?)?,
        Workbook::Ods => of_ods(Ods::new(BufReader::new(file)).map_err(broken)?)?,
    };
    let (mut contents, is_alone) = (Contents::default(), sheets.texts.len() == 1);
    for (sheet, text) in sheets.texts {
        let variables = match table::variables(&text, Some(Delimiter::Mark('\t')), tables) {
            Ok(variables) => variables,
            Err(reason) if is_alone => return Err(reason),
            Err(reason) => {
                contents.skip(&sheet, reason)?;
                continue;
            }
        };
        let in_sheet = |name: &mut String| {
            if name.is_empty() {
                name.clone_from(&sheet);
            } else if !is_alone {
                *name = format!("{sheet}/{name}");
            }
        };
        for mut variable in variables {
            in_sheet(&mut variable.name);
            variable.dimensions.iter_mut().flat_map(|it| &mut it.scales).for_each(in_sheet);
            contents.add(variable)?;
        }
    }
    Ok(contents)
}

/// Unpacks every part to nowhere, since the crate unpacks without limit and skips the checksums.
fn check_unpacked(archive: &mut ZipArchive<File>) -> io::Result<()> {
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(broken)?;
        check_memory(total as f64 + part.size() as f64)?;
        total += io::copy(&mut part.take(MOST_BYTES + 1), &mut io::sink()).map_err(broken)?;
        check_memory(total as f64)?;
    }
    Ok(())
}

/// An `.ods` file can repeat a cell or a row any number of times, and the crate makes every copy.
fn check_repeats(content: impl Read) -> io::Result<()> {
    let number = |tag: &BytesStart, name: &str| {
        let value = tag.try_get_attribute(name).ok().flatten();
        value.map_or(1.0, |it| it.value.trim().parse::<f64>().unwrap_or(1.0).max(1.0))
    };
    let (mut reader, mut buffer) =
        (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    // The cells of earlier sheets, and this sheet's rows and columns: those seen so far, and those up to a value.
    let (mut earlier, mut seen, mut used) = (0.0, [0.0; 2], [0.0f64; 2]);
    let (mut copies, mut letters, mut position) = ([1.0; 2], 0.0, 0);
    let mut is_filled = false;
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(broken)?;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => {
                    (earlier, seen, used) = (earlier + used[0] * used[1], [0.0; 2], [0.0; 2])
                }
                "table:table-row" => {
                    copies[0] = number(tag, "table:number-rows-repeated");
                    (seen, is_filled) = ([seen[0] + copies[0], 0.0], false);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    copies[1] = number(tag, "table:number-columns-repeated");
                    seen[1] += copies[1];
                    is_filled = tag.attributes().with_checks(false).flatten().any(|it| {
                        it.key.as_ref().contains("value") || it.key.as_ref() == "table:formula"
                    });
                    if is_filled {
                        used = [seen[0], used[1].max(seen[1])];
                    }
                }
                "text:s" => letters += number(tag, "text:c") * copies[0] * copies[1],
                _ => {}
            },
            Event::Eof => return Ok(()),
            _ => {}
        }
        let size =
            reader.buffer_position() - std::mem::replace(&mut position, reader.buffer_position());
        if is_filled && !matches!(event, Event::End(_)) {
            letters += size as f64 * copies[0] * copies[1] / 4.0;
        }
        check_cells(earlier + used[0] * used[1])?;
        check_memory(letters)?;
    }
}

fn of_xlsx(mut book: Xlsx<BufReader<File>>) -> io::Result<Sheets> {
    let mut sheets = Sheets::default();
    let is_of_cells = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<_> =
        book.sheets_metadata().iter().filter(is_of_cells).map(|it| it.name.clone()).collect();
    for name in names {
        let mut cells = book.worksheet_cells_reader(&name).map_err(broken)?;
        sheets.begin()?;
        while let Some(cell) = cells.next_cell().map_err(broken)? {
            sheets.put(&name, cell.get_position(), &cell.get_value().clone().into())?;
        }
    }
    Ok(sheets)
}

fn of_ods(mut book: Ods<BufReader<File>>) -> io::Result<Sheets> {
    let mut sheets = Sheets::default();
    for name in book.sheet_names() {
        let cells = book.worksheet_range(&name).map_err(broken)?;
        let (top, left) = cells.start().unwrap_or_default();
        sheets.begin()?;
        for (row, column, value) in cells.used_cells() {
            sheets.put(&name, (top + row as u32, left + column as u32), value)?;
        }
    }
    Ok(sheets)
}

/// The names of the sheets that have any cell, and their text, with tabs between the cells.
#[derive(Default)]
struct Sheets {
    texts: Vec<(String, String)>,
    /// The row and the column at which the last text ends, once its sheet has a cell.
    end: Option<(u32, u32)>,
    begun: usize,
    cells: f64,
    bytes: f64,
}

impl Sheets {
    fn begin(&mut self) -> io::Result<()> {
        (self.end, self.begun) = (None, self.begun + 1);
        if self.begun > MOST_SHEETS {
            return Err(io::Error::other(format!(
                "the number of its sheets is above the limit of {MOST_SHEETS}"
            )));
        }
        Ok(())
    }

    fn put(&mut self, sheet: &str, (row, column): (u32, u32), value: &Data) -> io::Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        if self.end.is_some_and(|end| end >= (row, column)) {
            return Err(broken("its cells are out of order"));
        }
        if self.end.is_none() {
            self.texts.push((sheet.replace('/', "_"), String::new()));
        }
        let (last_row, last_column) = self.end.replace((row, column)).unwrap_or_default();
        let (lines, tabs) =
            (row - last_row, if row == last_row { column - last_column } else { column });
        self.cells += f64::from(lines) + f64::from(tabs);
        check_cells(self.cells)?;
        let Some((_, text)) = self.texts.last_mut() else { return Ok(()) };
        let before = text.len();
        text.extend(
            std::iter::repeat_n('\n', lines as usize)
                .chain(std::iter::repeat_n('\t', tabs as usize)),
        );
        match value {
            Data::Float(number) => write!(text, "{number:?}"),
            // As a number it would count days, which nobody means.
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
                write!(text, "a date")
            }
            other => write!(text, "{}", other.to_string().replace(['\t', '\n', '\r', '"'], " ")),
        }
        .map_err(io::Error::other)?;
        self.bytes += (text.len() - before) as f64;
        check_memory(self.bytes)
    }
}

fn check_cells(count: f64) -> io::Result<()> {
    if count <= MOST_CELLS {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "the number of its cells is above the limit of {MOST_CELLS}; save it as csv or npy"
    )))
}

fn broken(reason: impl std::fmt::Display) -> io::Error {
    damaged("a spreadsheet", reason)
}
