"""Training on a loss in JAX, and `repair`."""

import runpy
import threading

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import stencilfit

README = dict(integrator="ab2", dt_factor=1.1)
DRAWS = iter(range(1, 9))


@pytest.fixture(autouse=True)
def double_precision():
    with jax.enable_x64():
        yield


@pytest.fixture(scope="module")
def model():
    return stencilfit.train(**README)


def misfit(model, frames):
    """The built-in loss of AB2, on frames as (time, case, x)."""
    advance = model.stepper(jnp)

    def loss(weights):
        run = advance(frames[1], len(frames) - 2, weights, before=frames[:1], every=1)
        return ((run - frames[2:]) ** 2).sum() / 2

    return jax.jit(jax.value_and_grad(loss))


def pulses(model, speed, steps, width):
    x = np.arange(101) / 101 - speed * model.dt * np.arange(steps + 1)[:, None, None]
    return np.exp(np.cos(2 * np.pi * x) / width - 1 / width)


def distance(target):
    return lambda w: (1e-6 + ((w - target) ** 2).sum(), 2 * (w - target))


@pytest.mark.parametrize("init", [None, "upwind-1"])
def test_the_built_in_loss_in_jax_gives_the_built_in_error(model, init):
    frames = stencilfit.gradcheck(decay=8, **README).case.frames.swapaxes(0, 1)
    own = stencilfit.train(loss=misfit(model, frames), init=init, **README)
    assert own.stability.certified
    assert own.training.loss == pytest.approx(model.training.loss, rel=0.05, abs=0)
    assert own.evaluation.max_error < 1.1 * model.evaluation.max_error


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_data_that_a_model_fits_does_it_no_harm(model, dtype):
    loss = misfit(model, pulses(model, 1, 10, 1).astype(dtype).astype(float))
    tuned = stencilfit.train(loss=loss, init=model)
    assert tuned.training.loss == loss(tuned.weights)[0] <= loss(model.weights)[0]
    assert tuned.evaluation.max_error < 1.1 * model.evaluation.max_error


def test_faster_data_gives_the_error_of_training_afresh(model):
    tuned = stencilfit.train(loss=misfit(model, pulses(model, 1.02, 10, 1)), init=model)
    afresh = stencilfit.train(integrator="ab2", dt=model.dt, speed=1.02)
    unseen = dict(reference=pulses(model, 1.02, 500, 0.1)[:, 0], frame_dt=model.dt)
    errors = [stencilfit.simulate(it, **unseen).max_error for it in (tuned, afresh)]
    assert tuned.stability.certified and errors[0] < 1.2 * errors[1] < 1e-3
    assert "speed 1.02" in tuned.notes[0]


def test_a_tuned_model_keeps_its_accuracy_through_other_weights_and_repair(model):
    frames = pulses(model, 1.02, 10, 1)
    tuned = stencilfit.train(loss=misfit(model, frames), init=model)
    cast = stencilfit.repair(tuned.with_weights(tuned.weights.astype("f4")))
    for it in tuned.with_weights(tuned.weights), model.with_weights(tuned.weights), cast:
        assert np.abs(it.stepper(np)(frames[0], 10) - frames[10]).max() < 2e-5


def test_the_loss_is_not_asked_about_an_unstable_start(model):
    start = model.with_weights(1.2 * model.weights)

    def loss(weights):
        assert np.abs(weights - start.weights).max() > 1e-3
        return distance(model.weights)(weights)

    assert stencilfit.train(loss=loss, init=start, max_iterations=5).stability.certified


def test_a_wrong_gradient_is_refused_for_a_limiter_and_for_variables(root, model):
    with pytest.raises(ValueError, match="where its gradient predicts"):
        stencilfit.train(loss=lambda w: (w @ w, -2 * w), init=root / "models/monotone.safetensors")
    with pytest.raises(ValueError, match="where its gradient predicts"):
        stencilfit.train(
            loss=lambda w, v: (w @ w + v @ v, (2 * w, 0 * v)), init=model, variables=[1]
        )


def test_the_example_gains_on_unseen_frames(root):
    example = runpy.run_path(str(root / "examples/python/fine_tune_flux.py"))
    assert example["tuned"].kind == "monotone" and example["after"] < 0.8 * example["before"]


def test_variables_are_trained_too_and_the_loss_runs_on_the_callers_thread(model):
    def loss(weights, own):
        assert threading.current_thread() is threading.main_thread()
        value, slope = distance(model.weights)(weights)
        return value + ((own - [[2, 3]]) ** 2).sum(), (slope, 2 * (own - [[2, 3]]))

    tuned = stencilfit.train(loss=loss, init=model, variables=[[0, 0]])
    assert tuned.variables == pytest.approx(np.array([[2, 3]]), abs=1e-4)


@pytest.mark.parametrize("kind", ["stencil", "transport", "monotone"])
@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        (lambda w: (np.nan, w), ValueError, "the loss is NaN in call 25"),
        (lambda w: (-1.0, w), ValueError, "must not be negative"),
        (lambda w: (1.0, np.nan * w), ValueError, "gradient that is not finite"),
        (lambda w: 1 / 0, ZeroDivisionError, "division"),
        (lambda w: signal(), KeyboardInterrupt, "stop"),
    ],
)
def test_a_loss_that_fails_leaves_the_best_certified_model(root, kind, answer, error, words):
    name = "advection-ab2" if kind == "stencil" else kind
    start, calls = stencilfit.load(root / f"models/{name}.safetensors"), []
    scales = np.geomspace(1, 1e3, len(start.weights))

    def sound(w):
        gap = scales * (w - 0.9 * start.weights)
        return (gap**2).sum(), 2 * scales * gap

    def loss(w):
        calls.append(w)
        return sound(w) if len(calls) < 25 else answer(w)

    with pytest.raises(error, match=words) as raised:
        stencilfit.train(loss=loss, init=start)
    best = raised.value.model
    assert len(calls) == 25 and best.stability.certified and best.training.stop == "cancelled"
    assert sound(best.weights)[0] <= sound(start.weights)[0]


def signal():
    raise KeyboardInterrupt("stop")


@pytest.mark.parametrize(
    ("loss", "error", "words"),
    [
        (lambda w: (np.nan, w), ValueError, "NaN in call 1"),
        (lambda w: (np.inf, w), ValueError, "not finite at the starting weights"),
        (lambda w: (w**2).sum(), TypeError, "value_and_grad"),
        (lambda w: ((w**2).sum(), (2 * w).astype("f4")), TypeError, "jax_enable_x64"),
        (lambda w: ((w**2).sum(), w[:3]), ValueError, "shape"),
        (lambda w: ((w**2).sum(), -2 * w), ValueError, "where its gradient predicts"),
        (lambda w: ((w**2).mean(), 2 * w), ValueError, "where its gradient predicts"),
        (lambda w: ((w**2).sum(), 2 * w[::-1]), ValueError, "where its gradient predicts"),
        (lambda w: ((w**2).sum(), 2 * next(DRAWS) * w), ValueError, "clear the tensor"),
        (lambda w: (1.0, 0 * w), ValueError, "gradient of 0"),
        (lambda w: (next(DRAWS), w), ValueError, "same data"),
    ],
)
def test_a_loss_that_cannot_be_minimised_is_refused(model, loss, error, words):
    with pytest.raises(error, match=words):
        stencilfit.train(loss=loss, init=model)


@pytest.mark.parametrize(
    "settings",
    [
        dict(nonlinearity=1),
        dict(left="dirichlet", right="outflow"),
        dict(unroll=3),
        dict(data=np.eye(20)),
        dict(method="paper"),
        dict(learn_alpha=True),
        dict(exact_degree=2, kind="transport"),
    ],
)
def test_what_a_loss_does_not_serve_is_refused_by_name(settings):
    with pytest.raises(ValueError, match=f"^{next(iter(settings))} "):
        stencilfit.train(loss=distance(0), **settings)


@pytest.mark.parametrize("name", ["advection-ab2", "transport"])
def test_repair_certifies_weights_that_were_changed_elsewhere(root, name):
    start = stencilfit.load(root / f"models/{name}.safetensors")
    assert stencilfit.repair(start) == start
    noise = np.random.default_rng(0).normal(0, 0.02, len(start.weights))
    changed = start.with_weights(start.weights + noise)
    repaired = stencilfit.repair(changed)
    assert not changed.stability.certified and repaired.stability.certified
    assert np.linalg.norm(repaired.weights - changed.weights) < 1.5 * np.linalg.norm(noise)


def test_a_stencil_with_ends_is_not_repaired():
    model = stencilfit.train(left="dirichlet", right="outflow", points=24, width=5)
    with pytest.raises(ValueError, match="only a periodic line"):
        stencilfit.repair(model.with_weights(-model.weights))
