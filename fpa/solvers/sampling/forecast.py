"""Tell the user of a costly model, as soon as it is known, what the target will take."""

from fpa.problem import Problem
from fpa.solvers.context import Context


def announce(problem: Problem, context: Context, method: str, calls: float) -> None:
    """`calls` are those still to come."""
    spent, left = problem.meter.spent, problem.meter.left
    text = (
        f"After {spent:,} calls: {method} needs about {_rounded(calls)} more for a c.o.v. of "
        f"{context.goal.target_cov:.0%}{_duration(problem, calls)}."
    )
    if calls > left:
        text += f" The budget allows {left:,.0f}{_duration(problem, left)}, and they will be used."
    context.journal.announce(text)


def announce_training(problem: Problem, context: Context, fewest: int, most: int) -> None:
    """Before the method is known, there is only the budget to go by."""
    left = problem.meter.left
    context.journal.announce(
        f"After {problem.meter.spent:,} calls: fitting a guide takes {fewest} to {most} more"
        f"{_duration(problem, fewest, most)}. The budget allows {left:,.0f}"
        f"{_duration(problem, left)}."
    )


def _rounded(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def _duration(problem: Problem, *calls: float) -> str:
    if problem.seconds_per_call is None:
        return ""
    seconds = [max(each * problem.seconds_per_call, 1.0) for each in calls]
    units = (("days", 86400), ("hours", 3600), ("minutes", 60), ("s", 1))
    name, size = next(unit for unit in units if seconds[0] >= 2 * unit[1] or unit[1] == 1)
    return f" ({' to '.join(dict.fromkeys(_rounded(each / size) for each in seconds))} {name})"
