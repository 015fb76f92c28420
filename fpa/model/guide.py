"""The user's own guide, as a second model under the same loads."""

from dataclasses import replace

from fpa.model.build import build_model
from fpa.model.external import PythonFunction, StatedGuide
from fpa.model.model import Model
from fpa.model.parameters import build_parameters
from fpa.model.scope import Scope
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ZERO, call
from fpa.spec.files import FileStore
from fpa.spec.guide import GuideSpec
from fpa.spec.parser import parse
from fpa.spec.problem import FailureSpec, ProblemSpec


def with_guide(model: Model, spec: ProblemSpec, files: FileStore) -> Model:
    if spec.guide is None:
        return model
    with under("guide"):
        if not isinstance(model.external, PythonFunction):
            raise InputError("only a Python model can have a guide", "Remove it.")
        if spec.guide.system.type == "python":
            raise InputError(
                "a guide cannot be a Python model", "Use a built-in type.", ("system", "type")
            )
        guide = _built(spec.guide, spec, files, model.external.outputs)
    return replace(model, external=replace(model.external, guide=guide))


def _built(
    given: GuideSpec, spec: ProblemSpec, files: FileStore, outputs: tuple[str, ...]
) -> StatedGuide:
    """The free values follow the random parameters in u, so that each path can have its own."""
    scope, parameters = build_parameters(spec, files)
    guesses = _guesses(given, scope, [load.name for load in spec.excitation])
    for name, guess in guesses.items():
        scope.add_random(name, guess)
    formulas = given.outputs or [parse(name) for name in outputs]
    observed = [
        FailureSpec.model_construct(output=x, threshold=ZERO, side="upper") for x in formulas
    ]
    own = spec.model_copy(update={"system": given.system, "failure": observed})
    try:
        model = build_model(own, scope, parameters.with_standard_normals(list(guesses)), "never")
    except InputError as error:
        raise _about_guide(error, given) from None
    # A sum hides abs and max, which would otherwise split an output into several limits.
    criteria = tuple(replace(c, output=call("+", c.output, ZERO)) for c in model.criteria)
    return StatedGuide(replace(model, criteria=criteria), given.system.type, guesses)


def _guesses(given: GuideSpec, scope: Scope, inputs: list[str]) -> dict[str, float]:
    guesses = {}
    for name, formula in given.fit.items():
        with under("fit", name):
            if name in scope or name in inputs:
                raise InputError(f"'{name}' is already a parameter or an input", "Rename one.")
            guesses[name] = scope.number(formula)
            if guesses[name] == 0:
                raise InputError(
                    "a guess of 0 gives no size", "Give the size that you expect, with its sign."
                )
    return guesses


def _about_guide(error: InputError, given: GuideSpec) -> InputError:
    if error.key[:1] == ("failure",) and given.outputs is None:
        return InputError(
            f"{error.cause} among the guide's outputs", "List its own under `guide.outputs`."
        )
    if error.key[:1] == ("failure",):
        return InputError(error.cause, error.remedy, ("outputs", *error.key[1:2]))
    if "cannot be random" in error.cause and given.fit:
        return InputError("this value can be neither random nor fitted", error.remedy, error.key)
    return error
