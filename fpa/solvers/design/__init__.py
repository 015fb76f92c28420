"""Design points, and what FORM, SORM and the samplers centred on them share.

`search` finds one point for each (limit, step, start), and `shifted` makes a start for another
step. `design_points` gives all that matter to a first passage, `design_points_by_step` those of
every checked step.
"""

from fpa.solvers.design.descent import search
from fpa.solvers.design.point import DesignPoint, Effort
from fpa.solvers.design.shift import shifted
from fpa.solvers.design.survey import Survey, design_points, design_points_by_step

__all__ = [
    "DesignPoint",
    "Effort",
    "Survey",
    "design_points",
    "design_points_by_step",
    "search",
    "shifted",
]
