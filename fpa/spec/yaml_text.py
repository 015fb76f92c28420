"""YAML text to plain data, with the line of every key.

The data is built from the parser's events, not by PyYAML's loader: that one recurses without
limit, lets a duplicate key win, and reads `on`, `no`, `010`, `1:30` and dates by the rules of
YAML 1.1. Here a value is a decimal number, nothing, or text, and the schema does the rest.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import yaml

from fpa.spec import yaml_slips
from fpa.spec.errors import InputError, Key
from fpa.spec.expression import Expr

MAX_TEXT_BYTES = 2 * 2**20
MAX_VALUES = 200_000
MAX_DEPTH = 30

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NULLS = frozenset(("null", "Null", "NULL"))
_TEXT_KEYS = frozenset(("name", "file", "variable"))  # `name: 1.10` keeps its spelling
_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(frozen=True)
class Tree:
    data: Any
    lines: dict[Key, int]


def too_large() -> InputError:
    return InputError(
        f"the problem is larger than {MAX_TEXT_BYTES // 2**20} MB or {MAX_VALUES:,} values, "
        "with its aliases expanded",
        "Put matrices and tables in data files.",
    )


def _too_deep() -> InputError:
    return InputError(f"blocks are nested deeper than {MAX_DEPTH}", "Check the brackets.")


def load_yaml(text: str, key: Key = ()) -> Tree:
    """Read one document, which stands under `key` of the problem."""
    if len(text) > MAX_TEXT_BYTES:
        raise too_large()
    builder = _Builder(text, _NULLS)
    tree = builder.document(key)
    # `null` means nothing, unless the problem itself defines that name.
    if builder.nulls_defined:
        return _Builder(text, _NULLS - builder.nulls_defined).document(key)
    return tree


class _Builder:
    def __init__(self, text: str, nulls: frozenset[str]) -> None:
        self.text = text
        self.nulls = nulls
        self.nulls_defined: set[str] = set()
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, Any] = {}
        self.values = self.characters = 0
        self.key: Key = ()
        self.line = 1

    def document(self, key: Key) -> Tree:
        try:
            self.events: Iterator[Any] = yaml.parse(self.text, _PARSER)
            self.next()
            if isinstance(self.next(), yaml.StreamEndEvent):
                return Tree(None, {})
            data = self.node(self.next(), key, bracketed=False)
            self.next()
            if not isinstance(self.next(), yaml.StreamEndEvent):
                self.key = ()
                raise InputError("a second document starts here", "Keep one problem in a file.")
        except (yaml.YAMLError, UnicodeError) as error:
            raise yaml_slips.syntax_error(error, self.text) from None
        except InputError as error:
            error.key, error.line = self.key[:6], self.line
            raise
        return Tree(data, self.lines)

    def next(self) -> Any:
        event = next(self.events)
        self.line = event.start_mark.line + 1
        return event

    def node(self, event: Any, key: Key, bracketed: bool) -> Any:
        self.key = key
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), len(key))
        if event.tag:
            raise InputError(
                f"YAML tags ('{event.tag.replace('tag:yaml.org,2002:', '!!')}') are not supported",
                "Remove the tag, or put the value in quotes.",
            )
        self.anchors.pop(event.anchor, None)
        self.count(getattr(event, "value", None), len(key))
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event, key, bracketed)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(event, key)
        else:
            value = self.mapping(event, key)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def count(self, value: Any, depth: int) -> None:
        """Charge a value and all that it holds against the limits."""
        self.values += 1
        self.characters += len(value) if isinstance(value, str) else 0
        if self.values > MAX_VALUES or self.characters > MAX_TEXT_BYTES:
            raise too_large()
        if depth > MAX_DEPTH:
            raise _too_deep()
        if isinstance(value, dict | list):
            for item in value.values() if isinstance(value, dict) else value:
                self.count(item, depth + 1)

    def alias(self, anchor: str, depth: int) -> Any:
        if anchor not in self.anchors:
            raise InputError(
                f"'*{anchor}' is a YAML alias, but no complete block '&{anchor}' comes before it",
                "A block cannot contain itself. If this is an expression, put it in quotes.",
            )
        self.count(self.anchors[anchor], depth)
        return self.anchors[anchor]

    def scalar(self, event: Any, key: Key, bracketed: bool) -> Any:
        text: str = event.value
        if event.style:
            return text
        if bracketed:
            end = event.end_mark.index
            yaml_slips.check_bracketed_scalar(text, self.text[end : end + 20].lstrip()[:1])
        if text in ("", "~"):
            return None
        if key and key[-1] in _TEXT_KEYS:
            if len(key) > 1 and text in _NULLS:
                self.nulls_defined.add(text)
            return text
        if _INTEGER.fullmatch(text):
            return int(text)
        if _DECIMAL.fullmatch(text):
            return float(text)
        return None if text in self.nulls else text

    def sequence(self, start: Any, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := self.next(), yaml.SequenceEndEvent):
            place = (*key, len(items))
            self.lines[place] = self.line
            items.append(self.node(event, place, start.flow_style))
        if start.flow_style:
            self.key = key
            assert event.end_mark is not None
            source = self.text[start.start_mark.index : event.end_mark.index]
            yaml_slips.check_bracketed_list(source)
        return items

    def mapping(self, start: Any, key: Key) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := self.next(), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent) or event.tag:
                self.key = key
                raise InputError("a key must be a plain name", "Check the brackets and colons.")
            name, first = event.value, event.start_mark
            assert first is not None
            place = (*key, name)
            if name in entries:
                self.key = place
                raise InputError(
                    f"the key is given twice, first on line {self.lines[place]}", "Keep one."
                )
            if name in _NULLS:
                self.nulls_defined.add(name)
            self.lines[place] = self.line
            event = self.next()
            if start.flow_style and getattr(event, "value", None) == "":
                self.key = (*key, next(reversed(entries))) if entries and ":" not in name else key
                yaml_slips.check_bare_key(name, self.text[max(first.index - 3, 0) : first.index])
            entries[name] = self.node(event, place, start.flow_style)
        self.key = key
        return _merged(entries)


def _merged(entries: dict[str, Any]) -> dict[str, Any]:
    """Apply `<<`: a block's own keys win, then those of the first block merged."""
    if "<<" not in entries:
        return entries
    sources = entries.pop("<<")
    merged: dict[str, Any] = {}
    for source in sources if isinstance(sources, list) else [sources]:
        if not isinstance(source, dict):
            raise InputError("'<<' merges blocks only", "Write <<: *anchor.")
        merged |= {name: value for name, value in source.items() if name not in merged}
    return merged | entries


def dump_yaml(mapping: Mapping[str, Any]) -> str:
    """Text that `load_yaml` reads back. NumPy values become lists and numbers."""
    return yaml.safe_dump(
        _plain(mapping, ()), sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )


def _plain(value: Any, key: Key) -> Any:
    if len(key) > MAX_DEPTH:
        raise _too_deep()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        given = {str(name): item for name, item in value.items() if item is not None}
        return {name: _plain(item, (*key, name)) for name, item in given.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*key, index)) for index, item in enumerate(value)]
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Expr) and value.text:
        return value.text
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise InputError(
        f"a {type(value).__name__} cannot be part of a problem",
        "Use numbers, text, lists, arrays and dictionaries.",
        key,
    )
