"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

Key = tuple[str | int, ...]


class InputError(Exception):
    """Input that cannot be used: the cause, the remedy, and where in which file it stands."""

    def __init__(self, cause: str, remedy: str = "", key: Key = ()) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy
        self.key = key
        self.file: str | None = None
        self.line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        parts = (place, ".".join(map(str, self.key)), self.cause)
        message = ": ".join(part for part in parts if part)
        return f"{message}. {self.remedy}" if self.remedy else message


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Place any InputError raised inside the block under this key of the problem file."""
    try:
        yield
    except InputError as error:
        error.key = (*key, *error.key)
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else the choices."""
    choices = sorted(known)
    same_letters = [choice for choice in choices if choice.lower() == word.lower()]
    near = same_letters or get_close_matches(word, choices, n=1)
    if near:
        return f"Did you mean '{near[0]}'?"
    if not choices:
        return "Nothing of that kind is defined."
    return f"Choose from: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."
