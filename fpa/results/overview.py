"""What `fpa check` understood of a problem."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mode:
    omega: float  # undamped, in radians per unit time
    frequency: float  # in cycles per unit time
    damping: float  # the ratio to critical


@dataclass(frozen=True)
class Margin:
    """A criterion at the checked time when its barrier is nearest in standard deviations."""

    criterion: str
    time: float
    rms: float
    barrier: float
    sigmas: float


@dataclass(frozen=True, kw_only=True)
class Overview:
    name: str
    description: dict[str, str]
    variables: int
    modes: tuple[Mode, ...]
    load_rms: dict[str, float]
    margins: tuple[Margin, ...]
    paths: int  # behind the margins; 0 if they are exact, or absent
    methods: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
