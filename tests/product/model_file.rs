use std::collections::HashMap;

use candle_core::{DType, Device, Tensor};
use serde_json::{Value, json};

use crate::harness::*;

type Tensors = HashMap<String, Tensor>;

/// Writes a model as another program would, after `edit` has changed it.
pub fn write_model(folder: &Folder, edit: impl FnOnce(&mut Value, &mut Tensors)) {
    let mut metadata = json!({
        "format": 1,
        "equation": {"speed": -2.0, "diffusivity": 0.5, "nonlinearity": 0.0},
        "grid": {"points": 16, "period": 8.0},
        "integrator": "ab2",
        "dt": 0.01,
    });
    let mut tensors = Tensors::from([
        ("w1".into(), vector(&[0.0, -1.0, 1.0])),
        ("w2".into(), vector(&[1.0, -2.0, 1.0])),
        ("weight".into(), vector(&[2.0, -8.0, 6.0]).reshape((1, 1, 3)).unwrap()),
        ("alpha".into(), vector(&[1.5, -0.5])),
    ]);
    edit(&mut metadata, &mut tensors);
    let keys = HashMap::from([("stencilfit".to_owned(), metadata.to_string())]);
    folder.write("m", safetensors::serialize(&tensors, Some(keys)).unwrap());
}

pub fn vector(values: &[f64]) -> Tensor {
    Tensor::new(values, &Device::Cpu).unwrap()
}

#[test]
fn candle_alone_reads_the_combined_weight() {
    let folder = Folder::new();
    folder.ok("new --w1 0,-1,1 --w2 1,-2,1 --speed -2 --nu 0.5 -N 16 --period 8 --dt 0.01 -o m");
    let tensors = candle_core::safetensors::load(folder.path("m"), &Device::Cpu).unwrap();
    assert_eq!(tensors["weight"].to_vec3::<f64>().unwrap(), [[[2.0, -8.0, 6.0]]]);
    assert_eq!(tensors["alpha"].to_vec1::<f64>().unwrap(), [1.5, -0.5]);
}

#[test]
fn unknown_keys_are_ignored_and_alpha_defines_the_step() {
    let folder = Folder::new();
    write_model(&folder, |metadata, tensors| {
        (metadata["comment"], metadata["training"]) = (json!("mine"), json!({"by": "hand"}));
        tensors.insert("alpha".into(), vector(&[0.5, 0.25, 0.25]));
        tensors.insert("bias".into(), vector(&[1.0]));
    });
    let inspected = folder.json("inspect m");
    assert_eq!(
        (&inspected["alpha"], &inspected["training"]),
        (&json!([0.5, 0.25, 0.25]), &Value::Null)
    );
}

#[test]
fn a_model_that_could_be_misread_is_refused() {
    let folder = Folder::new();
    let changes = [
        ("format", json!(3), "it has format 3"),
        ("format", json!(2), "it has no kind"),
        (
            "equation",
            json!({"speed": 1, "diffusivity": 0, "dispersion": 1}),
            "unknown field `dispersion`",
        ),
        (
            "grid",
            json!({"points": 16, "period": 8, "boundary": "wall"}),
            "unknown field `boundary`",
        ),
        ("grid", json!({"points": 1u64 << 40, "period": 8}), "outside the limits"),
        ("dt", json!(-1), "dt -1 is not positive"),
        ("integrator", json!("rk4"), "no multistep method"),
    ];
    for (key, value, words) in changes {
        write_model(&folder, |metadata, _| metadata[key] = value);
        folder.refuses("inspect m", 1, words);
    }
    let tensors = [
        ("w1", vector(&[0.0, -1.0, 1.000001]), "only some of them were edited"),
        ("w1", vector(&[0.0, f64::NAN, 1.0]), "not a finite number"),
        ("w2", vector(&[1.0, -2.0, 1.0]).to_dtype(DType::F32).unwrap(), "a model holds F64"),
        ("weight", vector(&[2.0, -8.0, 6.0]), "wrong shape"),
        ("alpha", vector(&[1.0; 6]), "one to five"),
    ];
    for (name, tensor, words) in tensors {
        write_model(&folder, |_, tensors| drop(tensors.insert(name.into(), tensor)));
        folder.refuses("simulate m", 1, words);
    }
}

#[test]
fn truncated_and_foreign_files_are_refused() {
    let folder = Folder::new();
    folder.ok("new -o whole");
    let whole = folder.read("whole");
    for length in [0, 5, 100, whole.len() - 1] {
        folder.write("m", &whole[..length]);
        folder.refuses("inspect m", 1, "truncated");
    }
    vector(&[1.0]).save_safetensors("w1", folder.path("m")).unwrap();
    folder.refuses("inspect m", 1, "not a stencilfit model");
    folder.write("m", "offset,w1,w2\n-1,0,1\n");
    folder.refuses("gradcheck --model m", 1, "not a stencilfit model");
    folder.refuses("inspect absent", 1, "cannot read absent");
}
