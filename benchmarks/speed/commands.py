"""Whole commands: start-up, workers, and growth with size."""

import sys
from compileall import compile_dir
from statistics import median
from tempfile import TemporaryDirectory

import fpa
from benchmarks.speed.timing import ROOT, Row, fpa_run, megabytes, process, side_by_side

IMPORTS = "import numpy, scipy.linalg, h5py, pydantic, click, yaml"
PLAIN = ("solver.method=monte_carlo", "solver.seed=1", "time.substeps=1")


def _cold_run():
    with TemporaryDirectory() as cache:
        fpa_run("duffing-rare", FPA_CACHE=cache)


def start_up():
    compile_dir(ROOT / "fpa", quiet=1)  # as an install does, and as the libraries are
    commands = {
        "`fpa --help`": (lambda: process([sys.executable, "-m", "fpa", "--help"]), 0.5),
        "`fpa run` on `au-beck-oscillator`": (lambda: fpa_run("au-beck-oscillator"), 2.5),
        "`fpa run` on `au-beck-frame-drift`": (lambda: fpa_run("au-beck-frame-drift"), 4),
        "`fpa run` on `duffing-rare`, empty cache": (_cold_run, 15),
    }
    functions = (function for function, _ in commands.values())
    imports, *times = side_by_side(
        lambda: process([sys.executable, "-c", IMPORTS]), *functions, repeats=5
    )
    for (work, (_, target)), seconds in zip(commands.items(), times, strict=True):
        cells = (f"{work}, against importing the libraries", f"{seconds:.2f} s", f"{imports:.2f} s")
        yield Row(*cells, seconds / imports, target, at_least=False)


def two_workers():
    settings = (*PLAIN, "solver.samples=1e6")
    times = {1: [], 2: []}
    for _ in range(7):
        for workers, record in times.items():
            run = fpa_run("bucher-macke-hysteretic", *settings, workers=workers)
            record.append(run.answer["seconds"])
    one, two = (median(record) for record in times.values())
    yield Row("Two workers, against one", f"{two:.2f} s", f"{one:.2f} s", one / two, 1.7, True)


def growth():
    def outputs(count):
        criteria = (f"{{output: x + {i}e-3*v, threshold: 2.78, side: both}}" for i in range(count))
        return f"failure=[{', '.join(criteria)}]"

    linear = ("au-beck-oscillator", "solver.samples=2000")
    compiled = ("bucher-macke-hysteretic", *PLAIN)
    pairs = {
        "steps, linear": (linear, "time.duration=15", "time.duration=150"),
        "steps, compiled": (
            (*compiled, "solver.samples=5e4"),
            "time.duration=50",
            "time.duration=500",
        ),
        "outputs": (linear, outputs(5), outputs(50)),
        "samples": (compiled, "solver.samples=1e5", "solver.samples=1e6"),
    }
    for name, (base, *sizes) in pairs.items():
        runs = [[fpa_run(*base, size, workers=1) for size in sizes] for _ in range(3)]
        small, large = (
            median(run.answer["seconds"] for run in by_size) for by_size in zip(*runs, strict=True)
        )
        yield Row(
            f"Ten times the {name}: time",
            f"{large:.2f} s",
            f"{small:.2f} s",
            large / small,
            13,
            False,
        )
        little, much = (megabytes(*base, size) for size in sizes)
        bound = 1.1 if name == "samples" else 10
        yield Row(
            f"Ten times the {name}: memory",
            f"{much:.0f} MB",
            f"{little:.0f} MB",
            much / little,
            bound,
            False,
        )


def threshold_sweeps():
    factors = [0.6 + 0.4 * i / 19 for i in range(20)]
    for name in ("au-beck-oscillator", "au-beck-frame-drift", "duffing-rare", "koo-two-storey"):
        document = fpa.load(ROOT / "configs" / f"{name}.yaml", {"solver.seed": 1})
        sweep = fpa.sweep_thresholds(document, factors=factors, workers=1).evaluations
        single = fpa.run(document, workers=1).evaluations
        work = f"20 thresholds of `{name}`, evaluations against one run"
        yield Row(work, f"{sweep:,}", f"{single:,}", sweep / single, 5, at_least=False)


def five_times():
    def work(times):
        settings = {"analysis": {"type": "crossing_rate", "at": times}}
        path = ROOT / "configs" / "koo-duffing-earthquake.yaml"
        documents = (fpa.load(path, settings | {"solver.seed": seed}) for seed in range(5))
        return median(fpa.run(document, workers=1).evaluations for document in documents)

    five, one = work([4, 6, 8, 10, 12]), work(10)
    what = (
        "The crossing rate of `koo-duffing-earthquake` at five times, evaluations against one time"
    )
    yield Row(what, f"{five:,}", f"{one:,}", five / one, 5, at_least=False)
