"""Learns stencils, fluxes and wave schemes through their time stepper, and proves them stable.

Each function is a command of `stencilfit`, whose flags are its keywords.

>>> model = train(dt_factor=1.1)
>>> model.stability.certified
True
"""

from . import _native
from ._advice import Advice
from ._calls import compare, gradcheck, load, new, repair, simulate, train
from ._native import NoSchemeError
from ._results import Comparison, GradientCheck, Model, Record, Simulation

__all__ = [
    "Advice",
    "Comparison",
    "GradientCheck",
    "Model",
    "NoSchemeError",
    "Record",
    "Simulation",
    "compare",
    "gradcheck",
    "load",
    "new",
    "repair",
    "simulate",
    "train",
]
__version__: str = _native.VERSION

# Pickles then name no private module.
for _name in __all__:
    globals()[_name].__module__ = __name__
