"""The named outputs of a system, built only when they are used."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from fpa.model.scope import dependency_order
from fpa.model.symbolic import substitute
from fpa.model.systems.setting import Setting
from fpa.spec.errors import InputError, under
from fpa.spec.expression import Expr, names_in

DECLARED = "outputs"  # the group of those that the user has asked for


class Outputs(Mapping[str, Expr]):
    def __init__(self) -> None:
        self.groups: dict[str, list[str]] = {}
        self._recipes: dict[str, tuple[Callable[[int], Expr], int]] = {}
        self._built: dict[str, Expr] = {}

    def __getitem__(self, name: str) -> Expr:
        if name not in self._built:
            build, index = self._recipes[name]
            self._built[name] = build(index)
        return self._built[name]

    def __contains__(self, name: object) -> bool:
        return name in self._recipes

    def __iter__(self) -> Iterator[str]:
        return iter(self._recipes)

    def __len__(self) -> int:
        return len(self._recipes)

    @property
    def built(self) -> Mapping[str, Expr]:
        """Those that have been used."""
        return self._built

    def add(self, name: str, value: Expr) -> None:
        self._recipes[name] = (lambda _: value, 0)

    def add_group(self, group: str, names: Sequence[str], build: Callable[[int], Expr]) -> None:
        self._recipes |= {name: (build, i) for i, name in enumerate(names)}
        self.groups.setdefault(group, []).extend(names)

    def add_family(self, stem: str, labels: Iterable[object], build: Callable[[int], Expr]) -> None:
        """Outputs such as drift_1 and drift_2, in a group such as `drifts`."""
        plural = f"{stem[:-1]}ies" if stem.endswith("y") else f"{stem}s"
        self.add_group(plural, [f"{stem}_{label}" for label in labels], build)

    def add_formulas(self, given: Mapping[str, Expr], setting: Setting) -> None:
        """The user's `outputs` block, which may use the built-in outputs and itself."""
        with under("outputs"):
            for name in dependency_order({k: names_in(v) for k, v in given.items()}):
                setting.refuse_taken(name, name)
                if name in self or name in self.groups or name == DECLARED:
                    raise InputError(f"'{name}' is built in", "Choose another name.", (name,))
                self.add(name, resolved(given[name], self, setting, name))
        if given:
            self.groups.setdefault(DECLARED, []).extend(given)


def resolved(
    formula: Expr,
    outputs: Mapping[str, Expr],
    setting: Setting,
    *key: str | int,
    also: Collection[str] = (),
) -> Expr:
    """The formula with the outputs that it names written out."""
    names = names_in(formula)
    with under(*key):
        used = {name: outputs[name] for name in names if name in outputs}
        for name in used:
            setting.refuse_taken(name)
        known = {"t", *setting.inputs, *also, *used}
        if any(name not in known and name not in setting.scope for name in names):
            known |= set(outputs)  # only to suggest one: there may be very many
        return substitute([setting.scope.formula(formula, also=known)], used)[0]


def declared_names(given: Sequence[str] | None, count: int, setting: Setting) -> list[str]:
    """The user's names for a system's `count` outputs, or else output_1, output_2 and so on."""
    if given is None:
        return [f"output_{i + 1}" for i in range(count)]
    if len(given) != count:
        raise InputError(f"{len(given)} names for {count} outputs", "Name each.", ("outputs",))
    seen = {DECLARED}
    for index, name in enumerate(given):
        setting.refuse_taken(name, "outputs", index)
        if name in seen:
            raise InputError(f"the name '{name}' is taken", "Choose another.", ("outputs", index))
        seen.add(name)
    return list(given)
