"""A rigid stop, with Newton's coefficient of restitution."""

from fpa.spec.fields import Each
from fpa.spec.laws.law import Effect, Impact, Law, Spring, share
from fpa.spec.laws.walls import WallSpec, walls


class StopSpec(WallSpec):
    """The speed after an impact is `restitution` times that before, and turned back."""

    restitution: Each


def _effect(given: StopSpec, spring: Spring) -> Effect:
    restitution = share(given.restitution, spring, "restitution")
    return Effect(impacts=tuple(Impact(*wall, restitution) for wall in walls(given, spring)))


STOP = Law(effect=_effect, states=("touch_upper", "touch_lower"))
