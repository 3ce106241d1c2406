"""What the docs say of Python and of exponax."""

import re
import runpy

import exponax
import jax
import numpy as np
import pytest

import stencilfit


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_in_a_page_runs(page, root):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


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
