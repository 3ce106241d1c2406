//! Wide and tidy tables.

use proptest::prelude::*;
use stencilfit::{ReadOptions, Recording};

use crate::harness::*;
use crate::runs::*;
use crate::writers::*;

const FRAMES: usize = 9;
const POINTS: usize = 16;

fn run() -> Run {
    Run::new(FRAMES, POINTS)
}

/// With a row for each time, or else for each point. `#` in the `heading` stands for the coordinate.
fn wide(corner: &str, heading: &str, rows_are_times: bool) -> String {
    let Run { u, t, x } = run();
    let shown =
        |values: &[f64]| values.iter().map(|value| format!("{value:.3}")).collect::<Vec<_>>();
    let (t, x) = (shown(&t[..FRAMES]), shown(&x[..POINTS]));
    let (down, across, values) =
        if rows_are_times { (t, x, u) } else { (x, t, transposed(&u, POINTS)) };
    let headings: Vec<_> = across.iter().map(|value| heading.replace('#', value)).collect();
    format!("{corner},{}\n{}", headings.join(","), text(&down, &values, ","))
}

/// A line for each value, from the form in which `N`, `T`, `X` and `U` stand for its number, time,
/// place and value.
fn tidy(form: &str) -> Vec<String> {
    let Run { u, t, x } = run();
    let line = |at: usize| {
        let cells = [("N", at as f64), ("T", t[at / POINTS]), ("X", x[at % POINTS]), ("U", u[at])];
        cells.iter().fold(form.to_owned(), |line, (mark, it)| line.replace(mark, &it.to_string()))
            + "\n"
    };
    (0..u.len()).map(line).collect()
}

#[test]
fn headings_give_the_coordinates_and_a_corner_does_not_transpose() {
    let expected = run().loss("");
    let corners = ["x/t", "x\\t", "t\\x"]
        .into_iter()
        .flat_map(|it| [true, false].map(|rows| wide(it, "#", rows)));
    let headings =
        [("t", "x=# m", true), ("t", "X#", true), ("", "# s", false), ("x", "u(t=#)", false)];
    let files = corners.chain(headings.map(|(corner, heading, rows)| wide(corner, heading, rows)));
    for file in files.chain([
        wide("", "#", true)[1..].to_owned(),
        wide("Depth (m)", "#", false),
        wide("x", "#", true).replacen('\n', "\nt,,\n", 1),
    ]) {
        assert_close(loss(&file, ""), expected, 1e-10);
    }
}

#[test]
fn numbered_headings_only_count() {
    let Run { u, .. } = run();
    for form in ["T#", "u.#", "gauge 1# (m)"] {
        let header: Vec<_> = (10..26).map(|k| form.replace('#', &k.to_string())).collect();
        let (got, said) =
            read(header.join(",") + "\n" + &text(&vec![String::new(); FRAMES], &u, ","), BARE);
        assert!(got == run().loss("") && !said.contains("overrides"), "{form} {said}");
    }
}

#[test]
fn a_ragged_table_loses_no_row() {
    refused("0 1 2 3 4\n0 1 2 3 4 5\n0 1 2 3 4 5 6\n", "", "line 3 has 7 numbers");
}

#[test]
fn no_column_is_dropped_in_silence() {
    let table = wide("t", "#", true);
    refused(
        table.replacen('\n', ",1.000\n", 1),
        "",
        "column 18 has the heading '1.000' and no numbers",
    );
    for (heading, spoilt) in [(",-1.000,", ",,"), (",0.250,", ",n/a,"), (",0.875\n", ",\n")] {
        refused(table.replacen(heading, spoilt, 1), "", "has numbers and no heading");
    }
    assert!(read(table.replace('\n', ",\n"), "").1.contains("end in an empty cell"));
    assert!(read(table.replacen('\n', ",remark\n", 1), "").1.contains("'remark' is empty"));
}

#[test]
fn fortran_drops_the_letter_from_an_exponent_of_three_digits() {
    let table = |tiny: &str| tidy("T X U").concat().replacen(&run().u[20].to_string(), tiny, 1);
    assert_eq!(loss(table("1.234-101"), ""), loss(table("0"), ""));
}

#[test]
fn a_tidy_table_is_pivoted() {
    let (expected, times) = (run().loss(""), run().t);
    let blocks = |form: &str, head: &dyn Fn(f64) -> String| {
        let lines = tidy(form);
        lines
            .chunks(POINTS)
            .zip(&times)
            .map(|(it, &t)| head(t) + &it.concat() + "\n")
            .collect::<String>()
    };
    let files = [
        (format!(",time,x [m],y\n{}", tidy("N,T,X,U").concat()), ""),
        (format!("u;v;x;t\n{}", tidy("U;-1U;X;T").concat().replace("-1-", "-2")), "--variable u"),
        (format!("zeit,ort,wert\n{}", tidy("T,X,U").concat()), ""),
        (format!(",t,x,n\n{}", tidy("N,T,X,U").concat()), ""),
        (format!("t,x,case,T\n{}", tidy("T,X,a,U").concat()), ""),
        (tidy("X T U").concat(), ""),
        (tidy("N U T X").concat(), ""),
        (blocks("T X U", &|_| "# t x u\n".into()), ""),
        (blocks("X U", &|t| format!("# wall time = 7, t = {t}\n")), ""),
        (blocks("U", &|t| format!("# t = {t}\n")), "--period 2"),
        (blocks("X U", &|t| format!("\"t={t}\"\n")), ""),
        (blocks("U", &|_| String::new()), BARE),
    ];
    for (file, flags) in files {
        assert_close(loss(&file, flags), expected, 1e-10);
    }
    let unheaded = [0, 1].map(|case| tidy(&format!("T X U {case}")).concat()).concat();
    assert_close(loss(unheaded, ""), 2.0 * expected, 1e-10);
    for names in [["a", "b"], ["7", "3"]] {
        let rows = names.map(|name| tidy(&format!("{name},T,X,U")).concat()).concat();
        assert_close(loss(format!("case,t,x,u\n{rows}"), ""), 2.0 * expected, 1e-10);
    }
}

#[test]
fn a_tidy_table_that_is_no_grid_is_refused_with_the_place() {
    let lines = tidy("T,X,U");
    let with = |lines: &[String]| format!("t,x,u\n{}", lines.concat());
    refused(with(&lines[1..]), "", "no row for t = 3 and x = -1");
    refused(with(&lines) + &lines[2], "", "several rows for t = 3 and x = -0.75");
    refused(lines[..100].concat(), "", "no row for column 1 = 3.06");
    refused(with(&lines).replacen("3,-1,", "3,n/a,", 1), "", "line 2 has 'n/a' in column 2");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_order_of_rows_and_columns_does_not_matter(
        columns in Just(vec!["T", "X", "U"]).prop_shuffle(),
        order in Just((0..FRAMES * POINTS).collect::<Vec<_>>()).prop_shuffle(),
        mark in prop_oneof![Just(","), Just(" "), Just("\t"), Just(";")],
        has_header: bool,
    ) {
        let (form, folder) = (columns.join(mark), Folder::new());
        let (lines, header) = (tidy(&form), if has_header { form.to_lowercase() } else { String::new() });
        let file = order.iter().fold(header + "\n", |file, &row| file + &lines[row]);
        folder.write("u", &file);
        let recording = Recording::open(folder.path("u"), &ReadOptions::default()).unwrap();
        prop_assert_eq!((recording.period(), recording.frame_dt()), (Some(2.0), Some(0.01)));
        assert_close(loss(file, ""), run().loss(""), 1e-10);
    }
}
