"""The spring laws, which oscillators, storeys and the springs of `matrices` take alike.

To add one, write a module here with its keys and its `Law`, and give it a line below.
"""

from typing import Annotated

from fpa.spec.fields import Block, Each
from fpa.spec.laws.bilinear import BILINEAR, BilinearSpec
from fpa.spec.laws.bouc_wen import BOUC_WEN, BoucWenSpec
from fpa.spec.laws.duffing import DUFFING
from fpa.spec.laws.flag import FLAG, FlagSpec
from fpa.spec.laws.friction import FRICTION
from fpa.spec.laws.gap import GAP, GapSpec
from fpa.spec.laws.law import Law
from fpa.spec.laws.p_delta import P_DELTA
from fpa.spec.laws.peak_oriented import PEAK_ORIENTED, PeakOrientedSpec
from fpa.spec.laws.power_damping import POWER_DAMPING, PowerDampingSpec
from fpa.spec.laws.stop import STOP, StopSpec


class Nonlinearities(Block):
    duffing: Annotated[Each | None, DUFFING] = None
    power_damping: Annotated[PowerDampingSpec | None, POWER_DAMPING] = None
    bouc_wen: Annotated[BoucWenSpec | None, BOUC_WEN] = None
    bilinear: Annotated[BilinearSpec | None, BILINEAR] = None
    flag: Annotated[FlagSpec | None, FLAG] = None
    peak_oriented: Annotated[PeakOrientedSpec | None, PEAK_ORIENTED] = None
    p_delta: Annotated[Each | None, P_DELTA] = None
    friction: Annotated[Each | None, FRICTION] = None
    gap: Annotated[GapSpec | None, GAP] = None
    stop: Annotated[StopSpec | None, STOP] = None

    def laws(self) -> dict[str, Law]:
        """Those that are given, by key."""
        return {
            key: law
            for key, field in type(self).model_fields.items()
            for law in field.metadata
            if isinstance(law, Law) and getattr(self, key) is not None
        }
