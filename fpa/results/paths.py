"""Sample paths, and the files that hold them."""

from dataclasses import dataclass, field

import numpy as np

from fpa.results import hdf5
from fpa.results.types import Floats, Provenance

FORMAT = "fpa-paths"
FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class SamplePaths:
    """Histories are (paths, times): `inputs` by input, `responses` and `barriers` by criterion."""

    provenance: Provenance
    seed: int
    time: Floats
    inputs: dict[str, Floats]
    responses: dict[str, Floats]
    barriers: dict[str, Floats]
    sides: dict[str, str]
    parameters: dict[str, Floats]
    failure_time: Floats  # NaN for a path that stays safe
    warnings: tuple[str, ...] = ()
    loop: dict[str, Floats] = field(default_factory=dict)  # two outputs, to draw against each other


def as_hdf5(paths: SamplePaths) -> bytes:
    def stacked(by_name: dict[str, Floats]) -> hdf5.Tree | None:
        # Names are data, not group names: those of criteria may hold any character.
        values = np.array(list(by_name.values()))
        return {"names": list(by_name), "values": values} if by_name else None

    tree = {
        "problem_text": paths.provenance.problem_text,
        "overrides": list(paths.provenance.overrides),
        "seed": paths.seed,
        "time": paths.time,
        "failure_time": paths.failure_time,
        "inputs": stacked(paths.inputs),
        "responses": stacked(paths.responses),
        "barriers": stacked(paths.barriers),
        "loop": stacked(paths.loop),
        "parameters": stacked(paths.parameters),
    }
    return hdf5.dump(tree, {"format": FORMAT, "format_version": FORMAT_VERSION})
