use crate::harness::*;

#[test]
fn a_bad_scheme_is_refused_by_every_command() {
    let folder = Folder::new();
    let cases = [
        ("--width 8", "--width 8 is even, so the stencil has no centre; use 7 or 9"),
        ("--width 11 -N 9", "more than the grid's 9 points"),
        ("--width 33", "use 3 to 31"),
        ("--points 2000001", "use 3 to 2000000"),
        ("--diffusivity -1e-3", "--diffusivity -0.001 is negative"),
        ("--speed 0", "nothing to solve"),
        ("--speed inf", "--speed inf is not a finite number"),
        ("--dt 0", "--dt 0 is not positive"),
        ("--dt NaN", "--dt NaN is not a finite number"),
        ("--dt 1e308", "overflows"),
        ("--dt-factor -1", "--dt-factor -1 is not positive"),
        ("--dt 1 --cfl 1", "cannot be used with"),
        ("--speed 0 --nu 1 --cfl 1", "sets no step"),
        ("--period 1e-200", "use other units"),
        ("--integrator ab6", "ab1, ab2"),
    ];
    for (flags, words) in cases {
        for command in ["train --method paper -o m", "new -o m", "gradcheck --dump d.npz"] {
            folder.refuses(&format!("{command} {flags}"), 2, words);
        }
    }
}

#[test]
fn sizes_beyond_the_limits_are_refused() {
    let folder = Folder::new();
    let cases = [
        ("-Q 0", "use 1 to 1000"),
        ("-Q 1001", "use 1 to 1000"),
        ("-T 1000001", "use 1 to 1000000"),
        ("-T 1000000 -N 100000", "cases × points"),
        ("-Q 1000 -N 1000000", "spectral engine's memory"),
        ("-Q 1000 -N 1000000 --engine physical", "physical engine's graph"),
        ("-Q 1000 -N 100000 --engine stock", "stock engine's graph"),
        ("-T 1000000 --engine physical", "windows × frames"),
    ];
    for (flags, words) in cases {
        folder.refuses(&format!("train --method paper --cfl 0.5 {flags} -o m"), 2, words);
    }
    folder.refuses("gradcheck -Q 1000 -T 200", 2, "delta tables' work");
    folder.ok("new -o m");
    folder.refuses("simulate m --until 1e300", 2, "number of steps");
    folder.refuses("simulate m --until 1e5 -N 1000000 --dt 0.001", 2, "steps × points");
}

#[test]
fn bad_weights_are_refused() {
    let folder = Folder::new();
    let cases = [
        ("--w1 -1,1", "odd number"),
        ("--w1 -1,x,1", "'x' is not a number"),
        ("--w1 -1,1/0,1", "not a finite number"),
        ("--w1 -1,0,1 --w2 0,1,-2,1,0", "pad the shorter"),
        ("--w1 -1,0,1 --nu 1", "--w2 is missing"),
        ("--w1 -1,0,1 -n 5", "--width is 5"),
        ("--stencil centered-3", "even orders"),
        ("--stencil upwind-2 -n 3", "needs a --width of 5"),
    ];
    for (flags, words) in cases {
        folder.refuses(&format!("new {flags} -o m"), 2, words);
    }
}

#[test]
fn outputs_are_checked_before_the_work() {
    let folder = Folder::new();
    folder.refuses("train --method paper -o missing/m", 1, "the folder missing does not exist");
    folder.refuses("train --method paper -o m --log missing/log.csv", 1, "does not exist");
    folder.refuses("train --method paper -o m --log m", 2, "another of this command's files");
    folder.refuses("new -o .", 1, "not an ordinary file");
    folder.refuses("gradcheck --dump case.txt", 2, ".npz or .json");
}

#[test]
fn speeds_too_small_to_check_are_refused() {
    Folder::new().refuses("new --nonlinearity 1e-102 --dt 1 -o m", 2, "other units");
}
