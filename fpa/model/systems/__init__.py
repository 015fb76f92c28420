"""The `system` block as equations. Each type is the `build` function of its module."""

from importlib import import_module

from fpa.model.equations import Equations
from fpa.model.systems.setting import Setting
from fpa.spec.systems import SystemSpec


def build_system(given: SystemSpec, setting: Setting) -> Equations:
    # Imported on demand, as some need scipy.sparse, which is slow to load.
    system: Equations = import_module(f"{__name__}.{given.type}").build(given, setting)
    return system
