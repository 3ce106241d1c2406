"""The names that programs may rely on. A release adds to these, and never removes one."""

import inspect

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
