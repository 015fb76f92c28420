"""Where in the schema, and under which key of the file, a pydantic error stands.

Pydantic's locations mix keys with the labels of union members, and a label may equal a key
(`type: spectrum` beside `spectrum:`). Only a walk along the schema tells them apart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from fpa.spec.errors import Key

Schema = Mapping[str, Any]


@dataclass
class Place:
    key: Key = ()
    known: list[str] = field(default_factory=list)  # the keys of the innermost block
    elsewhere: dict[str, str] = field(default_factory=dict)  # key -> another type that has it
    attempt: Key = ()  # the location of the member tried, inside a union without a tag


class SchemaWalker:
    def __init__(self, model: type[BaseModel]) -> None:
        self.root: Schema = model.__pydantic_core_schema__
        self.definitions = {item["ref"]: item for item in self.root.get("definitions", ())}

    def place(self, location: Key) -> Place:
        place, schema = Place(), self.root
        siblings: dict[str, str] = {}
        for index, part in enumerate(location):
            schema = self._unwrapped(schema)
            kind = schema.get("type")
            if kind == "tagged-union":
                siblings = self._keys_by_tag(schema)
                schema = schema["choices"].get(part, {})
            elif kind == "union":
                place.attempt = place.attempt or location[: index + 1]
                schema = self._member(schema, str(part))
            elif part != "[key]":
                place.key = (*place.key, part)
                if kind == "model-fields":
                    place.known, place.elsewhere = list(_fields(schema)), siblings
                schema, siblings = _child(schema, part), {}
        return place

    def _unwrapped(self, schema: Schema) -> Schema:
        """Skip validators, defaults and references, which add nothing to a location."""
        while True:
            if schema.get("type") == "definition-ref":
                schema = self.definitions.get(schema["schema_ref"], {})
            elif "schema" in schema:
                schema = schema["schema"]
            else:
                return schema

    def _keys_by_tag(self, union: Schema) -> dict[str, str]:
        if not isinstance(name := union["discriminator"], str):
            return {}
        members = reversed(union["choices"].items())
        return {
            key: f"{name}: {tag}"
            for tag, member in members
            for key in _fields(self._unwrapped(member))
        }

    def _member(self, union: Schema, label: str) -> Schema:
        """Labels are made of type names, as in list[Spring]; the first one decides."""
        found: list[tuple[int, int, Schema]] = []
        for choice in union["choices"]:
            schema, name = choice if isinstance(choice, tuple) else (choice, None)
            schema = self._unwrapped(schema)
            name = name or schema.get("model_name") or schema["type"]
            if name in label:
                found.append((label.index(name), -len(name), schema))
        return min(found, key=lambda item: item[:2])[2] if found else {}


def _fields(schema: Schema) -> dict[str, Schema]:
    fields = schema.get("fields", {})
    aliases = {name: item.get("validation_alias") for name, item in fields.items()}
    return {
        alias if isinstance(alias, str) else name: fields[name] for name, alias in aliases.items()
    }


def _child(schema: Schema, part: str | int) -> Schema:
    if "fields" in schema:
        return _fields(schema).get(str(part), {})
    child = schema.get("items_schema") or schema.get("values_schema") or {}
    if isinstance(child, list):  # a tuple has a schema for each position
        child = child[min(int(part), len(child) - 1)]
    return dict(child)
