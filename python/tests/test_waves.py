"""Wave schemes: arrays as media, the stepper in each array library, and a loss in JAX."""

import importlib
import runpy

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import xarray

import stencilfit

RANDOM = np.random.default_rng(0)
SPEED, START = RANDOM.uniform(1, 3, (12, 17)), RANDOM.normal(size=(12, 17))


@pytest.fixture(autouse=True)
def double_precision():
    with jax.enable_x64():
        yield


@pytest.fixture(scope="module")
def wave():
    return stencilfit.train(kind="wave")


@pytest.mark.parametrize("library", ["numpy", "jax.numpy", "torch"])
def test_the_stepper_gives_what_simulate_does_for_each_of_a_batch(wave, library):
    xp = (pytest.importorskip if library == "torch" else importlib.import_module)(library)
    edges = dict(walls="y", periodic="x")
    run = stencilfit.simulate(wave, medium=SPEED, spacing=1, initial=START, until=9, **edges)
    both = wave.stepper(xp)([START, -START], SPEED * run.dt, run.steps, edges=["periodic", "node"])
    assert np.abs(np.asarray(both) - [run.u[-1], -run.u[-1]]).max() < 1e-12


def test_the_gradient_by_the_medium_is_that_of_finite_differences(wave):
    advance, courant = wave.stepper(jnp), 0.3 * SPEED

    def energy(courant):
        return (advance(START, courant, 20, sponge=0.01) ** 2).sum()

    finite = float(energy(courant + 1e-7 * START) - energy(courant - 1e-7 * START)) / 2e-7
    slope = float((jax.jit(jax.grad(energy))(courant) * START).sum())
    assert slope == pytest.approx(finite, rel=1e-6)


def test_a_medium_that_is_too_fast_is_refused(wave):
    with pytest.raises(ValueError, match="proved for a courant up to"):
        wave.stepper(np)(START, 0.34 * SPEED, 1)
    assert jnp.isnan(jax.jit(lambda it: wave.stepper(jnp)(START, it, 1))(0.34 * SPEED)).all()


def test_the_loss_of_a_dump_in_jax_passes_gradcheck_and_trains_as_the_built_in_one(wave):
    def loss(weights, case):
        rings = 4 * (np.sin(case.thetas[..., None] * np.arange(1, 5) / 2) ** 2).sum(1)
        first, second = rings @ weights[:4], rings[:, :2] @ weights[4:]
        turn = 2 * jnp.arcsin(jnp.sqrt(case.squares * first * (1 - case.squares * second)) / 2)
        steps = np.arange(1, case.unroll + 1)[:, None]
        phases = (4 * jnp.sin(steps * (turn - case.turns) / 2) ** 2).mean(0)
        return case.powers @ (phases + (1 - case.squares * second - case.gains) ** 2)

    check = stencilfit.gradcheck(lambda w, case: jax.grad(loss)(w, case), model=wave, unroll=440)
    start = stencilfit.new(kind="wave")
    own = stencilfit.train(
        loss=jax.jit(jax.value_and_grad(lambda w: loss(w, check.case))), init=start
    )
    assert check and own.stability.certified
    assert own.training.loss == pytest.approx(wave.training.loss, rel=0.1)


def test_an_xarray_medium_gives_its_coordinates_to_the_frames(wave):
    z, x = ((name, 20.0 * np.arange(n), {"units": "m"}) for name, n in (("z", 12), ("x", 17)))
    medium = xarray.DataArray(SPEED, {"z": z, "x": x}, attrs={"units": "km/s"})
    run = stencilfit.simulate(wave, medium=medium, receivers=[[40, 100]], until=0.3, sponge=3)
    frames = run.to_xarray()
    assert run.dt == pytest.approx(wave.cfl * 20 / SPEED.max() / 1000)
    assert run.traces.shape == (run.steps + 1, 1) and frames.dims == ("time", "z", "x")
    assert run.traces[-1, 0] == frames.sel(x=40, z=100)[-1] != 0


def test_a_bare_start_has_the_axes_of_its_medium_and_the_top_is_where_the_file_says(wave):
    speed, start, places = SPEED[:, :12], START[:, :12], 0.5 + np.arange(12)
    coordinates = {"x": places, "z": ("z", places, {"positive": "up"})}
    medium, shot = xarray.DataArray(speed.T, coordinates), dict(until=2, free_surface=True)
    turned = stencilfit.simulate(wave, medium=medium, initial=start.T, **shot)
    flipped = stencilfit.simulate(wave, medium=speed[::-1], initial=start[::-1], period=12, **shot)
    assert np.abs(turned.u[-1] - flipped.u[-1, ::-1]).max() < 1e-12


def test_an_exported_shot_refuses_a_source_on_a_surface_and_warns_of_other_waves(wave, tmp_path):
    wave.export(tmp_path / "scheme.py")
    shot = runpy.run_path(str(tmp_path / "scheme.py"))["shot"]
    for origin in 0, 0.5:
        with pytest.raises(ValueError, match="on a free surface"):
            shot(SPEED, 1, 1 / 7, (5, 0), [(3, 3)], 1, "wall", origin)
    with pytest.warns(UserWarning, match="made for 7 points"):
        shot(SPEED, 1, 1 / 4, (5, 5), [(3, 3)], 1, "wall")
