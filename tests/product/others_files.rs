//! Files that other programs wrote, and what they say of their own contents.

use std::io::Write;

use crate::harness::*;
use crate::runs::*;
use crate::writers::*;

fn run() -> Run {
    Run::new(12, 12)
}

#[test]
fn a_square_array_is_read_as_its_file_says() {
    let (files, expected) = (
        [
            ("members3.nc", "--cases 1"),
            ("members4.nc", "--cases 1"),
            ("scales.h5", ""),
            ("growing.h5", "--variable u"),
            ("links.h5", "--variable latest"),
            ("links.h5", "--variable run"),
            ("struct.mat", ""),
            ("version4.mat", ""),
            ("record.npz", ""),
            ("book.xlsx", ""),
            ("book.ods", "--variable run"),
            ("wide.csv", ""),
            ("tidy.csv", ""),
            ("octave.txt", "--axes t,x"),
            ("octave.gz", "--axes x,t,case --cases 1"),
            ("octave.h5", "--axes t,x --frame-dt 0.01"),
            ("title.mat", "--axes t,x --frame-dt 0.01"),
        ],
        run().loss(""),
    );
    for (name, flags) in files {
        let (loss, said) = read(fixture(name), flags);
        assert!(
            (loss / expected - 1.0).abs() < 1e-10 && !said.contains("warning"),
            "{name} {said}"
        );
    }
}

#[test]
fn packed_and_half_precision_values_are_unpacked() {
    // Only a flux sees a constant offset.
    let flux = "--nonlinearity 3";
    for name in ["packed3.nc", "packed4.nc"] {
        assert_close(loss(fixture(name), flux), run().loss(flux), 1e-3);
    }
    assert_close(loss(fixture("half.npy"), BARE), run().loss(""), 1e-2);
    assert_close(loss(fixture("growing.h5"), "--variable half"), run().loss(""), 1e-2);
}

#[test]
fn fill_values_are_refused_and_the_written_frames_can_be_used() {
    for name in ["gaps3.nc", "gaps4.nc"] {
        for variable in ["--variable filled", "--variable flagged"] {
            refused(fixture(name), variable, "missing at case 0, frame 5, point 7");
        }
    }
    let written = run().loss("--frames 0..9");
    for name in ["gaps3.nc", "growing.h5"] {
        refused(fixture(name), "--variable short", "cut short; use --frames 0..9");
        assert_close(loss(fixture(name), "--variable short --frames 0..9"), written, 1e-5);
    }
    let (loss, said) = read(fixture("gaps4.nc"), "--variable short");
    assert!((loss / written - 1.0).abs() < 1e-5 && said.contains("cut short"), "{said}");
}

#[test]
fn a_run_never_takes_the_coordinates_of_another() {
    let (_, said) = read(fixture("links.h5"), "--variable bare/u --frame-dt 0.01");
    assert!(said.contains("has no x") && !said.contains("overrides"), "{said}");
    let (run, mut file) = (run(), hdf5_pure::FileBuilder::new());
    for k in 0..1200 {
        let stretch =
            |values: &[f64]| values.iter().map(|it| it * f64::from(1200 - k)).collect::<Vec<_>>();
        let mut group = file.create_group(&k.to_string());
        group.create_dataset("u").with_f64_data(&run.u[..96]).with_shape(&[8, 12]);
        group.create_dataset("x").with_f64_data(&stretch(&run.x[..12]));
        group.create_dataset("t").with_f64_data(&stretch(&run.t[..8]));
        file.add_group(group.finish());
    }
    assert_close(
        loss(file.finish().unwrap(), "--variable 1199/u"),
        run.loss("--frames 0..8"),
        1e-10,
    );
}

#[test]
fn a_link_to_another_file_is_followed_and_what_is_not_read_is_named() {
    let folder = Folder::new();
    folder.write("u", fixture("external.h5"));
    folder.write("growing.h5", fixture("growing.h5"));
    assert_close(number(&folder.json(CALL)["loss"]), run().loss(""), 1e-10);
    folder.refuses("train --data u -o growing.h5", 2, "may link to");
    assert!(folder.ok(CALL).stderr.contains("not read: lost.h5 (a linked file"));
    for (name, words) in [("struct.mat", "cell (a cell array)"), ("book.ods", "notes (it holds no")]
    {
        assert!(read(fixture(name), "").1.contains(words));
    }
}

#[test]
fn axes_that_are_guessed_get_a_note() {
    let (run, square) = (Run::new(9, 12), run());
    let columns = transposed(&run.u, 12);
    let loose = [
        ("u", &[12, 9][..], &columns[..]),
        ("tspan", &[9], &run.t[..9]),
        ("x_grid", &[12], &run.x[..12]),
    ];
    let (got, said) = read(matlab(&loose, 0.0, false), "");
    assert_close(got, run.loss(""), 1e-10);
    assert!(
        said.contains("taken as (x, t), by the lengths") && said.contains("tspan is taken as t")
    );

    let pdebench = [
        ("tensor", &[1, 12, 12][..], &square.u[..]),
        ("t-coordinate", &[13], &square.t),
        ("x-coordinate", &[12], &square.x[..12]),
    ];
    assert_close(loss(hdf5(&pdebench, false, false), ""), square.loss(""), 1e-10);
}

#[test]
fn a_name_alone_does_not_make_a_coordinate() {
    let run = Run::new(9, 12);
    let (u, steps) = (("u", &[9, 12][..], &run.u[..]), (0..9).map(f64::from).collect::<Vec<_>>());
    let counted = npz(&[u, ("time_list", &[9], &steps)], "<f8", false);
    assert_eq!(loss(counted, "--dt 0.01 --period 2"), run.loss(""));
    let mesh = (run.x[..12].repeat(9), transposed(&run.t[..9].repeat(12), 9));
    let meshed = hdf5(&[u, ("X", u.1, &mesh.0), ("T", u.1, &mesh.1)], false, false);
    assert_close(loss(meshed, ""), run.loss(""), 1e-10);
    assert_close(loss(fixture("decoys3.nc"), ""), self::run().loss(""), 1e-10);
}

#[test]
fn a_second_space_axis_is_refused_unless_its_lines_are_asked_for() {
    refused(fixture("plane3.nc"), "", "second space dimension (y, x)");
    assert_close(loss(fixture("plane3.nc"), "--axes t,case,x"), 2.0 * run().loss(""), 1e-5);
}

#[test]
fn a_changed_byte_fails_the_checksum() {
    // Found by its last four bytes, which do not depend on how a sine is rounded.
    let bytes = run().u[30].to_le_bytes();
    for (name, flags) in [("record.npz", ""), ("growing.h5", "--variable u")] {
        let mut file = fixture(name);
        let at = file.windows(4).position(|it| it == &bytes[4..]).unwrap();
        file[at] ^= 1;
        refused(file, flags, "hecksum");
    }
}

#[test]
fn python_objects_are_named_with_the_line_that_converts_them() {
    refused(fixture("pickled.npy"), "", "allow_pickle=True");
    refused(zipped(&[("model/data.pkl", b"\x80\x02}.")]), "", "torch.load");
    refused(b"\x80\x02\x8a\x0al\xfc\x9cF\xf9 j\xa8P\x19.", "", "torch.load");
    refused(b"\x80\x04\x95\x02\0\0\0\0\0\0\0}.", "", "pickle.load");
}

#[test]
fn a_small_file_that_inflates_past_its_limit_is_refused() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    member.write_all(&[b' '; 1 << 20]).unwrap();
    let row = r#"<table:table-row table:number-rows-repeated="9000"><table:table-cell
        table:number-columns-repeated="9000" office:value="1"/></table:table-row>"#;
    let files = [
        member.finish().unwrap().repeat(129),
        zipped(&[("content.xml", row.as_bytes())]),
        zipped(&[("xl/workbook.xml", &vec![0; 129 << 20])]),
        b"CDF\x01\0\0\0\0\0\0\0\x0a\0\0\0\x01\0\x10\0\0".into(),
        b"# name: t\n# type: range\n0 1e9 1\n".into(),
    ];
    for file in files {
        refused(file, "", "above the limit");
    }
}

#[test]
fn resampling_gives_the_trajectory_of_the_other_grid() {
    let odd = npy("<f8", false, &[9, 31], &Run::new(9, 31).u);
    for points in [8, 12, 40] {
        let got = loss(&odd, &format!("{BARE} --resample {points}"));
        assert_close(got, Run::new(9, points).loss(""), 1e-10);
    }
    let folder = Folder::new();
    folder.write("u", odd);
    let made = folder.json("train --data u --dt 0.01 --nu 1e-3 -n 5 -Q 2 --resample 16 -o m");
    assert!(made["grid"]["points"] == 16 && made["training"]["resample"] == 16);
    folder.refuses("simulate m --reference u", 1, "use --resample 16");
    folder.refuses("simulate m --reference u --resample 2", 2, "use 3 to");
    assert!(number(&folder.json("simulate m --reference u --resample 16")["max_error"]) < 0.1);
}
