//! Mistakes that are made in candle's autograd or in the numbers, and the names that `gradcheck` gives them.

use candle_core::{Device, Result, Tensor, Var};
use serde_json::Value;

use crate::harness::*;

/// The gradient of a dumped case by autograd, with one mistake in the graph.
fn gradient(case: &Value, mistake: &str) -> Result<Vec<f64>> {
    let frames: Vec<Vec<Vec<f64>>> = serde_json::from_value(case["frames"].clone()).unwrap();
    let frames = Tensor::new(frames, &Device::Cpu)?.transpose(0, 1)?.contiguous()?;
    let [c, nu, h, dt] = ["speed", "diffusivity", "spacing", "dt"].map(|key| number(&case[key]));
    let [w1, w2] = ["w1", "w2"].map(|key| Var::new(numbers(&case[key]), &Device::Cpu).unwrap());
    let w = ((&*w1 * (-c * dt / h))? + (&*w2 * (nu * dt / (h * h)))?)?;
    let (mut alpha, offsets) = (numbers(&case["alpha"]), numbers(&case["offsets"]));
    if mistake == "alpha_swapped" {
        alpha.reverse();
    }
    let apply = |w: &Tensor, u: &Tensor, way: f64| {
        let mut terms = offsets.iter().enumerate();
        terms.try_fold(u.zeros_like()?, |sum, (k, j)| {
            sum + u.roll((-way * j) as i32, 1)?.broadcast_mul(&w.get(k)?)?
        })
    };
    // The value of `value`, with the gradient of `slope`.
    let with_slope = |value: Tensor, slope: Tensor| value.detach() + (&slope - slope.detach())?;

    let (given, count) = (alpha.len(), frames.dim(0)?);
    let mut u = (0..given).map(|t| frames.get(t)).collect::<Result<Vec<_>>>()?;
    let mut loss = Tensor::new(0f64, &Device::Cpu)?;
    for t in given - 1..count - 1 {
        let read = |t: usize| match mistake {
            "teacher_forcing" => frames.get(t),
            "detached" => Ok(u[t].detach()),
            _ => Ok(u[t].clone()),
        };
        let mut next = read(t)?;
        for (back, alpha) in alpha.iter().enumerate() {
            let (old, fixed) = (read(t - back)?, w.detach());
            let right = apply(&w, &old, 1.0)?;
            let rate = match mistake {
                "convolution" => apply(&w, &old, -1.0)?,
                "detached_rate" => apply(&w, &old.detach(), 1.0)?,
                "no_history" if back > 0 => apply(&w, &old.detach(), 1.0)?,
                "off_by_one" if t + 1 == given => right.detach(),
                "no_transpose" => with_slope(
                    right,
                    (apply(&w, &old.detach(), 1.0)? + apply(&fixed, &old, -1.0)?)?,
                )?,
                "true_frames" => with_slope(
                    right,
                    (apply(&w, &frames.get(t - back)?, 1.0)? + apply(&fixed, &old, 1.0)?)?,
                )?,
                _ => right,
            };
            next = (next + (rate * *alpha)?)?;
        }
        if mistake != "last_frame_only" || t + 2 == count {
            loss = (loss + ((&next - frames.get(t + 1)?)?.sqr()?.sum_all()? * 0.5)?)?;
        }
        u.push(next);
    }
    let store = loss.backward()?;
    Ok([store.get(&w1).unwrap().to_vec1()?, store.get(&w2).unwrap().to_vec1()?].concat())
}

fn judged(folder: &Folder, flags: &str, gradient: &[f64]) -> Value {
    folder.write("mine", commas(gradient));
    let outcome = folder.run(&format!("gradcheck {flags} --against mine --json"));
    assert_eq!(outcome.status, 1, "{}", outcome.stderr);
    serde_json::from_str::<Value>(&outcome.stdout).unwrap()["against"].take()
}

fn changed(gradient: &[f64], change: impl Fn(usize, f64) -> f64) -> Vec<f64> {
    gradient.iter().enumerate().map(|(entry, &slope)| change(entry, slope)).collect()
}

#[test]
fn each_mistake_gets_its_own_name() {
    let folder = Folder::new();
    for flags in [
        "-N 24 -n 3 -T 2 -Q 4 --nu 0.01",
        "-N 20 -n 5 -T 3 -Q 5 --nu 0.003 --speed -2 --integrator ab3 --stencil upwind --cfl 0.2",
    ] {
        folder.ok(&format!("gradcheck {flags} --dump case.json"));
        let case: Value = serde_json::from_slice(&folder.read("case.json")).unwrap();
        let (right, width) = (gradient(&case, "").unwrap(), numbers(&case["w1"]).len());
        let [h, dt] = ["spacing", "dt"].map(|key| number(&case[key]));
        let size = ["unroll", "points"].map(|key| number(&case[key])).iter().product::<f64>();
        let in_the_graph = "convolution no_transpose no_history off_by_one detached detached_rate true_frames teacher_forcing last_frame_only alpha_swapped";
        let all =
            in_the_graph.split(' ').map(|name| (name, gradient(&case, name).unwrap())).chain([
                ("twice", changed(&right, |_, it| 2.0 * it)),
                ("mean", changed(&right, |_, it| 2.0 * it / size)),
                ("negated", changed(&right, |_, it| -it)),
                ("no_dt", changed(&right, |_, it| it / dt)),
                ("sign_of_w1", changed(&right, |k, it| if k < width { -it } else { it })),
                ("h_for_h2", changed(&right, |k, it| if k < width { it } else { h * it })),
                (
                    "reversed_offsets",
                    changed(&right, |k, _| right[k / width * width + width - 1 - k % width]),
                ),
                ("swapped", changed(&right, |k, _| right[(k + width) % (2 * width)])),
                ("float32", changed(&right, |_, it| f64::from(it as f32))),
                ("rounded", changed(&right, |_, it| format!("{it:.4e}").parse().unwrap())),
            ]);
        for (name, wrong) in all {
            assert_eq!(judged(&folder, flags, &wrong)["mistake"], name, "{flags}");
        }
    }
}

#[test]
fn what_no_mistake_reproduces_is_told_block_by_block() {
    let (folder, flags) = (Folder::new(), "-N 24 -n 3 -T 2 --nu 0.01");
    let right = numbers(&folder.json(&format!("gradcheck {flags}"))["gradients"]["autograd"]);
    let against =
        judged(&folder, flags, &changed(&right, |k, it| if k < 3 { it } else { 7.0 * it }));
    assert!(against["mistake"].is_null() && against["blocks"][0]["passed"] == true);
    assert_close(number(&against["blocks"][1]["factor"]), 7.0, 1e-12);
    assert!(
        folder
            .run(&format!("gradcheck {flags} --against mine"))
            .stdout
            .contains("w1 agrees; w2 is 7 times ours")
    );

    // An error as small as single precision's is not put down to that.
    let against = judged(&folder, flags, &changed(&right, |k, it| it * (1.0 + 1e-8 * k as f64)));
    assert!(against["mistake"].is_null() && against["blocks"][1]["factor"].is_null());
}

#[test]
fn mistakes_that_give_the_same_numbers_are_all_listed_and_none_is_named() {
    let (folder, flags) = (Folder::new(), "-N 24 -n 3 -T 2 --nu 0.01 --period 24 --dt 0.5");
    let right = numbers(&folder.json(&format!("gradcheck {flags}"))["gradients"]["autograd"]);
    let against = judged(&folder, flags, &changed(&right, |_, it| 2.0 * it));
    assert!(against["mistake"].is_null());
    assert_eq!(against["possible_mistakes"], serde_json::json!(["no_dt", "twice"]));
}

#[test]
fn a_table_that_is_given_by_columns_is_recognised() {
    let (folder, flags) = (Folder::new(), "--kind transport -n 7 -Q 2");
    let right = numbers(&folder.json(&format!("gradcheck {flags}"))["gradients"]["autograd"]);
    assert_eq!(
        judged(&folder, flags, &changed(&right, |k, _| right[k % 5 * 3 + k / 5]))["mistake"],
        "transposed"
    );
}
