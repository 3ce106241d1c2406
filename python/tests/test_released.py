"""The names that programs may rely on. A release adds to these, and never removes one."""

import inspect

import numpy as np

import stencilfit


def test_the_public_names_are_the_promised_ones():
    assert [name for name in dir(stencilfit) if name[0].isupper()] == (
        "Advice Comparison GradientCheck Model NoSchemeError Record Simulation".split()
    )
    assert set(stencilfit.__all__) == {name for name in dir(stencilfit) if name[0] != "_"}


def test_the_calls_keep_their_leading_parameters():
    leading = {
        stencilfit.train: ["init"],
        stencilfit.load: ["path"],
        stencilfit.simulate: ["model"],
        stencilfit.compare: ["models"],
        stencilfit.gradcheck: ["against", "model"],
        stencilfit.Model.save: ["self", "path"],
        stencilfit.Model.export: ["self", "path"],
    }
    for call, names in leading.items():
        assert list(inspect.signature(call).parameters)[: len(names)] == names


def test_results_keep_what_they_have_beside_the_json():
    model = stencilfit.train(points=16, width=3)
    run = stencilfit.simulate(model, reference=np.random.default_rng(0).random((5, 16)))
    check, flux = stencilfit.gradcheck(model=model), stencilfit.new(kind="transport")
    arrays = [model.weight, model.losses, run.u, run.t, run.frames.max_error, check.weights]
    assert all(type(it) is np.ndarray and it.dtype == float for it in arrays)
    assert flux.evaluation.points_per_wavelength.tolist() == [6, np.inf]
    assert model.spacing == 1 / 16 and bytes(model)
    assert check.entries[0] == "w1[-1]" and type(check.case) is stencilfit.Record
    assert type(run.notes) is list and type(run.notes[0]) is str
    assert type(stencilfit.compare(model).schemes[0]) is stencilfit.Record
