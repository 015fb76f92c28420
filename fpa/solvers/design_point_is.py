"""Importance sampling around the nearest design point alone."""

from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.design.centred import PLAIN_SHARE, CentredSampler, Groundwork, TuningOptions
from fpa.solvers.design.showing import leading
from fpa.solvers.design.tuning import with_offset, with_tails
from fpa.solvers.method import GRADIENT, Method


class DesignPointIS(CentredSampler):
    name = "design_point_is"
    remedy = "One centre cannot cover this problem: use `method: mixture_is` or `auto`."


def prepare(problem: Problem, context: Context) -> DesignPointIS:
    """All the design points are found even so: they show what the one centre misses."""
    work = Groundwork.of(problem, context)
    mixture = work.textbook(leading(work.survey.points)[:1])
    if context.options_of(TuningOptions).tune and work.known:
        mixture = with_offset(mixture.shaped(plain_share=PLAIN_SHARE), work.known)
        mixture = with_tails(mixture, work.known)
    return DesignPointIS.on(work, mixture)


METHOD = Method(
    name=DesignPointIS.name,
    summary="importance sampling around one design point; for one barrier at one instant",
    prepare=prepare,
    needs=(GRADIENT,),
    options=TuningOptions,
)
