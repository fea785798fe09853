"""What the watch remembers.

It keeps facts, not timers: what is owed is worked out from them afresh, so that the order in which
bulletins arrive does not matter. The fields are part of the store's format. A new one needs a
default, and none may be renamed.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from taifu.model import Storm
from taifu.model.alert import Certainty

Phase = Literal["depression", "named", "ended"]
BASIN_ID = 0


@dataclass(slots=True)
class Issue:
    """What one family has delivered for one cycle."""

    products: set[str]
    received_at: datetime
    phase: Phase | None = None
    is_track: bool = False
    serial: int | None = None
    revised: bool = False
    hourly: bool = False
    announces_cadence: bool = False
    weakening: bool = False
    reaches_past_72_h: bool = True
    has_warnings: bool = False
    at_risk: bool | None = None
    """Shows a risk beyond 12 hours. None for an image, which cannot be read."""
    has_tc_number: bool = False


@dataclass(slots=True)
class OpenAlert:
    state: Literal["overdue", "missing"]
    storm: Storm | None
    due_at: datetime
    certainty: Certainty
    products: list[str]
    reported_at: datetime
    lapsed: bool = False
    """Out of the gauges, and kept only in case the bulletin still arrives."""


@dataclass(slots=True)
class Series:
    """One family's bulletins about one storm."""

    product: str | None = None
    key: str | None = None
    """The storm's key in the newest of them."""
    issues: dict[datetime, Issue] = field(default_factory=dict)
    alerts: dict[datetime, OpenAlert] = field(default_factory=dict)
    floor: datetime | None = None
    """No cycle up to this one is owed any more."""

    def raise_floor(self, cycle: datetime) -> None:
        self.floor = max(self.floor or cycle, cycle)


@dataclass(slots=True)
class FollowedStorm:
    id: int
    last_word_at: datetime | None = None
    number: str | None = None
    tc_number: str | None = None
    name: str | None = None
    keys: list[str] = field(default_factory=list)
    """Every key that its bulletins have had."""
    numbered_from: datetime | None = None
    formed_at: datetime | None = None
    replaced_at: datetime | None = None
    """From this cycle another storm has its ``ii``, so it has ended, though no notice came."""
    phases: dict[datetime, Phase] = field(default_factory=dict)
    closures: set[datetime] = field(default_factory=set)
    """Cycles after which it lapsed or was closed by hand."""
    positions: dict[datetime, tuple[float, float]] = field(default_factory=dict)
    series: dict[str, Series] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.number or self.tc_number or self.keys[0]

    @property
    def is_over(self) -> bool:
        return not self.phases or self.ends_at(max(self.phases))

    def identity(self, series: Series | None = None) -> Storm | None:
        if self.id == BASIN_ID:
            return None
        key = self.number or self.tc_number or (series and series.key) or self.keys[0]
        return Storm(key=key, number=self.number, name=self.name, tc_number=self.tc_number)

    def ends_at(self, cycle: datetime) -> bool:
        return self.phases.get(cycle) == "ended" or cycle in self.closures

    def ends(self) -> list[datetime]:
        noticed = (cycle for cycle, phase in self.phases.items() if phase == "ended")
        return sorted(self.closures.union(noticed))

    def phase_at(self, cycle: datetime) -> Phase | None:
        """Its phase in a cycle, by the last word at or before it. None outside its life."""
        if cycle in self.phases:
            return self.phases[cycle]
        if self.replaced_at and cycle >= self.replaced_at:
            return None
        last = max((heard for heard in self.phases if heard < cycle), default=None)
        return None if last is None or self.ends_at(last) else self.phases[last]

    def is_named_in(self, cycle: datetime) -> bool:
        """A named storm counts in the cycle that it ends in, too."""
        return self.number is not None and self.phase_at(cycle) in ("named", "ended")


@dataclass(slots=True)
class WatchState:
    """All but the storms, which are stored one by one."""

    next_storm_id: int = BASIN_ID + 1
    watching_since: datetime | None = None
    carried: dict[str, dict[str, datetime]] = field(default_factory=dict)
    """By family, the members of a set that this feed has delivered, and since when."""
