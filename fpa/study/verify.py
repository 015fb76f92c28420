"""Run problem files against their `expect` blocks. Nothing is saved."""

import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fpa.results.verdict import Verdict
from fpa.solvers.context import Pool
from fpa.solvers.sampling.answer import QUANTITIES
from fpa.spec.document import Document, read_document
from fpa.spec.errors import InputError, under
from fpa.study.execution.memory import OutOfMemoryError, explaining_memory
from fpa.study.plan import plan
from fpa.study.reference import Reference, standard_errors
from fpa.study.run import run

DEFAULT_SEED = 1
SUFFIXES = (".yaml", ".yml")


def problem_files(paths: Iterable[Path]) -> list[Path]:
    """Each file once. A folder stands for the YAML files anywhere below it, but no hidden ones."""
    found: dict[Path, Path] = {}
    for path in paths:
        for file in _files_below(path) or [path]:
            found.setdefault(file.absolute(), file)
    return list(found.values())


def _files_below(folder: Path) -> list[Path]:
    return sorted(
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in SUFFIXES
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    )


def verify(files: Sequence[Path], overrides: Sequence[str], pool: Pool) -> Iterator[Verdict]:
    """A verdict for each file, as soon as it is known."""
    pending = [_opened(file, overrides) for file in files]
    errors = standard_errors(sum(isinstance(entry, Document) for entry in pending))
    while pending:  # a document holds on to its data files, so it goes once it is done
        entry = pending.pop(0)
        yield entry if isinstance(entry, Verdict) else _guarded(entry, errors, pool)


def _opened(file: Path, overrides: Sequence[str]) -> Document | Verdict:
    if file.is_dir():
        return Verdict(str(file), "error", "The folder holds no .yaml or .yml file.")
    try:
        document = read_document(file, overrides)
    except InputError as error:
        return Verdict(str(file), "error", str(error))
    if document.spec.expect is None:
        return Verdict(str(file), "skipped", "It has no `expect` block.")
    return document


def _guarded(document: Document, errors: float, pool: Pool) -> Verdict:
    try:
        with explaining_memory():
            return _checked(document, errors, pool)
    except (InputError, OutOfMemoryError) as error:
        return Verdict(document.file, "error", str(error))
    except Exception as error:  # whatever stops one file, the others are still checked
        return Verdict(document.file, "error", f"{type(error).__name__}: {error}")


def _checked(document: Document, errors: float, pool: Pool) -> Verdict:
    started, spec = time.perf_counter(), document.spec
    assert spec.expect is not None
    planned = plan(document)
    with document.locating(), under("expect"):
        is_probability = QUANTITIES[planned.problem.question.kind] == "probability"
        reference = Reference.of(spec.expect, planned.scope, is_probability)
    seed = DEFAULT_SEED if spec.solver.seed is None else spec.solver.seed
    answer = run(planned, seed=seed, pool=pool).answer
    outcome, message = reference.judge(answer, errors)
    message = f"{answer.method}, seed {seed}: {message}"
    return Verdict(document.file, outcome, message, time.perf_counter() - started)
