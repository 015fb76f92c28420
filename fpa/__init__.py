"""First-passage probabilities of structures under random loads.

The names here are the public API. Each is imported on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fpa.version import __version__ as __version__

if TYPE_CHECKING:
    from fpa.api import load as load
    from fpa.api import open_result as open_result
    from fpa.api import run as run
    from fpa.api import sweep_fragility as sweep_fragility
    from fpa.api import sweep_methods as sweep_methods
    from fpa.api import sweep_parameter as sweep_parameter
    from fpa.api import sweep_thresholds as sweep_thresholds
    from fpa.problem import Problem as Problem
    from fpa.results.errors import ResultFileError as ResultFileError
    from fpa.results.summary import summary as summary
    from fpa.results.types import Answer as Answer
    from fpa.results.types import Result as Result
    from fpa.results.types import Sweep as Sweep
    from fpa.solvers.context import Context as Context
    from fpa.solvers.method import Method as Method
    from fpa.solvers.method import Need as Need
    from fpa.solvers.method import NoAnswer as NoAnswer
    from fpa.solvers.sampling.batch import Batch as Batch
    from fpa.solvers.sampling.sampler import Sampler as Sampler
    from fpa.solvers.sampling.scoring import scored as scored
    from fpa.spec.document import Document as Document
    from fpa.spec.errors import InputError as InputError
    from fpa.spec.fields import Block as Block
    from fpa.study.execution.errors import ClusterError as ClusterError

_MODULES = {
    "api": (
        "load",
        "open_result",
        "run",
        "sweep_fragility",
        "sweep_methods",
        "sweep_parameter",
        "sweep_thresholds",
    ),
    "problem": ("Problem",),
    "results.errors": ("ResultFileError",),
    "results.summary": ("summary",),
    "results.types": ("Answer", "Result", "Sweep"),
    "solvers.context": ("Context",),
    "solvers.method": ("Method", "Need", "NoAnswer"),
    "solvers.sampling.batch": ("Batch",),
    "solvers.sampling.sampler": ("Sampler",),
    "solvers.sampling.scoring": ("scored",),
    "spec.document": ("Document",),
    "spec.errors": ("InputError",),
    "spec.fields": ("Block",),
    "study.execution.errors": ("ClusterError",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name
    __all__ = ["__version__", *_HOMES]

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'fpa' has no attribute '{name}'")
        return getattr(import_module(f"fpa.{_HOMES[name]}"), name)

    def __dir__():
        return sorted(__all__)
