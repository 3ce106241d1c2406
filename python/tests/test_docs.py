"""What the docs say of Python and of exponax."""

import re
import runpy
from pathlib import Path

import exponax
import jax
import numpy as np
import pytest

import stencilfit

ROOT = Path(__file__).parents[2]
MANUAL = [ROOT / "README.md", ROOT / "models/README.md", *sorted(ROOT.glob("docs/*.md"))]
PYTHON_PAGES = [page for page in MANUAL if "```python" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", PYTHON_PAGES, ids=lambda page: page.name)
def test_the_python_in_a_page_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_each_call_gives_the_result_and_the_attributes_in_the_table_of_calls():
    model = stencilfit.train(points=16, width=3)
    gradient = stencilfit.gradcheck(model=model).gradients.autograd
    results = {
        "train": model,
        "simulate": stencilfit.simulate(model),
        "compare": stencilfit.compare(model),
        "gradcheck": stencilfit.gradcheck(against=gradient, model=model),
    }
    page = (ROOT / "docs/python.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+).* \| `([A-Z]\w+)`(.*)", page, re.MULTILINE)
    assert [call for call, _, _ in rows] == list(results)
    for call, kind, rest in rows:
        assert type(results[call]) is getattr(stencilfit, kind)
        # The table names a call, a keyword and what only waves have among the attributes.
        attributes = set(re.findall(r"`(\w+)`", rest)) - {"train", "every", "traces"}
        assert attributes | {"notes"} <= set(dir(results[call]))
    assert model.spacing == 1 / 16
    arrays = [model.weight, model.losses, results["simulate"].u, results["gradcheck"].weights]
    assert all(type(array) is np.ndarray and array.dtype == float for array in arrays)


def test_a_number_that_is_null_in_json_stays_infinite():
    flux = stencilfit.new(kind="transport")
    assert flux.evaluation.points_per_wavelength.tolist() == [6, np.inf]


def test_jax_steps_a_model_of_exponax_frames_as_simulate_does(root):
    example = runpy.run_path(str(root / "examples/python/from_exponax.py"))
    model, unseen, final = example["model"], example["unseen"], example["final"]
    assert (
        np.abs(stencilfit.simulate(model, initial=unseen[0], until=3).u[-1] - final).max() < 1e-11
    )
    assert np.abs(final - unseen[-1]).max() < 0.01


@pytest.mark.parametrize(
    ("stepper", "theirs", "ours"),
    [
        ("Dispersion", {"dispersivity": 0.3}, {"dispersivity": -0.3}),
        ("HyperDiffusion", {"hyper_diffusivity": 0.2}, {"hyperdiffusivity": 0.2}),
        (
            "Burgers",
            {"convection_scale": 2, "diffusivity": 0.3},
            {"nonlinearity": 2, "diffusivity": 0.3},
        ),
        (
            "KortewegDeVries",
            {"diffusivity": 0.1},
            {"nonlinearity": -6, "dispersivity": 1, "diffusivity": 0.1, "hyperdiffusivity": 0.01},
        ),
        (
            "KuramotoSivashinskyConservative",
            {"convection_scale": 2, "second_order_scale": 0.1, "fourth_order_scale": 0.5},
            {"nonlinearity": 2, "diffusivity": -0.1, "hyperdiffusivity": 0.5},
        ),
    ],
)
def test_the_table_of_exponax_coefficients_holds(stepper, theirs, ours):
    x = 2 * np.pi * np.arange(48) / 48
    with jax.enable_x64():
        step = getattr(exponax.stepper, stepper)(1, 12.0, 48, 1e-4, **theirs)
        frames = exponax.rollout(step, 10, include_init=True)(np.sin(x + np.cos(x))[None])
    model = stencilfit.new(
        stencil="centered", width=15, points=48, period=12, dt=1e-4, integrator="rk4", **ours
    )
    change = np.abs(np.subtract(frames[-1], frames[0])).max()
    assert stencilfit.simulate(model, reference=frames).max_error < 2e-3 * change
