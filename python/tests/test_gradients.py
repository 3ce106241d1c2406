"""Judging other people's gradients."""

import runpy

import jax
import numpy as np
import pytest

import stencilfit


def test_a_jax_gradient_passes_and_a_slip_in_it_is_found(root):
    example = runpy.run_path(str(root / "examples/python/jax_gradient.py"))
    model, gradient, check = example["model"], jax.grad(example["loss"]), example["check"]
    assert check and check.weights[check.against.entries].size == 0

    slipped = stencilfit.gradcheck(lambda w: gradient(w).at[3].multiply(1.001), model=model)
    assert not slipped and slipped.against.entries.tolist() == [3]
    assert slipped.entries[3] in repr(slipped)
    assert not stencilfit.gradcheck(lambda w: gradient(w).astype("float32"), model=model)
    assert stencilfit.gradcheck(gradient(check.weights), model=model)


def test_the_gradient_of_a_flux_follows_from_its_case():
    def gradient(weights, case):
        def loss(weights):
            c, theta = case.courants[:, None], case.thetas
            powers = c ** np.arange(case.table.shape[1])
            r = powers @ weights.reshape(case.table.shape).T
            face = (np.exp(1j * theta) - 1) * (r @ np.exp(1j * np.outer(case.offsets, theta)))
            g = 1 - c * (1 - np.exp(-1j * theta)) * (1 + (1 - c) * face)
            errors = [g**q - np.exp(-1j * q * c * theta) for q in range(1, case.unroll + 1)]
            return sum(((it.real**2 + it.imag**2) / c**2).sum() for it in errors) / 2

        with jax.enable_x64():
            return jax.grad(loss)(jax.numpy.asarray(weights))

    assert stencilfit.gradcheck(gradient, kind="transport", width=5, unroll=3).against.passed


def test_what_a_function_raises_is_passed_on():
    with pytest.raises(ZeroDivisionError):
        stencilfit.gradcheck(lambda weights: 1 / 0)


def test_a_gradient_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="22"):
        stencilfit.gradcheck(lambda weights: weights[:5])


def test_a_loss_in_place_of_its_gradient_is_refused():
    with pytest.raises(TypeError, match="jax.grad"):
        stencilfit.gradcheck(lambda weights: weights.sum())


def test_a_function_of_the_case_is_followed_to_the_fewest_steps_that_go_wrong():
    model = stencilfit.new(stencil="upwind-1", width=3, integrator="ab1", nu=0.002, cfl=0.2)
    advance = model.stepper(jax.numpy)

    def gradient(weights, case, kept=8):
        def loss(weights):
            u, total = case.frames[:, 0], 0
            for step in range(1, case.unroll + 1):
                u = advance(u if step <= kept else jax.lax.stop_gradient(u), 1, weights)
                total += ((u - case.frames[:, step]) ** 2).sum() / 2
            return total

        with jax.enable_x64():
            return jax.grad(loss)(weights)

    late = stencilfit.gradcheck(gradient, model=model, unroll=12, cases=1)
    assert (late.against.fewest_steps, late.against.mistake) == (9, None)
    assert "unroll = 9" in repr(late) and [it.name for it in late.against.blocks] == ["w1", "w2"]
    cut = stencilfit.gradcheck(lambda w, case: gradient(w, case, 0), model=model, cases=1).against
    assert (cut.fewest_steps, cut.mistake) == (2, "detached")
    fixed = stencilfit.gradcheck(lambda w, case: np.ones(6), model=model).against
    assert fixed.fewest_steps is None
