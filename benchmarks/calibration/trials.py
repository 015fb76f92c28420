"""Repeat a problem over seeds, and judge the runs against its reference."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import fpa
from fpa.results.types import Z95

CONFIGS = Path(__file__).parents[2] / "configs"
FOLDERS = (*(Path(__file__).parent / name for name in ("systems", "trust", "mechanics")), CONFIGS)
FIRST_SEED = 1000  # clear of the seeds that tests and development use


@dataclass(frozen=True)
class Case:
    name: str
    settings: tuple[tuple[str, object], ...] = ()

    def document(self, seed: int = 0) -> fpa.Document:
        folder = next(each for each in FOLDERS if (each / f"{self.name}.yaml").exists())
        return fpa.load(folder / f"{self.name}.yaml", {**dict(self.settings), "solver.seed": seed})

    @property
    def reference(self) -> tuple[float, float]:
        expect = self.document().spec.expect
        return expect.estimate.value, expect.cov.value if expect.cov else 0.0


@dataclass(frozen=True)
class Trial:
    estimate: float | None
    ci95: tuple[float, float] | None
    converged: bool
    method: str
    evaluations: int
    sampling: int  # the evaluations of the final stage
    cov: float | None = None

    def standard_errors(self, reference: float, reference_cov: float) -> float:
        """How far the estimate is from the reference."""
        if not self.estimate:
            return math.inf
        error = math.hypot(self.cov or 0.0, reference_cov)
        return abs(math.log(self.estimate / reference)) / error


def trial(case: Case, seed: int) -> Trial:
    return trial_of(case.document(seed))


def trial_of(document: fpa.Document) -> Trial:
    result = fpa.run(document, workers=1)
    a = result.answer
    sampling = a.details.get("sampling_evaluations", a.samples)
    return Trial(a.estimate, a.ci95, a.converged, a.method, result.evaluations, sampling, a.cov)


@dataclass(frozen=True)
class Verdict:
    """The reference's own error widens each interval in quadrature, on the logarithmic scale."""

    trials: list[Trial]
    reference: float
    reference_cov: float

    def holds(self, run: Trial) -> bool:
        if not run.estimate or run.ci95 is None:
            return False
        gap = math.log(self.reference / run.estimate)
        reach = math.log(run.ci95[gap > 0] / run.estimate) if run.ci95[gap > 0] else math.inf
        return abs(gap) <= math.hypot(reach, Z95 * self.reference_cov)

    def share(self, condition) -> float:
        return sum(map(condition, self.trials)) / len(self.trials)

    @property
    def coverage(self) -> float:
        return self.share(self.holds)

    @property
    def converged(self) -> float:
        return self.share(lambda run: run.converged)

    @property
    def confidently_wrong(self) -> float:
        return self.share(lambda run: run.converged and not self.holds(run))

    @property
    def bias(self) -> tuple[float, float]:
        """The mean's relative error, and its standard error with the reference's included."""
        ratios = np.array([run.estimate or 0.0 for run in self.trials]) / self.reference
        spread = ratios.std(ddof=1) / math.sqrt(len(ratios))
        return float(ratios.mean() - 1), math.hypot(spread, self.reference_cov)

    @property
    def methods(self) -> str:
        counts = Counter(run.method for run in self.trials).most_common()
        return counts[0][0] if len(counts) == 1 else ", ".join(f"{m} {n}" for m, n in counts)
