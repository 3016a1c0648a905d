"""Bayesian inference for large crossed mixed effects models.

    fit = crosshatch.fit("y ~ x + (1 + x|user) + (1|item)", frame)
    fit.summary()

Keyword arguments are the flags of the `crosshatch` command, with underscores.
"""

from ._calls import CrosshatchWarning
from ._core import InputError, version
from ._fit import Fit
from ._functions import compare, estimate, fit, load, resume, simulate, sweep
from ._run import Run, Sweep

__version__ = version
__all__ = ["CrosshatchWarning", "Fit", "InputError", "Run", "Sweep", "compare", "estimate", "fit", "load", "resume",
           "simulate", "sweep"]
