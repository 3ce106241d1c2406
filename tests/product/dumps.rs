//! A gradient of the user's, and the dump that it was computed from.

use crate::harness::*;

#[test]
fn a_dump_has_all_the_settings_of_its_check() {
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &[2, 6, 16], &waves([2, 6, 16], 0.02)));
    let problems = [
        "-N 16 -n 5 --speed -2 --nu 0.01 --period 3 --alpha 1.6,-0.6 -Q 3 -T 1 --seed 4",
        "-N 16 -n 3 --nonlinearity 1 --nu 0.05 --integrator rk3 -Q 2 -T 2",
        "--data u.npy --frame-dt 0.02 --substeps 2 -n 3 --integrator ab3 -Q 2",
    ];
    for (problem, dump) in problems.into_iter().flat_map(|it| [(it, "d.npz"), (it, "d.json")]) {
        let first = folder.json(&format!("gradcheck {problem} --dump {dump}"));
        folder.write("g.txt", commas(&numbers(&first["gradients"]["autograd"])));
        for flags in [format!("--from-dump {dump} --against g.txt"), format!("--against {dump}")] {
            let again = folder.json(&format!("gradcheck {flags}"));
            assert_eq!(again["against"]["passed"], true, "{problem} {flags}");
            assert_close(number(&again["loss"]), number(&first["loss"]), 1e-12);
        }
    }
    folder.refuses("gradcheck --from-dump d.npz -Q 4", 2, "--unroll is given");
    folder.refuses("gradcheck --from-dump g.txt", 1, "JSON or npz");
    folder.write("other.json", "{\"speed\": 1}");
    folder.refuses("gradcheck --from-dump other.json", 1, "no dump of gradcheck");
}

#[test]
fn names_in_a_table_say_which_stencil_is_which() {
    let (folder, check) = (Folder::new(), "gradcheck -N 16 -n 3 --nu 0.01 -Q 2 -T 1");
    let gradient = numbers(&folder.json(check)["gradients"]["backprop"]);
    let (w1, w2) = gradient.split_at(3);
    let rows = |row: &dyn Fn(usize) -> String| (0..3).map(|j| row(j) + "\n").collect::<String>();
    let (swapped, indexed) =
        (rows(&|j| commas(&[w2[j], w1[j]])), rows(&|j| commas(&[j as f64, w2[j], w1[j]])));
    let tables = [
        format!("w2,w1\n{swapped}"),
        format!("# dJ/dW2 dJ/dW1\n{swapped}"),
        format!("w2,w1,note\n{}", swapped.replace('\n', ",checked\n")),
        format!("grad w2,grad w1\n{swapped}"),
        format!("w2_0,w2_1,w2_2,w1_0,w1_1,w1_2\n{},{}", commas(w2), commas(w1)),
        format!("j,w1,w2\n{}", rows(&|j| commas(&[1.0 - j as f64, w1[2 - j], w2[2 - j]]))),
        format!("offset,w2,w1\n{indexed}"),
        format!(",w2,w1\n{indexed}"),
        format!("w2: {}\nw1: {}", commas(w2), commas(w1)),
        format!("w2,w1\n{}\n{}", commas(w2), commas(w1)),
        format!("# w1 then w2\n{}\n{}", commas(w1), commas(w2)),
    ];
    for table in tables {
        folder.write("g.csv", &table);
        assert_eq!(folder.run(&format!("{check} --against g.csv")).status, 0, "{table}");
    }
}
