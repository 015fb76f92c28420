"""Rewrite the calibration tables in docs/. Name parts to redo only those."""

import argparse
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from statistics import median

from threadpoolctl import threadpool_limits

import fpa
from benchmarks.calibration import cases
from benchmarks.calibration.costly import costly, costly_frame, costly_subset, costly_tight
from benchmarks.calibration.nonsmooth import mechanics
from benchmarks.calibration.storms import duration, storms
from benchmarks.calibration.trials import FIRST_SEED, Case, Trial, Verdict, trial
from benchmarks.calibration.trust import generated, known
from benchmarks.markdown import replace_section, table


def trials(pool: Executor, case: Case, seeds: int) -> list[Trial]:
    return list(pool.map(partial(trial, case), range(FIRST_SEED, FIRST_SEED + seeds)))


def auto(pool: Executor, seeds: int):
    yield [
        "Problem",
        "Reference",
        "Runs",
        "Chosen",
        "Intervals hold",
        "Converged",
        "Bias",
        "Evaluations: median, most",
        "Within the target",
    ]
    for case in map(Case, (*cases.PUBLISHED, *cases.OWN)):
        verdict = Verdict(trials(pool, case, seeds), *case.reference)
        work = [run.evaluations for run in verdict.trials]
        target = cases.TIGHTER_TARGETS.get(case.name, cases.TARGET_EVALUATIONS)
        yield [
            case.name,
            f"{verdict.reference:.3g}",
            str(seeds),
            verdict.methods,
            f"{verdict.coverage:.1%}",
            f"{verdict.converged:.1%}",
            "{:+.1%} ± {:.1%}".format(*verdict.bias),
            f"{median(work):,.0f}, {max(work):,}",
            f"{sum(spent <= target for spent in work) / len(work):.1%}",
        ]


def named(pool: Executor, seeds: int):
    yield ["Method", "Problem", "Limit", "Runs", "Converged", "Converged and missed"]
    for method, name, goal in cases.NAMED:
        settings = {"method": method, **goal}
        case = Case(name, tuple((f"solver.{key}", value) for key, value in settings.items()))
        verdict = Verdict(trials(pool, case, seeds // 2), *case.reference)
        yield [
            method,
            name,
            ", ".join(f"{key} {value:,}" for key, value in goal.items()),
            str(len(verdict.trials)),
            f"{verdict.converged:.0%}",
            f"{verdict.confidently_wrong:.0%}",
        ]


def rarity(pool: Executor, seeds: int):
    yield [
        "Barrier",
        "Mean estimate",
        "Spread of the estimates",
        "Converged",
        "Evaluations: median, most",
    ]
    for barrier in cases.DUFFING_BARRIERS:
        runs = trials(pool, Case("duffing-rare", (("failure.threshold", barrier),)), seeds // 4)
        mean = sum(run.estimate for run in runs) / len(runs)
        verdict, work = Verdict(runs, mean, 0.0), [run.evaluations for run in runs]
        spread = verdict.bias[1] * len(runs) ** 0.5
        yield [
            f"{barrier:g}",
            f"{mean:.3g}",
            f"{spread:.1%}",
            f"{verdict.converged:.0%}",
            f"{median(work):,.0f}, {max(work):,}",
        ]


def koo(pool: Executor, seeds: int):
    yield ["alpha", "Barrier", "Best printed", "Ours", "Method"]
    for alpha, sigmas, printed in cases.KOO_TABLE:
        problem = {f"parameters.alpha{i}": alpha for i in (1, 2)}
        problem["failure.threshold"] = f"{sigmas}*0.481"
        costs = {}
        for method in ["directional_is"] if alpha == 1 else cases.KOO_METHODS:
            case = Case("koo-two-storey", (*problem.items(), ("solver.method", method)))
            runs = trials(pool, case, max(2, seeds // 40))
            costs[method] = median(run.sampling for run in runs)
        best = min(costs, key=costs.get)
        yield [f"{alpha:g}", f"{sigmas} sigma", f"{printed:,}", f"{costs[best]:,.0f}", best]


def references(pool: Executor, seeds: int):
    """Brute force for the `expect` blocks of systems/; printed, not written."""
    yield ["Problem", "Estimate", "c.o.v."]
    for name in cases.OWN:
        answer = fpa.run(Case(name, tuple(cases.BRUTE_FORCE.items())).document(10**6)).answer
        yield [name, f"{answer.estimate:.4g}", f"{answer.cov:.3f}"]


TABLES = (
    auto,
    known,
    generated,
    named,
    rarity,
    koo,
    storms,
    duration,
    mechanics,
    costly,
    costly_tight,
    costly_subset,
    costly_frame,
)


def main() -> None:
    parts = {part.__name__: part for part in (*TABLES, references)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--seeds", type=int, default=200, help="fewer than 200 only print")
    parser.add_argument("--write", action="store_true", help="write the tables even so")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in arguments.parts or [part.__name__ for part in TABLES]:
            rows = []
            for row in parts[name](pool, arguments.seeds):
                print(" | ".join(row), flush=True)
                rows.append(row)
            if (arguments.seeds >= 200 or arguments.write) and name != "references":
                page = "performance.md" if name.startswith("costly") else "calibration.md"
                replace_section(page, name, table(rows[0], rows[1:]))


if __name__ == "__main__":
    main()
