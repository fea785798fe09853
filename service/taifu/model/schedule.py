"""When a family of products is due."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto


@dataclass(frozen=True, slots=True)
class Window:
    """Minutes after the analysis time, by the number of named storms active in the cycle."""

    one_min: float
    two_min: float
    three_min: float
    depression_min: float
    """For a depression, and for the issue that names it."""

    def minutes(self, active_storms: int, *, depression: bool) -> float:
        if depression:
            return self.depression_min
        if active_storms <= 1:
            return self.one_min
        return self.two_min if active_storms == 2 else self.three_min


class Owing(Enum):
    """What one issue says about the next."""

    NEVER = auto()
    """Sent when needed: judged, never owed."""
    ALWAYS = auto()
    UNTIL_WEAKENING = auto()
    """Only likely once the forecast has the storm gone within 24 hours."""
    WHILE_FIVE_DAYS = auto()
    """Ends with the first issue that forecasts no further than 72 hours."""
    WHILE_AT_RISK = auto()
    """Likely while the last issue showed a risk beyond 12 hours."""
    WHILE_ANY_STORM = auto()
    """A basin chart: owed while any named storm is active."""


@dataclass(frozen=True, slots=True)
class Schedule:
    window: Window
    owing: Owing
    basis: str
    """Where the figures come from."""
    interval_h: int = 6
    turns_hourly: bool = False
    is_set: bool = False
    """A cycle has several products, and one that is in makes the others owed."""
    inferred: tuple[str, ...] = ()
    """The window's fields that no document gives."""
    window_before: tuple[datetime, Window] | None = None
    """The window for cycles before a date."""
    window_by_tc_number: Window | None = None
    """For today's grids, which have a TC number. Those come whatever the risk."""
