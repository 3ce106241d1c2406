use proptest::prelude::*;
use stencilfit::{Classical, Data, GradientCheck, ReadOptions, Recording, Setup, Step};

use crate::harness::*;
use crate::mutation::{is_read_or_refused, mutated};
use crate::runs::*;
use crate::writers::*;

const FRAMES: usize = 14;
const POINTS: usize = 24;

fn run() -> Run {
    Run::new(FRAMES, POINTS)
}

fn labels(values: &[f64]) -> Vec<String> {
    values.iter().map(|value| format!("{value:.6}")).collect()
}

/// The run in each format that carries its coordinates.
fn files() -> Vec<Vec<u8>> {
    let Run { u, t, x } = run();
    let (t, x) = (("t", &[FRAMES][..], &t[..FRAMES]), ("x", &[POINTS][..], &x[..POINTS]));
    let columns = transposed(&u, POINTS);
    let (by_time, by_point) = (
        [("u", &[FRAMES, POINTS][..], &u[..]), t, x],
        [x, ("usol", &[POINTS, FRAMES], &columns), t],
    );
    vec![
        npz(&by_time, "<f8", false),
        npz(&by_point, ">f8", true),
        hdf5(&by_time, false, false),
        hdf5(&by_point, true, false),
        hdf5(&by_time, false, true),
        hdf5(&by_point, true, true),
        matlab(&by_point, 1e-9, false),
        matlab(&by_time, 0.0, true),
        (format!("t,{}\n", labels(x.2).join(",")) + &text(&labels(t.2), &u, ",")).into(),
        (format!("x {}\n", labels(t.2).join(" ")) + &text(&labels(x.2), &columns, "  ")).into(),
    ]
}

#[test]
fn one_trajectory_gives_one_loss_in_every_format_and_layout() {
    let Run { u, t, x } = run();
    let expected = loss(npy("<f8", false, &[FRAMES, POINTS], &u), BARE);
    for file in files() {
        assert_close(loss(file, ""), expected, 1e-12);
    }
    assert_eq!(
        loss(
            npy("<f8", false, &[POINTS, FRAMES], &transposed(&u, POINTS)),
            &format!("{BARE} --axes x,t")
        ),
        expected
    );

    let closed: Vec<f64> =
        u.chunks(POINTS).flat_map(|frame| frame.iter().chain(&frame[..1])).copied().collect();
    let both_ends = [
        ("u", &[FRAMES, POINTS + 1][..], &closed[..]),
        ("t", &[FRAMES], &t[..FRAMES]),
        ("x", &[POINTS + 1], &x),
    ];
    assert_close(loss(npz(&both_ends, "<f8", false), ""), expected, 1e-12);
    assert_close(loss(npz(&both_ends, "<f4", true), ""), expected, 1e-4);

    let mesh = (x[..POINTS].repeat(FRAMES), transposed(&t[..FRAMES].repeat(POINTS), FRAMES));
    let meshed = [("X", &mesh.0), ("T", &mesh.1), ("U", &u)]
        .map(|(name, values)| (name, &[FRAMES, POINTS][..], &values[..]));
    assert_close(loss(matlab(&meshed, 0.0, false), ""), expected, 1e-12);

    let (centres, twice) =
        (x[..POINTS].iter().map(|x| x + 1.0 / 24.0).collect::<Vec<_>>(), u.repeat(2));
    let pdebench = [
        ("tensor", &[2, FRAMES, POINTS][..], &twice[..]),
        ("t-coordinate", &[FRAMES + 1], &t),
        ("x-coordinate", &[POINTS], &centres),
    ];
    assert_close(loss(hdf5(&pdebench, false, false), ""), 2.0 * expected, 1e-12);
}

#[test]
fn text_is_read_as_people_write_it() {
    let Run { u, t, .. } = run();
    let expected = loss(npy("<f8", false, &[FRAMES, POINTS], &u), BARE);
    let (plain, timed) = (
        |mark| text(&vec![String::new(); FRAMES], &u, mark),
        |mark| text(&labels(&t[..FRAMES]), &u, mark),
    );
    let names = (0..POINTS).map(|k| format!("u{k}")).collect::<Vec<_>>().join(";");
    let counted = (0..POINTS).map(|k| k.to_string()).collect::<Vec<_>>().join(",");
    let untimed = [
        plain(",").into_bytes(),
        plain(", ").replace('\n', ",\r\n\r\n").into(),
        plain("   ").replace('e', "D").into(),
        plain("\t").replace('.', ",").into(),
        format!("{counted}\n{}", plain(",")).into(),
        [0xfeff].into_iter().chain(plain("\t").encode_utf16()).flat_map(u16::to_le_bytes).collect(),
    ];
    for file in untimed {
        assert_eq!(loss(file, BARE), expected);
    }
    let with_times = [
        format!("\u{feff}Run 7, second try\n\nTime (s);{names}\n{}", timed(";").replace('.', ",")),
        format!("# from solver 2.1\n# t {}\n{}# end\n", names.replace(';', " "), timed(" ")),
        timed(","),
        format!("step,time,{},energy\n", names.replace(';', ","))
            + &timed(",")
                .lines()
                .zip(0..)
                .map(|(row, k)| format!("{},{row},1.5\n", 10 * k))
                .collect::<String>(),
        format!("{names};t\n")
            + &plain(";")
                .lines()
                .zip(labels(&t))
                .map(|(row, time)| format!("{row};{time}\n"))
                .collect::<String>(),
    ];
    for file in with_times {
        assert_eq!(loss(file, "--period 2"), expected);
    }
}

#[test]
fn two_bare_columns_are_x_and_one_frame() {
    let (Run { u, x, .. }, folder) = (run(), Folder::new());
    folder.write("u", text(&labels(&x[..POINTS]), &u[..POINTS], " "));
    let recording = Recording::open(folder.path("u"), &ReadOptions::default()).unwrap();
    assert_eq!(
        (recording.frames(), recording.points(), recording.period()),
        (1, POINTS, Some(2.0))
    );
}

#[test]
fn ends_that_are_equal_but_flat_or_mirrored_are_two_points() {
    let folder = Folder::new();
    let shapes: [fn(f64) -> f64; 2] =
        [|x| (-60.0 * (x - 0.51).powi(2)).exp(), |x| (std::f64::consts::TAU * x).cos()];
    for shape in shapes {
        folder.write(
            "u",
            npy(
                "<f8",
                false,
                &[16],
                &(0..16).map(|k| shape((f64::from(k) + 0.5) / 16.0)).collect::<Vec<_>>(),
            ),
        );
        assert_eq!(
            Recording::open(folder.path("u"), &ReadOptions::default()).unwrap().points(),
            16
        );
    }
}

#[test]
fn a_part_of_a_file_is_the_file_of_that_part() {
    let u = run().u;
    let part: Vec<f64> = u[3 * POINTS..12 * POINTS].iter().step_by(2).copied().collect();
    let expected = loss(npy("<f8", false, &[9, 12], &part), BARE);
    for file in files() {
        assert_close(loss(file, "--frames 3..12 --coarsen 2"), expected, 1e-12);
    }
}

#[test]
fn a_doubtful_file_is_refused_with_its_cause_and_the_way_out() {
    let Run { u, t, x } = run();
    let whole = ("u", &[FRAMES, POINTS][..], &u[..]);
    let (mut late, mut bent) = (t.clone(), x.clone());
    late[9..].iter_mut().for_each(|time| *time += 0.004);
    bent[5] += 0.01;
    let pack = |arrays: &[Named]| npz(arrays, "<f8", false);
    let refusals = [
        (pack(&[whole, ("v", whole.1, whole.2)]), "", 1, "u (14, 24), v (14, 24) with --variable"),
        (pack(&[whole]), "--variable w", 2, "which has u (14, 24)"),
        (pack(&[whole]), "", 2, "--frame-dt"),
        (pack(&[("u", &[14, 14], &u[..196]), ("t", &[14], &t[..14])]), "", 1, "--axes"),
        (pack(&[whole, ("t", &[FRAMES], &late[..FRAMES])]), "", 1, "t[9] = 3.09"),
        (pack(&[whole, ("x", &[POINTS], &bent[..POINTS])]), "", 1, "x is not evenly spaced"),
        (pack(&[whole, ("x", &[7], &x[..7])]), "", 1, "x has 7 entries"),
        (pack(&[whole]), "--coarsen 5", 2, "use one of 1, 2, 3, 4, 6, 8"),
        (pack(&[whole]), "--frames 3..15", 2, "0..14"),
        (pack(&[whole]), "--frame-dt 0.01 --dt 0.003", 2, "0.0025 does"),
        (matlab(&[whole], 0.01, false), "", 1, "imaginary parts"),
        (b"1,2,3\n4,5\n".to_vec(), "", 1, "line 2 has 2 numbers"),
        (b"t,a,b,c\n0,1,2,3\n1,4,n/a,6\n".to_vec(), "", 1, "line 3 has 'n/a' in column 3"),
        (b"n/a,1,4,2,8,5\n1,2,3,4,5,6\n".to_vec(), "", 1, "line 1 has 'n/a' in column 1"),
        (b"1,2,3\n#DIV/0!,5,6\n7,8,9\n".to_vec(), "", 1, "line 2 has '#DIV/0!' in column 1"),
        (b"x,p,v\n0,1,2\n1,4,3\n2,0,1\n".to_vec(), "", 1, "keep x and one of them"),
        (b"t,x,u\n0,0,1\n0,1,2\n1,1,2\n".to_vec(), "", 1, "no row for t = 1 and x = 0"),
        (vec![0; 99], "", 1, "format is unknown"),
        (matlab(&[("u", &[1 << 30, 1], &[0.0])], 0.0, true), "", 1, "above the limit"),
    ];
    let folder = Folder::new();
    for (file, flags, status, words) in refusals {
        folder.write("u", file);
        folder.refuses(&format!("{CALL} {flags}"), status, words);
    }
    folder.refuses("train --coarsen 2 -o m", 2, "no file of data");
}

#[test]
fn a_truncated_binary_file_is_refused() {
    let folder = Folder::new();
    for file in &files()[..8] {
        for share in [0.1, 0.5, 0.9] {
            folder.write("u", &file[..(share * file.len() as f64) as usize]);
            assert!(Recording::open(folder.path("u"), &ReadOptions::default()).is_err());
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_mutated_file_is_read_or_refused_without_a_panic(seed in 0..u64::MAX / 2) {
        let folder = Folder::new();
        let stored = fixtures().read_dir().unwrap().map(|entry| std::fs::read(entry.unwrap().path()).unwrap());
        let data = files().into_iter().chain(stored).map(|file| ("u", file));
        let gradients = [&b",w1,w2\n0,1,2\n1,3,4\n2,5,6\n"[..], br#"{"w1": [1, 2, 3], "w2": [4, 5, 6]}"#];
        for (name, file) in data.chain(gradients.map(|file| ("gradient", file.to_vec()))) {
            folder.write(name, mutated(&file, seed));
            prop_assert!(is_read_or_refused(&folder.path(name)));
        }
    }

    #[test]
    fn any_matrix_comes_back_from_each_format_that_we_parse(frames in 6..12usize, points in 13..20usize) {
        let run = Run::new(frames, points);
        let (shape, columns) = ([frames, points], transposed(&run.u, points));
        let words = [1000, frames as u32, points as u32, 0, 2].map(u32::to_be_bytes).concat();
        let numbers = columns.iter().flat_map(|value| value.to_be_bytes());
        let head = format!("# name: u\n# type: matrix\n# ndims: 2\n {frames} {points}\n");
        let files = [
            words.into_iter().chain(*b"u\0").chain(numbers).collect(),
            matlab(&[("u", &shape, &run.u)], 0.0, points % 2 == 0),
            (head + &text(&vec![String::new(); columns.len()], &columns, "")).into(),
            text(&vec![String::new(); frames], &run.u, ";").into(),
            npy(">f8", true, &shape, &columns),
        ];
        let (folder, mut options) = (Folder::new(), ReadOptions::default());
        options.frame_dt = Some(0.01);
        let mut setup = Setup::default();
        (setup.points, setup.width, setup.step) = (points, 3, Step::Dt(0.01));
        let scheme = setup.classical(Classical::Centered).unwrap();
        let loss = |data| {
            let cases = Recording::new(&data, &options).unwrap().into();
            GradientCheck::new(&scheme, &cases, 2).unwrap().loss
        };
        let expected = loss(Data::array(&shape, run.u.clone()));
        for file in files {
            folder.write("u", file);
            prop_assert_eq!(loss(folder.path("u").into()), expected);
        }
    }
}
