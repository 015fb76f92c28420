"""The problem file as JSON Schema, for editors."""

from collections.abc import Mapping
from typing import Any

from pydantic import create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from fpa.spec.expression import Expr
from fpa.spec.fields import Block, OneOrMore
from fpa.spec.problem import ProblemSpec, SolverSpec


class _AsWritten(GenerateJsonSchema):
    """Describes what a file may hold, which is more than the models hold once it is read."""

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        listed = super().function_before_schema(schema)
        if schema["function"]["function"] is not OneOrMore.func:
            return listed
        return {"anyOf": [listed["items"], listed]}

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        # Without OpenAPI's `discriminator`, and not `oneOf`: members with default tags overlap.
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def literal_schema(self, schema: core_schema.LiteralSchema) -> JsonSchemaValue:
        listed = super().literal_schema(schema)
        if listed.get("type") != "string":
            return listed
        spellings = "|".join(map(_in_any_case, schema["expected"]))
        return {"anyOf": [listed, {"type": "string", "pattern": f"^({spellings})$"}]}

    def encode_default(self, dft: Any) -> Any:
        if isinstance(dft, Expr):
            return dft.text or dft.value
        return super().encode_default(dft)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _in_any_case(keyword: str) -> str:
    return "".join("[-_]" if c == "_" else f"[{c}{c.upper()}]" for c in keyword)


def problem_schema(methods: Mapping[str, type[Block]]) -> JsonSchemaValue:
    """`methods` holds each method's options, which the solver block takes with that method only."""
    fields: dict[str, Any] = {f"method{i}": (kind, ...) for i, kind in enumerate(methods.values())}
    together = create_model("Together", problem=(ProblemSpec, ...), **fields)
    generated = together.model_json_schema(schema_generator=_AsWritten)
    definitions = generated["$defs"]
    names = [generated["properties"][field]["$ref"].rpartition("/")[2] for field in fields]
    options = {m: definitions[n]["properties"] for m, n in zip(methods, names, strict=True)}
    for name in set(names):
        del definitions[name]
    solver = definitions[SolverSpec.__name__]
    solver["properties"]["method"]["enum"] = list(methods)
    solver["allOf"] = [_rule(method, own) for method, own in options.items()]
    problem = definitions.pop(ProblemSpec.__name__) | {"title": "fpa problem file"}
    return {"$schema": _AsWritten.schema_dialect, **problem, "$defs": definitions}


def _rule(method: str, options: JsonSchemaValue) -> JsonSchemaValue:
    shared = SolverSpec.model_fields
    required = [] if method == shared["method"].default else ["method"]
    return {
        "if": {"properties": {"method": {"const": method}}, "required": required},
        "then": {"properties": options, "propertyNames": {"enum": [*shared, *options]}},
    }
