"""A problem as the user gave it: its text, overrides and data files, and the spec they make."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fpa.spec.encoding import decode, tidy
from fpa.spec.errors import InputError, Key, suggestion
from fpa.spec.files import FileStore
from fpa.spec.overrides import Override, as_written
from fpa.spec.parser import NAME
from fpa.spec.problem import ProblemSpec
from fpa.spec.validation import validate
from fpa.spec.yaml_text import MAX_TEXT_BYTES, Tree, dump_yaml, load_yaml, too_large


@dataclass(frozen=True)
class Document:
    """`spec` always follows from `text` and `overrides`, so a result can repeat the run."""

    file: str
    text: str
    overrides: tuple[str, ...]
    files: FileStore
    spec: ProblemSpec

    def with_overrides(self, *overrides: str) -> "Document":
        return document_from_text(self.text, (*self.overrides, *overrides), self.files, self.file)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give any InputError raised inside the block the file and line of its key."""
        try:
            yield
        except InputError as error:
            if error.file is None:
                _Source(self.file, self.text, self.overrides).locate(error)
            raise

    def __reduce__(self) -> tuple[Any, ...]:
        # The graph of a long expression is deeper than pickle can recurse; its text is flat.
        return document_from_text, (self.text, self.overrides, self.files, self.file)


def read_document(path: str | Path, overrides: Iterable[str] = ()) -> Document:
    path = Path(path)
    with _in_file(str(path)):
        try:
            with path.open("rb") as stream:
                raw = stream.read(MAX_TEXT_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", "Check the path.") from None
        if len(raw) > MAX_TEXT_BYTES:
            raise too_large()
        text = decode(raw)
    return document_from_text(text, overrides, FileStore(path.absolute().parent), str(path))


def document_from_text(
    text: str,
    overrides: Iterable[str] = (),
    files: FileStore | None = None,
    file: str = "<problem>",
) -> Document:
    text, overrides = tidy(text), tuple(overrides)
    source = _Source(file, text, overrides)
    try:
        spec = validate(ProblemSpec, source.data)
    except InputError as error:
        source.locate(error)
        raise
    return Document(file, text, overrides, files or FileStore(), spec)


def document_from_dict(mapping: Mapping[str, Any], folder: str | Path = ".") -> Document:
    """A problem built in Python. Its data files are found relative to `folder`."""
    return document_from_text(dump_yaml(mapping), files=FileStore(Path(folder).absolute()))


@contextmanager
def _in_file(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = file
        raise


class _Source:
    """The data with its overrides applied, and where each key of it came from."""

    def __init__(self, file: str, text: str, overrides: tuple[str, ...]) -> None:
        self.file = file
        with _in_file(file):
            tree = _load_problem(text)
        self.data, self.lines = tree.data, tree.lines
        self.changes: list[tuple[Key, str]] = []
        uses = "\n".join((text, *(setting.partition("=")[2] for setting in overrides)))
        for setting in overrides:
            origin = f"{file} (--set {setting})"
            try:
                override = Override.parse(setting)
                self._refuse_stray_parameter(override, uses)
                self.data = override.applied(self.data)
            except InputError as error:
                error.file, error.line = origin, None
                raise
            self.changes.append((override.path, origin))

    def _refuse_stray_parameter(self, override: Override, uses: str) -> None:
        """A misspelt parameter would be a valid new one, and the run would ignore it."""
        if override.path[0] != "parameters" or len(override.path) < 2 or override.value is None:
            return
        name, defined = str(override.path[1]), self.data.get("parameters")
        known = list(defined) if isinstance(defined, dict) else []
        if name not in known and name not in NAME.findall(re.sub("#.*", "", uses)):
            raise InputError(
                f"the problem has no parameter '{name}'", suggestion(name, known), override.path
            )

    def locate(self, error: InputError) -> None:
        key = error.key = as_written(self.data, error.key)
        error.file, error.line = self.file, None
        for path, origin in reversed(self.changes):
            path = as_written(self.data, path)
            created = bool(key) and path[: len(key)] == key and key not in self.lines
            if key[: len(path)] == path or created:
                error.file = origin
                return
        ancestors = (key[:length] for length in range(len(key), 0, -1))
        error.line = next((self.lines[above] for above in ancestors if above in self.lines), None)


def _load_problem(text: str) -> Tree:
    tree = load_yaml(text)
    if not isinstance(tree.data, dict):
        raise InputError(
            "the file is empty" if tree.data is None else "this is not a problem file",
            "A problem has the keys system, excitation, time and failure; `fpa init` writes one.",
        )
    return tree
