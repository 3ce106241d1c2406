//! Flows as ocean and atmosphere models write them, and the NetCDF files and maps of their runs.

use serde_json::Value;

use crate::geometry::on_grid;
use crate::harness::*;
use crate::monotone::SHIPPED;
use crate::writers::{Described, netcdf};

const NX: usize = 30;
const NY: usize = 24;
const YX: &[&str] = &["y", "x"];
const DEGREE: f64 = 111_194.926_644_558_7;
const RELEASE: &str = "--at 12,45 --radius 1 --until 111194.9266445587 --every 1000";

fn counted(count: usize, first: f64, step: f64) -> Vec<f64> {
    (0..count).map(|k| first + step * k as f64).collect()
}

fn plane(value: f64) -> Vec<f64> {
    vec![value; NX * NY]
}

/// Dimensions that have no coordinates but their counts.
fn dimensions<'a>(names: &[(&'a [&'a str], usize)]) -> Vec<Described<'a>> {
    names.iter().map(|&(name, count)| (name[0], name, "", counted(count, 0.0, 1.0))).collect()
}

fn with_files(files: &[(&str, &[Described])]) -> Folder {
    let folder = Folder::new();
    SHIPPED.save(folder.path("flux")).unwrap();
    files.iter().for_each(|(name, variables)| folder.write(name, netcdf(variables)));
    folder
}

/// The report of a release, and the means of these places over its first frame and its last.
fn released(folder: &Folder, flags: &str, places: &[Vec<f64>; 2]) -> (Value, [[f64; 2]; 2]) {
    let report = folder.json(&format!("simulate flux {flags} {RELEASE} -o out.npy"));
    let values = folder.last_values("out.npy", 2 * NX * NY);
    let means = [&values[..NX * NY], &values[NX * NY..]].map(|frame| {
        let sum = |places: &[f64]| {
            frame.iter().zip(places).filter(|it| !it.0.is_nan()).map(|(q, at)| q * at).sum::<f64>()
        };
        places.each_ref().map(|it| sum(it) / sum(&plane(1.0)))
    });
    (report, means)
}

/// Checks that a patch at 12°E 45°N moves by these degrees.
#[track_caller]
fn assert_drifts(
    folder: &Folder,
    flags: &str,
    places: &[Vec<f64>; 2],
    [east, north]: [f64; 2],
) -> Value {
    let (report, [start, end]) = released(folder, flags, places);
    assert_all_close(&[start, end].concat(), &[12.0, 45.0, 12.0 + east, 45.0 + north], 0.04);
    report
}

/// A grid of 25 km that is turned from the east by this angle, about the place of the release.
fn turned(angle: f64) -> [Vec<f64>; 2] {
    let (x, y) = (counted(NX, -12.0, 1.0), counted(NY, -10.0, 1.0));
    let size = 25e3 / DEGREE;
    let north = |x: f64, y: f64| 45.0 + size * (x * angle.sin() + y * angle.cos());
    let east = |x: f64, y: f64| {
        12.0 + size * (x * angle.cos() - y * angle.sin()) / north(x, y).to_radians().cos()
    };
    [on_grid(&x, &y, east), on_grid(&x, &y, north)]
}

#[test]
fn winds_are_found_by_their_standard_names_at_the_level_that_is_selected() {
    let (lon, lat) = (counted(NX, 8.0, 0.3), counted(NY, 49.0, -0.3));
    let shape: &[&str] = &["month", "level", "lat", "lon"];
    let of_levels = |speeds: [f64; 4]| speeds.map(plane).concat();
    let flow: [Described; 6] = [
        ("month", &["month"], "", vec![1.0, 7.0]),
        ("level", &["level"], "units=hPa", vec![200.0, 850.0]),
        ("lat", &["lat"], "Unit=degrees", lat.clone()),
        ("lon", &["lon"], "", lon.clone()),
        ("a", shape, "units=m/s; standard_name=eastward_wind", of_levels([0.0, 1.0, 9.0, 0.0])),
        ("b", shape, "units=m/s; standard_name=northward_wind", of_levels([9.0, 0.0, 9.0, 1.0])),
    ];
    let (folder, places) = (
        with_files(&[("flow", &flow)]),
        [on_grid(&lon, &lat, |x, _| x), on_grid(&lon, &lat, |_, y| y)],
    );
    assert_drifts(&folder, "--flow flow --select month=0,level=1", &places, [2f64.sqrt(), 0.0]);
    assert_drifts(&folder, "--flow flow --select month=-1 --select level=1", &places, [0.0, 1.0]);
    for (flags, status, words) in [
        ("", 1, "--select month=0,level=0"),
        ("--select month=0", 1, "--select level=0"),
        ("--select level=0", 1, "--select month=0"),
        ("--select level=850,month=0", 1, "give an index"),
        ("--select member=0", 2, "the files have lat, level, lon, month"),
        ("--select level", 2, "as in depth=0"),
        ("--select level=1,month=0 --at 45,12", 2, "longitude from 7.85 to 16.85"),
        ("--select level=1,month=0 --open x --periodic x", 2, "other edges too"),
    ] {
        folder.refuses(&format!("simulate flux --flow flow --until 1 {flags}"), status, words);
    }
}

#[test]
fn a_curvilinear_grid_has_its_own_sizes_and_components_that_point_east_are_turned() {
    let places = turned(0.5);
    let flow = |names: [&'static str; 2]| -> Vec<Described> {
        let arrays: [Described; 4] = [
            ("lon", YX, "units=degrees_east", places[0].clone()),
            ("lat", YX, "units=degrees_north", places[1].clone()),
            (names[0], YX, "units=m/s", plane(0.0)),
            (names[1], YX, "units=m/s", plane(1.0)),
        ];
        [dimensions(&[(&["y"], NY), (&["x"], NX)]), arrays.into()].concat()
    };
    let folder = with_files(&[
        ("along", &flow(["uo", "vo"])),
        ("north", &flow(["u_eastward", "v_northward"])),
    ]);
    assert_drifts(&folder, "--flow north", &places, [0.0, 1.0]);
    assert_drifts(
        &folder,
        "--flow along",
        &places,
        [-0.5f64.sin() / 45.9f64.to_radians().cos(), 0.5f64.cos()],
    );
}

#[test]
fn roms_has_a_mask_and_faces_between_its_cells_alone() {
    let (places, rho): (_, &[&str]) = (turned(0.0), &["eta_rho", "xi_rho"]);
    let mask: Vec<f64> = (0..NX * NY).map(|k| f64::from(k / NX > 1)).collect();
    let names: [(&[&str], usize); 4] =
        [(&["eta_rho"], NY), (&["xi_rho"], NX), (&["eta_v"], NY - 1), (&["xi_u"], NX - 1)];
    let arrays: [Described; 8] = [
        ("lon_rho", rho, "units=degree_east", places[0].clone()),
        ("lat_rho", rho, "units=degree_north", places[1].clone()),
        ("pm", rho, "units=meter-1", plane(4e-5)),
        ("pn", rho, "units=kilometer-1", plane(0.04)),
        ("mask_rho", rho, "", mask),
        ("h", rho, "units=meter", plane(10.0)),
        ("ubar", &["eta_rho", "xi_u"], "units=m/s", vec![1.0; (NX - 1) * NY]),
        ("vbar", &["eta_v", "xi_rho"], "units=m/s", vec![0.0; NX * (NY - 1)]),
    ];
    let folder = with_files(&[("flow", &[dimensions(&names), arrays.into()].concat())]);
    let report = assert_drifts(&folder, "--flow flow", &places, [2f64.sqrt(), 0.0]);
    assert_eq!(
        (number(&report["wet_cells"]), &report["divergence"]),
        ((NX * (NY - 2)) as f64, &"project".into())
    );
    // A cosine bell of radius R holds (π/2 − 2/π) R², here in water 10 m deep.
    assert_close(number(&report["budget"]["start"]), 0.934 * DEGREE * DEGREE * 10.0, 0.01);
}

#[test]
fn nemo_comes_in_three_files_with_land_as_zeros_that_nothing_diffuses_into() {
    let (places, is_sea) = (turned(0.0), |k: usize| k / NX > 3);
    let file = |arrays: Vec<Described<'static>>| {
        [dimensions(&[(&["y"], NY), (&["x"], NX)]), arrays].concat()
    };
    let u: Vec<f64> = (0..NX * NY).map(|k| f64::from(is_sea(k))).collect();
    let mut grid: Vec<Described> =
        ["e1t", "e2t", "e2u", "e1v"].map(|name| (name, YX, "", plane(25e3))).into();
    grid.extend([("glamt", YX, "", places[0].clone()), ("gphit", YX, "", places[1].clone())]);
    let of = |names: [&'static str; 2], values: Vec<f64>| {
        file(names.map(|name| (name, YX, "units=m/s", values.clone())).into())
    };
    let folder = with_files(&[
        ("U", &of(["uo", "uos"], u)),
        ("V", &of(["vo", "vos"], plane(0.0))),
        ("grid", &file(grid)),
    ]);
    folder.refuses(
        "simulate flux --flow U --flow V --until 1",
        1,
        "--flow-variables uo,vo or --flow-variables uos,vos",
    );
    let flags = "--flow U --flow V --flow grid --flow-variables uos,vos";
    folder.refuses(&format!("simulate flux {flags} --flow U --until 1"), 1, "uos is in U too");
    folder.refuses(
        &format!("simulate flux {flags} --until 1 --at 12,42.8 --radius 0.2"),
        2,
        "lies on land",
    );
    folder.refuses(&format!("simulate flux {flags} --until 1 -o grid"), 2, "grid");
    assert_drifts(&folder, flags, &places, [2f64.sqrt(), 0.0]);
    let on_land = [0, 1].map(|_| (0..NX * NY).map(|k| f64::from(!is_sea(k))).collect());
    assert_eq!(released(&folder, &format!("{flags} --nu 1e5"), &on_land).1, [[0.0; 2]; 2]);
}

#[test]
fn the_netcdf_of_a_run_has_its_dates_and_land_and_restarts_it() {
    let (lon, lat) = (counted(NX, 8.0, 0.3), counted(NY, 49.0, -0.3));
    let speeds = |speed: f64| {
        (0..2 * NX * NY).map(|k| if k % (NX * NY) < 40 { f64::NAN } else { speed }).collect()
    };
    let shape: &[&str] = &["time", "lat", "lon"];
    let flow: [Described; 5] = [
        ("time", &["time"], "units=days since 2001-02-03; calendar=noleap", vec![5.0, 7.0]),
        ("lat", &["lat"], "units=degrees_north", lat),
        ("lon", &["lon"], "units=degrees_east", lon),
        ("u", shape, "units=m/s", speeds(0.5)),
        ("v", shape, "units=m/s", speeds(-0.25)),
    ];
    let folder = with_files(&[("flow", &flow)]);
    let whole = folder.json("simulate flux --flow flow --at 12,45 --radius 1 -o out.nc");
    let header = String::from_utf8_lossy(&folder.read("out.nc")[..1000]).into_owned();
    assert!(
        ["days since 2001-02-03", "noleap", "degrees_north", "tracer"]
            .iter()
            .all(|it| header.contains(it))
    );
    let again =
        folder.json("simulate flux --flow flow --reference out.nc --variable tracer --inflow 0");
    assert!(number(&again["max_error"]) < 1e-9 && again["steps"] == whole["steps"], "{again}");
    let later = folder.json("simulate flux --flow flow --initial out.nc --frames 1..2");
    assert_close(number(&later["until"]), 172_800.0 - number(&whole["dt"]), 1e-9);

    let compared = folder.ok("compare flux --flow flow --reference out.nc --divergence ratio");
    assert!(
        compared.stdout.contains("osmp7")
            && compared.stdout.contains("superbee")
            && !compared.stdout.contains("weno5")
    );
    assert!(
        compared.stderr.contains("not run: upwind-5, weno5")
            && compared.stderr.contains("not run: lagrange")
    );
    folder.ok("plot flux --flow flow --at 12,45 --radius 1 -o map.svg");
    assert!(
        ["#c8c8c8", "lat (degrees_north)", "OSMP7"]
            .iter()
            .all(|it| folder.text("map.svg").contains(it))
    );

    folder.write(
        "gap.npy",
        npy(
            "<f8",
            false,
            &[NY, NX],
            &(0..NX * NY).map(|k| if k < 41 { f64::NAN } else { 1.0 }).collect::<Vec<_>>(),
        ),
    );
    folder.refuses(
        "simulate flux --flow flow --initial gap.npy",
        1,
        "NaN at x 10, y 1 (counting from 0); the flow has no land there",
    );
}

#[test]
fn a_table_with_longitudes_and_latitudes_is_on_a_sphere() {
    let (lon, lat) = (counted(NX, 8.0, 0.3), counted(NY, 42.0, 0.3));
    let (folder, places) =
        (with_files(&[]), [on_grid(&lon, &lat, |x, _| x), on_grid(&lon, &lat, |_, y| y)]);
    let rows =
        places[0].iter().zip(&places[1]).map(|(&lon, &lat)| commas(&[lat, lon, 1.0, 0.0]) + "\n");
    folder.write("flow.csv", "Latitude,Longitude,u,v\n".to_owned() + &rows.collect::<String>());
    assert_drifts(&folder, "--flow flow.csv", &places, [2f64.sqrt(), 0.0]);
}

#[test]
fn longitudes_may_be_cut_at_any_meridian() {
    let lat = counted(NY, 42.0, 0.3);
    let file = |lon: &[f64], arrays: &[(&'static str, &dyn Fn(f64) -> f64)]| {
        let mut all: Vec<Described> =
            vec![("lat", &["lat"], "", lat.clone()), ("lon", &["lon"], "", lon.into())];
        all.extend(arrays.iter().map(|(name, of)| {
            (*name, &["lat", "lon"][..], "", on_grid(lon, &lat, |lon, _| of(lon.to_radians())))
        }));
        all
    };
    let flow = |lon: &[f64]| file(lon, &[("u", &|lon| 2.0 + lon.sin()), ("v", &|_| 0.0)]);
    let field = |lon: &[f64]| file(lon, &[("q", &|lon| (3.0 * lon).sin())]);
    let last = |flow: &[Described], field: &[Described]| {
        let folder = with_files(&[("flow", flow), ("q", field)]);
        folder.ok("simulate flux --flow flow --initial q --until 3e5 -o out.npy");
        folder.last_values("out.npy", NX)
    };
    let (centred, eastern) = (counted(NX, -180.0, 12.0), counted(NX, 0.0, 12.0));
    assert_all_close(
        &last(&flow(&eastern), &field(&centred)),
        &last(&flow(&centred), &field(&centred)),
        1e-12,
    );
    let (whole, sorted) =
        (counted(NX, -10.0, 1.0), [counted(20, 0.0, 1.0), counted(10, 350.0, 1.0)].concat());
    let mut expected = last(&flow(&whole), &field(&whole));
    expected.rotate_left(10);
    assert_all_close(&last(&flow(&sorted), &field(&sorted)), &expected, 1e-12);
}

#[test]
fn arrays_of_other_times_or_places_are_refused() {
    let (grid, shape): (_, &[&str]) =
        (dimensions(&[(&["y"], NY), (&["x"], NX)]), &["time", "y", "x"]);
    let file = |name: &'static str, since: &'static str, [lon, lat]: [Vec<f64>; 2]| {
        let arrays: [Described; 4] = [
            ("time", &["time"], since, vec![0.0, 1.0]),
            ("lon", YX, "units=degrees_east", lon),
            ("lat", YX, "units=degrees_north", lat),
            (name, shape, "units=m/s", vec![0.1; 2 * NX * NY]),
        ];
        [grid.clone(), arrays.into()].concat()
    };
    let [first, later] = ["units=days since 2020-01-01", "units=days since 2020-01-02"];
    let folder = with_files(&[
        ("u", &file("u", first, turned(0.5))),
        ("v", &file("v", first, turned(0.5))),
        ("later", &file("v", later, turned(0.5))),
        ("elsewhere", &file("q", first, turned(0.2))),
    ]);
    folder.ok("simulate flux --flow u --flow v --initial u --select time=-1 --until 1");
    for (flags, status, words) in [
        ("--flow later", 1, "its v has other times than u"),
        ("--flow v --initial elsewhere", 1, "are not the flow's, cell by cell"),
        ("--flow v --initial later --select time=0", 2, "--frames takes a time of the field alone"),
    ] {
        folder.refuses(&format!("simulate flux --flow u --until 1 {flags}"), status, words);
    }
}

#[test]
fn a_flow_across_a_fold_is_refused() {
    // Confocal ellipses round the north pole, which close onto the line between their foci as they shrink.
    let with_last_row_at = |last: f64| {
        let rings = counted(NY, last + 0.05 * (NY - 1) as f64, -0.05);
        let places = |part: fn(f64, f64) -> f64| {
            on_grid(&counted(NX, 6.0, 12.0), &rings, |angle, ring| {
                let (sin, cos) = angle.to_radians().sin_cos();
                part(10.0 * ring.cosh() * cos, 10.0 * ring.sinh() * sin)
            })
        };
        let arrays: [Described; 4] = [
            ("lon", YX, "units=degrees_east", places(|x, y| y.atan2(x).to_degrees())),
            ("lat", YX, "units=degrees_north", places(|x, y| 90.0 - x.hypot(y))),
            ("u", YX, "units=m/s", plane(0.1)),
            ("v", YX, "units=m/s", plane(0.1)),
        ];
        with_files(&[(
            "flow",
            &[dimensions(&[(&["y"], NY), (&["x"], NX)]), arrays.into()].concat(),
        )])
    };
    let (run, folded) = ("simulate flux --flow flow --until 1", with_last_row_at(0.025));
    folded.refuses(run, 1, "crosses an end of y that is joined to itself");
    folded.ok(&format!("{run} --open y"));
    let edges = &with_last_row_at(0.8).json(run)["edges"];
    assert_eq!([&edges["x"][0], &edges["y"][1]], ["periodic", "open"]);
}
