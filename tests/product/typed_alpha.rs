use crate::harness::*;

#[test]
fn the_ocean_models_alpha_has_its_published_limit() {
    let folder = Folder::new();
    let made = folder.json("new --alpha 1.6,-0.6 -n 3 -N 100 -o m");
    assert_close(number(&made["cfl"]), 0.5025, 1e-4);
    assert_eq!(numbers(&folder.json("train --alpha 1.6,-0.6 -n 5 -o m")["alpha"]), [1.6, -0.6]);
    // At ζ = −1 the real axis ends at z = −2/Σ(−1)^l α_l: at −4 here, and at −6 next.
    let heat = folder.json("new --alpha 0.75,0.25 -n 3 -N 100 --speed 0 --nu 1e-4 -o m");
    assert_close(number(&heat["dt"]), 1.0, 1e-3);
    let longer = folder.json("new --alpha 5/9,3/9,1/9 -n 3 -N 100 --speed 0 --nu 1e-4 -o m");
    assert_close(number(&longer["dt"]), 1.5, 1e-3);
}

#[test]
fn an_alpha_that_makes_no_method_is_refused() {
    let cases = [
        ("--alpha 1.6,0.6", "sums to 2.2"),
        ("--alpha 1,0,0,0,0,0", "one to five"),
        ("--alpha 1.6,-0.6 --integrator ab3", "length of ab2, not ab3"),
        ("--alpha 1 --integrator rk4", "not rk4"),
    ];
    for (flags, words) in cases {
        Folder::new().refuses(&format!("new {flags} -o m"), 2, words);
    }
}

#[test]
fn a_learned_alpha_makes_a_symmetric_stencil_stable_where_the_standard_one_cannot() {
    let folder = Folder::new();
    for flags in [
        "--symmetric --cfl 0.3 --integrator ab2",
        "--speed-range -1..1 --integrator ab2",
        "--symmetric --integrator ab5",
    ] {
        folder.refuses(&format!("train -N 32 -n 3 {flags} -o none"), 3, "--learn-alpha");
        let made = folder.json(&format!("train -N 32 -n 3 {flags} --learn-alpha -o m"));
        assert!(made["stability"]["certified"] == true && made["symmetric"] == true, "{flags}");
    }
}

#[test]
fn a_learned_alpha_pays_on_the_smooth_default_cases_too() {
    let folder = Folder::new();
    let loss = |flags: &str| {
        number(
            &folder.json(&format!("train --integrator ab3 --dt-factor 1.1 {flags} -o m"))["training"]
                ["loss"],
        )
    };
    assert!(loss("--learn-alpha") < 0.1 * loss(""));
}
