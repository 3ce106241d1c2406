"""Errors and advice."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import stencilfit


def test_an_error_has_the_words_of_the_command(command):
    with pytest.raises(ValueError) as caught:
        stencilfit.train(width=8)
    assert command("train --width 8 -o model").stderr == f"error: --{caught.value}\n"


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"widht": 7}, TypeError, "did you mean 'width'"),
        ({"width": 7.5}, ValueError, "width cannot be '7.5'"),
        ({"width": [5, 7]}, ValueError, "give one value"),
        ({"ppw": range(6, 12, 5)}, ValueError, "no step"),
        ({"cfl": float("nan")}, ValueError, "cfl"),
        ({"cfl": 0.5, "dt": 0.1}, ValueError, "cfl"),
        ({"nu": 0.1, "diffusivity": 0.1}, ValueError, "alias `nu`"),
        ({"shape": "bell"}, ValueError, "shape"),
        ({"kind": "transport", "integrator": "rk4"}, ValueError, "integrator"),
        ({"points": 10**9}, ValueError, "points"),
        ({"data": "missing.npy"}, FileNotFoundError, "missing.npy"),
        ({"data": [[1, 2], [3]]}, ValueError, "data is not one array"),
        ({"data": [object()]}, TypeError, "must be an array of numbers"),
        ({"data": 3.0}, TypeError, "an array or a path"),
        ({"left_data": np.sin}, TypeError, "cannot be a function"),
        ({"speed_range": (1, 2, 3)}, ValueError, "two ends"),
        ({"data": np.full((20, 32), np.nan)}, ValueError, "NaN"),
        ({"data": np.ma.masked_greater(np.eye(32), 0)}, ValueError, "NaN"),
        ({"symmetric": True, "integrator": "ab2"}, stencilfit.NoSchemeError, "symmetric"),
    ],
)
def test_bad_settings_are_named(keywords, error, words):
    with pytest.raises(error, match=words):
        stencilfit.train(**keywords)


def test_a_bad_model_is_named():
    Path("text").write_text("no model")
    with pytest.raises(ValueError, match="text"):
        stencilfit.load("text")
    with pytest.raises(TypeError, match="not ndarray"):
        stencilfit.simulate(np.zeros(3))
    with pytest.raises(FileNotFoundError, match="nowhere"):
        stencilfit.new(stencil="upwind").save("nowhere/model")


def test_advice_is_a_warning_at_the_callers_line(command):
    with pytest.warns(stencilfit.Advice) as caught:
        stencilfit.train(width=3, integrator="ab2")
    printed = command("train -n 3 --integrator ab2 -o model").stderr
    assert caught[0].filename == __file__
    assert len(caught) == printed.count("warning:") and str(caught[0].message)[:40] in printed


def test_advice_has_its_kind_and_its_numbers():
    with pytest.warns(stencilfit.Advice) as caught:
        model = stencilfit.train(width=3, integrator="ab2")
    (advice,) = (it.message for it in caught if it.message.kind == "large_error")
    assert advice.details["error"] == model.evaluation.max_error


def test_advice_can_be_made_an_error():
    with warnings.catch_warnings(), pytest.raises(stencilfit.Advice):
        warnings.simplefilter("error")
        stencilfit.train(width=3, integrator="ab2")
