"""The problem files that come with fpa, and the data files that they name."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fpa.spec.errors import InputError, suggestion
from fpa.spec.yaml_text import load_yaml

STARTER = Path(__file__).with_name("starter.yaml")
_PACKAGE = Path(__file__).parent.parent


def examples() -> dict[str, Path]:
    """A wheel holds them in the package; a checkout keeps them in configs/."""
    installed = _PACKAGE / "examples"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "configs"
    return dict(sorted((path.stem, path) for path in folder.rglob("*.yaml")))


def find(name: str) -> Path:
    known = examples()
    name = name.lower().removesuffix(".yaml")
    if name not in known:
        remedy = f"{suggestion(name, known)} `fpa init --list` shows all; -o names the new file."
        raise InputError(f"there is no example '{name}'", remedy)
    return known[name]


def title(example: Path) -> str:
    return str(_data(example).get("name", ""))


def data_files(example: Path) -> dict[str, bytes]:
    """By the name that the example gives them, whichever key that stands under."""
    folder = example.parent
    present = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.*")}
    return {text: present[text].read_bytes() for text in _texts(_data(example)) if text in present}


def _data(example: Path) -> Any:
    return load_yaml(example.read_text(encoding="utf-8")).data


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
