"""Making, storing and running models."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import load

import stencilfit

KINDS = [
    ({"dt_factor": 1.1}, "--dt-factor 1.1"),
    ({"points": 32, "width": 5, "ppw": (6, 12), "cfl": 0.4}, "-N 32 -n 5 --ppw 6..12 --cfl 0.4"),
    (
        {"width": 5, "speed_range": [-1, 1], "integrator": "rk4", "symmetric": True},
        "-n 5 --speed-range -1..1 --integrator rk4 --symmetric",
    ),
    (
        {"left": "dirichlet", "right": "outflow", "width": 3, "cfl": 0.3, "points": 20},
        "--left dirichlet --right outflow -n 3 --cfl 0.3 -N 20",
    ),
    (
        {"dispersivity": np.float64(1e-3), "width": np.int32(5), "integrator": "rk4"},
        "--dispersivity 1e-3 -n 5 --integrator rk4",
    ),
    ({"kind": "transport", "width": 7, "ppw": (8, None)}, "--kind transport -n 7 --ppw 8.."),
    (
        {"kind": "monotone", "cases": 4, "unroll": 8, "max_iterations": 8},
        "--kind monotone -T 4 -Q 8 --max-iterations 8",
    ),
]


@pytest.mark.parametrize(("keywords", "flags"), KINDS)
def test_keywords_give_the_bytes_that_flags_do(keywords, flags, command):
    model = stencilfit.train(**keywords)
    assert command(f"train {flags} -o theirs").returncode == 0
    model.save("ours")
    assert bytes(model) == Path("ours").read_bytes() == Path("theirs").read_bytes()
    assert bytes(stencilfit.load("theirs")) == bytes(model)
    assert model.stability.certified and repr(model).startswith("Certified")
    for name, tensor in load(bytes(model)).items():
        assert np.array_equal(np.ravel(getattr(model, name)), tensor.ravel()), name


def test_attributes_are_the_keys_of_the_json(report):
    model = stencilfit.new(w1=np.array([-1, 1, 0]), nu=0, integrator="ab1", cfl=0.5)
    printed = report("new --w1 -1,1,0 --integrator ab1 --cfl 0.5 -o model")
    assert printed.keys() <= vars(model).keys()
    assert model.evaluation.max_error == printed["evaluation"]["max_error"]
    assert model.w1.dtype == np.float64 and model.weight.tolist() == [101, -101, 0]


def test_an_array_trains_as_its_file_does(waves, command):
    np.save("waves.npy", waves)
    command("train --data waves.npy --frame-dt 0.01 -n 5 -o theirs")
    theirs = load(Path("theirs").read_bytes())["w1"]
    named = {"u": waves, "t": 0.01 * np.arange(20), "x": np.arange(32) / 32}
    for data in waves, np.asfortranarray(waves), waves.tolist(), waves[:, :, None], "waves.npy":
        assert np.array_equal(stencilfit.train(data=data, frame_dt=0.01, width=5).w1, theirs)
    model = stencilfit.train(data=named, width=5)
    assert np.array_equal(model.w1, theirs) and "2 cases of 20 frames" in model.notes[0]


def test_a_model_starts_a_training():
    first = stencilfit.train(points=32, width=5, integrator="ab2")
    again = stencilfit.train(points=32, width=5, init=first, method="paper", max_iterations=1)
    assert again.losses[0] == pytest.approx(stencilfit.gradcheck(model=first, decay=4).loss)
    with pytest.raises(ValueError, match="^init is a transport flux"):
        stencilfit.train(init=stencilfit.new(kind="transport"))


def test_upwind_at_cfl_1_shifts_a_frame(waves):
    model = stencilfit.new(stencil="upwind-1", width=3, points=32, integrator="ab1", cfl=1)
    run = stencilfit.simulate(model, initial=waves[0, 0], until=6 / 32, every=2)
    assert np.allclose(run.t, np.arange(4) / 16)
    assert np.allclose(run.u, [np.roll(waves[0, 0], k) for k in (0, 2, 4, 6)])
    ends = stencilfit.simulate(model, initial=waves[0, 0], until=6 / 32)
    assert np.array_equal(ends.u, run.u[[0, -1]])
    for every, steps in (4, [0, 4, 6]), (9, [0, 6]):
        some = stencilfit.simulate(model, initial=waves[0, 0], until=6 / 32, every=every)
        assert (32 * some.t).tolist() == steps and np.array_equal(some.u[-1], run.u[-1])


def test_a_flux_carries_an_array_through_arrays():
    q = np.random.default_rng(0).random((8, 16))
    flow = {"u": np.ones_like(q), "v": np.zeros_like(q)}
    flux = stencilfit.new(kind="monotone")
    run = stencilfit.simulate(flux, flow=flow, initial=q, period=(16, 8), until=3, cfl=1)
    assert run.u.shape == (2, 8, 16) and run.steps == 3
    assert abs(run.u[1].sum() - q.sum()) < 1e-12 and q.min() <= run.min <= run.max <= q.max()
    assert np.corrcoef(run.u[1].ravel(), np.roll(q, 3, axis=1).ravel())[0, 1] > 0.8


def test_compare_names_models_and_gives_the_errors_of_the_command(report):
    model = stencilfit.new(stencil="upwind-3", width=5, integrator="rk3")
    model.save("model")
    comparison = stencilfit.compare({"mine": model})
    errors = [scheme["max_error"] for scheme in report("compare model")["schemes"]]
    assert comparison.schemes[0].name == "mine" and "mine" in repr(comparison)
    assert [it.max_error for it in comparison.schemes if it.stable] == [
        error for error, it in zip(errors, comparison.schemes, strict=True) if it.stable
    ]


def test_export_writes_what_the_command_does(command):
    model = stencilfit.new(stencil="upwind")
    model.save("model")
    model.export("ours.c")
    command("export model -o theirs.c")
    assert Path("ours.c").read_text().replace("ours", "theirs") == Path("theirs.c").read_text()


def test_results_survive_pickling():
    model = stencilfit.new(stencil="upwind")
    assert b"_results" not in pickle.dumps(model)
    copy = pickle.loads(pickle.dumps(model))
    assert (bytes(copy), repr(copy), copy.dt) == (bytes(model), repr(model), model.dt)


def test_a_model_is_its_bytes_and_cannot_be_changed():
    model = stencilfit.new(stencil="upwind")
    assert stencilfit.load(bytes(model)) == model != stencilfit.new(stencil="upwind-1")
    with pytest.raises(AttributeError, match="dt"):
        model.dt = 5
    with pytest.raises(ValueError, match="read-only"):
        model.w1[0] = 0


def test_every_stored_model_loads(root):
    paths = sorted(root.glob("tests/released/stored/*.safetensors"))
    kinds = {stencilfit.load(path).kind for path in paths}
    assert kinds == {"stencil", "transport", "monotone", "wave"}


def test_the_package_installs_the_command():
    script = Path(sys.executable).with_name("stencilfit")
    version = subprocess.run([script, "--version"], capture_output=True, text=True)
    assert version.stdout.split() == ["stencilfit", stencilfit.__version__]
    refusal = subprocess.run(
        [script, "train", "-n", "8", "-o", "m"], capture_output=True, text=True
    )
    assert refusal.returncode == 2 and refusal.stderr.startswith("error: --width 8")


def test_help_has_the_settings_in_words_without_flags():
    assert "dt_factor\n    Time step as a multiple" in stencilfit.train.__doc__
    assert "dt_factor" not in stencilfit.simulate.__doc__
    assert not re.search(r"--[a-z]", stencilfit.train.__doc__ + repr(stencilfit.train()))


def test_what_describes_data_in_train_does_so_in_simulate_and_compare(waves):
    described = dict(period=3, frame_dt=0.01, dt=0.01, points=32, left="periodic", right="periodic")
    model = stencilfit.train(data=waves, speed=3, width=7, **described)
    run = stencilfit.simulate(model, reference=waves, **described)
    assert run.max_error == model.training.data_error.max_error < 1e-3
    assert stencilfit.compare(model, reference=waves, **described).schemes[0].nrmse == run.nrmse
    misplaced = {"u": waves, "x": np.arange(32.0)}
    assert stencilfit.simulate(model, reference=misplaced, **described).max_error == run.max_error
    for name, value in dict(period=2, dt=0.005, points=16, left="outflow").items():
        with pytest.raises(ValueError, match=f"{name} {value} is not the model's"):
            stencilfit.compare(model, reference=waves, **described | {name: value})
