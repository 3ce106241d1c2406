//! What a flow's and a field's files say of their units, directions, dates and places is believed, or refused.

use std::f64::consts::TAU;

use crate::harness::*;
use crate::writers::{Described, netcdf};

const N: usize = 16;
const YX: &[&str] = &["y", "x"];
const METRES: &str = "units=m";
const SPEED: &str = "units=m s-1";

fn axis(first: f64, step: f64) -> Vec<f64> {
    (0..N).map(|k| first + step * k as f64).collect()
}

fn plane(value: f64) -> Vec<f64> {
    vec![value; N * N]
}

fn blob() -> Vec<f64> {
    let wave = |k: usize| 1.0 + (TAU * k as f64 / N as f64).cos();
    (0..N * N).map(|k| wave(k % N) * wave(k / N)).collect()
}

/// Cells of 1 m.
fn grid() -> Vec<Described<'static>> {
    vec![("y", &["y"], METRES, axis(0.5, 1.0)), ("x", &["x"], METRES, axis(0.5, 1.0))]
}

fn uniform(units: &str, [u, v]: [f64; 2]) -> Vec<Described<'_>> {
    [grid(), vec![("u", YX, units, plane(u)), ("v", YX, units, plane(v))]].concat()
}

/// Without variables of its own, the field is an array with no coordinates.
fn with_files(flow: &[Described], field: &[Described]) -> Folder {
    let folder = Folder::new();
    folder.ok("new --kind transport -n 5 -o flux");
    folder.write("flow", netcdf(flow));
    folder.write(
        "q",
        if field.is_empty() { npy("<f8", false, &[N, N], &blob()) } else { netcdf(field) },
    );
    folder
}

const RUN: &str = "simulate flux --flow flow --initial q -o out.npy";

/// Checks by how many columns and rows the blob has moved.
#[track_caller]
fn assert_moves(folder: &Folder, flags: &str, cells: [f64; 2]) {
    folder.ok(&format!("{RUN} {flags}"));
    let last = folder.last_values("out.npy", N * N);
    let moved = [1, N].map(|stride| {
        let moment = |part: fn(f64) -> f64| {
            (0..N * N).map(|k| last[k] * part(TAU * (k / stride) as f64 / N as f64)).sum::<f64>()
        };
        moment(f64::sin).atan2(moment(f64::cos)) * N as f64 / TAU
    });
    assert_all_close(&moved, &cells, 0.01);
}

#[test]
fn speeds_and_stream_functions_go_to_metres_and_seconds() {
    for (units, speed) in
        [("units=knots", 3600.0 / 1852.0), ("units=cm s**-1", 100.0), ("units=km/day", 86.4)]
    {
        assert_moves(&with_files(&uniform(units, [speed, -speed]), &[]), "--until 2", [2.0, -2.0]);
    }
    let corners: Vec<f64> = (0..=N).map(|k| k as f64).collect();
    let psi = (0..(N + 1).pow(2)).map(|k| 1e3 * (k / (N + 1)) as f64).collect();
    let flow: [Described; 3] = [
        ("y", &["y"], "units=km", corners.clone()),
        ("x", &["x"], "units=km", corners),
        ("psi", YX, "units=m2 s-1", psi),
    ];
    assert_moves(&with_files(&flow, &[]), "--until 3000", [3.0, 0.0]);
}

#[test]
fn a_unit_that_is_unknown_or_left_open_is_refused_unless_a_setting_replaces_it() {
    with_files(&uniform("units=furlongs/s", [1.0; 2]), &[]).refuses(
        &format!("{RUN} --until 1"),
        1,
        "furlongs",
    );
    for (units, words) in [("units=pixels", "'pixels'"), ("", "x has no units")] {
        let mut flow = uniform("units=cm/s", [100.0, 0.0]);
        flow[1].2 = units;
        let folder = with_files(&flow, &[]);
        folder.refuses(&format!("{RUN} --until 1"), 1, words);
        assert_moves(&folder, "--until 1 --period 8x16", [2.0, 0.0]);
    }
}

#[test]
fn a_falling_axis_is_followed_and_frames_keep_the_order_of_the_field() {
    let mut flow = uniform(SPEED, [0.0, 1.0]);
    let rising = [grid(), vec![("q", YX, "", blob())]].concat();
    flow[0].3.reverse();
    assert_moves(&with_files(&flow, &[]), "--until 2", [0.0, -2.0]);
    assert_moves(&with_files(&flow, &rising), "--until 2", [0.0, 2.0]);
}

#[test]
fn a_vertical_slice_moves_with_w_the_way_that_w_points() {
    let dimensions: &[&str] = &["k", "y", "x"];
    for (positive, rows) in [("units=m; positive=down", -2.0), ("units=m; positive=up", 2.0)] {
        let flow: [Described; 6] = [
            ("k", &["k"], positive, axis(0.5, 1.0)),
            ("y", &["y"], METRES, vec![0.5]),
            ("x", &["x"], METRES, axis(0.5, 1.0)),
            ("u", dimensions, SPEED, plane(0.5)),
            ("v", dimensions, SPEED, plane(3.0)),
            ("w", dimensions, "units=m/s; standard_name=upward_sea_water_velocity", plane(1.0)),
        ];
        let folder = with_files(&flow, &[]);
        assert_moves(&folder, "--until 2 --periodic z", [1.0, rows]);
        assert_eq!(folder.json(&format!("{RUN} --until 2"))["edges"]["z"][0], "open");
    }
}

#[test]
fn a_dated_field_starts_at_its_own_date_in_the_same_calendar() {
    let dimensions: &[&str] = &["time", "y", "x"];
    let timed: [Described; 3] = [
        ("time", &["time"], "units=milliseconds since 2000-1-1 0:0:0", vec![0.0, 6e4, 12e4, 18e4]),
        ("u", dimensions, SPEED, [0.1, 0.1, -0.1, -0.1].map(plane).concat()),
        ("v", dimensions, SPEED, [0.0; 4].map(plane).concat()),
    ];
    let run = |attributes| {
        let field =
            [grid(), vec![("q", YX, "", blob()), ("moment", &[], attributes, vec![62.0])]].concat();
        with_files(&[grid(), timed.to_vec()].concat(), &field)
    };
    assert_moves(&run("units=minutes since 1999-12-31T23:00Z"), "--until 30", [-3.0, 0.0]);
    run("units=minutes since 1999-12-30T23:00; calendar=360_day").refuses(RUN, 1, "calendar");
}

#[test]
fn speeds_lie_where_their_coordinates_say_or_are_refused_whatever_the_period() {
    let field = [grid(), vec![("q", YX, "", blob())]].concat();
    for (y, words) in [
        (axis(1.0, 1.0), "corners"),
        (axis(8.5, 1.0), "one box"),
        (axis(0.5, 2.0), "one box"),
        (axis(1.0, 0.2).iter().map(|y| y * y).collect(), "one box"),
    ] {
        let mut flow = uniform(SPEED, [1.0; 2]);
        flow[0].3 = y;
        with_files(&flow, &field).refuses(&format!("{RUN} --until 1 --period 16"), 1, words);
    }

    // Nothing but its coordinate tells that this line's speeds are those before each cell.
    let line: [Described; 2] =
        [("x", &["x"], METRES, axis(0.0, 1.0)), ("u", &["x"], SPEED, axis(1.0, 0.1))];
    let folder = with_files(&line, &[grid().remove(1), ("q", &["x"], "", vec![1.0; N])]);
    let saved = ["", "--faces left"].map(|faces| {
        folder.ok(&format!("{RUN} --until 1 --save-flow saved.npy {faces}"));
        folder.read("saved.npy")
    });
    assert_eq!(saved[0], saved[1]);
}

#[test]
fn a_table_states_its_units_in_its_headings_or_below_them() {
    let rows = |gap: &str| {
        let row = |k: usize| {
            format!("{}{gap}{}{gap}1{gap}-500{gap}valid\n", 100 * (k % N), 100 * (k / N))
        };
        (0..N * N).map(row).collect::<String>()
    };
    let folder = with_files(&grid(), &[]);
    for table in [
        format!("x [cm],y [cm],u [m/s],v [mm/s],status\n{}", rows(",")),
        format!("x (cm)  y (cm)  u (m s-1)  v (mm s-1)  status\n{}", rows(" ")),
        format!("x;y;u;v;status\ncm;cm;m/s;mm/s;\n{}", rows(";")),
    ] {
        folder.write("flow", table);
        assert_moves(&folder, "--until 2", [2.0, -1.0]);
    }
}

#[test]
fn a_plane_is_not_taken_for_frames_of_a_line() {
    let folder = with_files(&grid(), &[]);
    let (x, q) = (axis(0.0, 1.0), blob());
    folder.write(
        "q",
        crate::writers::npz(&[("q", &[N, N], &q), ("x", &[N], &x), ("y", &[N], &x)], "<f8", false),
    );
    folder.refuses("simulate flux --flow uniform --initial q --until 1", 1, "2-D");
}

#[test]
fn free_text_turns_no_flow_round_and_a_time_in_doubt_is_refused() {
    for attributes in ["units=m; long_name=distance down the channel", "Units=m; positive=east"] {
        let mut flow = uniform("units=m/s; standard_name=depth_averaged_velocity", [1.0, 0.0]);
        flow[1].2 = attributes;
        flow[2].2 = "units=m/s; standard_name=depth_averaged_eastward_velocity";
        flow[3].2 = SPEED;
        assert_moves(&with_files(&flow, &[]), "--until 2", [2.0, 0.0]);
    }
    let dimensions: &[&str] = &["time", "y", "x"];
    let timed: [Described; 3] = [
        ("time", &["time"], "units=minutes", vec![0.0, 1.0, 2.0, 3.0]),
        ("u", dimensions, SPEED, [0.1, 0.1, -0.1, -0.1].map(plane).concat()),
        ("v", dimensions, SPEED, [0.0; 4].map(plane).concat()),
    ];
    let run = |name, units| {
        let field = [grid(), vec![("q", YX, "", blob()), (name, &[], units, vec![2.0])]].concat();
        with_files(&[grid(), timed.to_vec()].concat(), &field)
    };
    assert_moves(&run("ocean_time", "units=min"), "--until 30", [-3.0, 0.0]);
    run("t", "").refuses(RUN, 1, "its t has no units");
}
