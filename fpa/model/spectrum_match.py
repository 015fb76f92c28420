"""How a ground motion's response spectrum compares with the one that it was fitted to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fpa.model.arrays import Floats

BAND = (0.1, 3.0)  # seconds: the periods of most buildings
TOLERANCE = 0.05  # of the target
RECORD_FACTOR = 1.5  # about two standard deviations of one record's spectrum about the median
PERCENTILES = (16, 50, 84)


@dataclass(frozen=True, eq=False)
class SpectrumMatch:
    """Pseudo-accelerations, with random factors at their medians."""

    input: str
    damping: float
    band: tuple[float, float]  # the periods that were to be matched; the others count less
    periods: Floats
    target: Floats
    simulated: Floats  # a row for each of the PERCENTILES
    is_of_record: bool = False  # the target is then one jagged sample, and no median

    @property
    def misfit(self) -> Floats:
        return np.asarray(self.simulated[1] / self.target - 1)

    @property
    def worst(self) -> tuple[float, float]:
        """The period within the band that is matched worst, and its misfit."""
        inside = (self.periods >= self.band[0]) & (self.periods <= self.band[1])
        index = np.argmax(np.abs(self.misfit) * inside)
        return float(self.periods[index]), float(self.misfit[index])

    def as_details(self) -> dict[str, Any]:
        return {
            "input": self.input,
            "fitted_to": "record" if self.is_of_record else "spectrum",
            "damping": self.damping,
            "band": list(self.band),
            "largest_misfit": self.worst[1],
            "periods": self.periods.tolist(),
            "target": self.target.tolist(),
            **dict(zip(("p16", "median", "p84"), self.simulated.tolist(), strict=True)),
        }

    def warnings_for(self, period: float) -> tuple[str, ...]:
        """For a system with this longest period."""
        misfit = np.interp(period, self.periods, self.misfit, left=np.inf, right=np.inf)
        if self.is_of_record:
            if np.isinf(misfit) or 1 / RECORD_FACTOR <= 1 + misfit <= RECORD_FACTOR:
                return ()
            return (
                f"At the system's longest period, {period:.3g} s, the median response to "
                f"'{self.input}' is {1 + misfit:.2g} times that to its record. The model may not "
                "stand for that earthquake: compare the spectra with `fpa report`.",
            )
        if self.band[0] <= period <= self.band[1] or abs(misfit) <= TOLERANCE:
            return ()
        return (
            f"The system's longest period, {period:.3g} s, lies outside the {self.band[0]:g} to "
            f"{self.band[1]:g} s in which '{self.input}' is matched to its response spectrum. "
            "Widen `periods`.",
        )
