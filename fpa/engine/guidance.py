"""What solvers may ask of a guide: cheap equations that stand in for a Python model."""

from typing import Protocol, runtime_checkable

from fpa.engine.base import Engine, Peaks
from fpa.model.arrays import Floats
from fpa.model.model import Model


@runtime_checkable
class Guide(Engine, Protocol):
    @property
    def fitted_values(self) -> dict[str, float]:
        """Of the free parameters of the user's own guide."""

    def for_model(self, model: Model) -> "Guide":
        """The same equations against the criteria of this model."""


class Apprentice(Protocol):
    """Calls the model, remembers its responses, and fits guides to them."""

    def watch_quietly(self, u: Floats) -> None:
        """Paths whose loads it scales down, until the model is about linear on them."""

    def watch(self, u: Floats) -> Peaks: ...

    def fitted(self) -> Guide:
        """To the latest calls. Each fit goes on from the one before, with more freedom."""
