"""Error translation works for any block and any union, not only those of the problem file."""

from typing import Annotated, Literal

import pytest
from pydantic import Field

from fpa.spec.datafiles import DataFileSpec, MatrixSpec
from fpa.spec.errors import InputError
from fpa.spec.fields import Block, Formula, tag
from fpa.spec.validation import validate
from fpa.spec.yaml_text import load_yaml


class Band(Block):
    lower: Formula


class Spectrum(Block):
    type: Literal["spectrum"]
    spectrum: Formula | Band


class Steps(Block):
    type: Literal["steps"]
    count: int = 1


class Options(Block):
    load: Annotated[Spectrum | Steps, Field(discriminator="type"), tag("type")] | None = None
    mass: MatrixSpec | None = None
    refine: bool = False


def options(text):
    return validate(Options, load_yaml(text).data, key=("solver",))


@pytest.mark.parametrize(
    ("text", "key", "message"),
    [
        ("load: {type: spectrum, spectrum: {lowr: 1}}", "load.spectrum.lowr", "mean 'lower'"),
        ("load: {type: spectrum, spectrum: 2 x}", "load.spectrum", "unexpected 'x'"),
        ("load: {type: spectrum, spectrum: 1, count: 2}", "load.count", "with 'type: steps'"),
        ("load: {type: steps, count: 1.5}", "load.count", "a whole number"),
        ("load: 3", "load", "a block of keys"),
        ("refine: maybe", "refine", "true or false"),
        ("mass: [[1, 2], [3]]", "mass.1", "the first has 2"),
        ("mass: [[1, 2], [3, 4 m]]", "mass.1.1", "unexpected 'm'"),
        ("mass: {file: m.mat, varible: M}", "mass.varible", "mean 'variable'"),
    ],
)
def test_error_names_the_key_without_union_tags(text, key, message):
    with pytest.raises(InputError, match=f"^solver.{key}: .*{message}"):
        options(text)


def test_booleans_and_whole_numbers():
    assert (options("refine: true").refine, options("refine: false").refine) == (True, False)
    assert options("load: {type: steps, count: 1e3}").load.count == 1000


def test_forms_of_a_matrix():
    assert options("mass: m.csv").mass == DataFileSpec(file="m.csv")
    assert options("mass: {file: m.mat, variable: M}").mass.variable == "M"
    assert options("mass: [[1, 2*m]]").mass[0][1].text == "2*m"
    assert [entry.value for entry in options("mass: [1, 2]").mass] == [1, 2]
    assert options("mass: 3").mass[0].value == 3
