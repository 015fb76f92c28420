"""`--set a.b=value`: changes to the data of a problem before it is validated."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from fpa.spec.encoding import tidy
from fpa.spec.errors import InputError, Key, suggestion
from fpa.spec.yaml_text import MAX_DEPTH, load_yaml

_EXAMPLE = "Write, for example, --set solver.seed=3; the value null removes a key."


@dataclass(frozen=True)
class Override:
    path: Key
    value: Any  # None removes the key

    @classmethod
    def parse(cls, text: str) -> "Override":
        dotted, _, value = tidy(text).partition("=")
        parts = re.sub(r"\[([0-9]+)\]", r".\1", dotted.strip()).split(".")
        if not value.strip() or not all(parts) or len(parts) > MAX_DEPTH:
            raise InputError("expected KEY=VALUE", _EXAMPLE)
        path = tuple(int(part) if re.fullmatch("[0-9]{1,9}", part) else part for part in parts)
        return cls(path, None if value.strip() == "null" else load_yaml(value, path).data)

    def applied(self, data: Any) -> Any:
        """A changed copy: blocks that a YAML alias shares must not change together."""
        return self._set(data, as_written(data, self.path), 0)

    def _set(self, node: Any, path: Key, depth: int) -> Any:
        if depth == len(path):
            return self.value
        part, above = path[depth], path[:depth]
        removing = self.value is None and depth == len(path) - 1
        if isinstance(node, list):
            if not isinstance(part, int) or part >= len(node):
                raise InputError(
                    f"this is a list of {len(node)}, with no entry '{part}'",
                    f"Count entries from 0, as in {'.'.join(map(str, above))}.0.",
                    above,
                )
            changed = [] if removing else [self._set(node[part], path, depth + 1)]
            return [*node[:part], *changed, *node[part + 1 :]]
        if node is not None and not isinstance(node, dict):
            raise InputError(f"this is one value, with no '{part}'", "Set it as a whole.", above)
        block, name = node or {}, str(part)
        if name not in block and isinstance(part, int):
            raise InputError(f"there is no entry {part}", "Set the list as a whole.", above)
        if name not in block and self.value is None:
            # Removing what is absent is harmless, unless it looks like a slip of the finger.
            if get_close_matches(name, block, cutoff=0.8):
                raise InputError("no such key", suggestion(name, block), (*above, name))
            return node
        if removing:
            return {key: value for key, value in block.items() if key != name}
        return {**block, name: self._set(block.get(name), path, depth + 1)}


def as_written(data: Any, key: Key) -> Key:
    """The key in the form that the data has: a single block and a list of one are the same."""
    written: list[str | int] = []
    node = data
    for part in key:
        if isinstance(node, list) and len(node) == 1 and isinstance(part, str):
            written.append(0)
            node = node[0]
        if isinstance(node, list):
            node = node[part] if isinstance(part, int) and 0 <= part < len(node) else None
        elif isinstance(node, dict) and str(part) in node:
            part = str(part)
            node = node[part]
        elif part == 0 and node is not None:
            continue
        else:
            node = None
        written.append(part)
    return tuple(written)
