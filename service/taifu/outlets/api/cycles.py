"""What became of each family's bulletins, cycle by cycle."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Literal

from pydantic import Field

from taifu.model.base import Model, Time
from taifu.outlets.api.endpoint import Parameters
from taifu.outlets.api.history import followed_storms, key_until
from taifu.outlets.view import View
from taifu.store.browsing import Browser

CycleState = Literal[
    "on_time", "late", "unscheduled", "due", "overdue", "missing", "arrived", "withdrawn"
]
_SETTLED: tuple[CycleState, ...] = ("late", "on_time", "unscheduled", "arrived", "withdrawn")
_ABSENT: tuple[CycleState, ...] = ("missing", "overdue")


class Lately(Parameters):
    hours: int = Field(default=48, ge=1, le=72)
    """How far back to go."""


class Cycle(Model):
    analysis_time: Time
    state: CycleState
    """The worst of a set's members. arrived: a NIL came after an alert."""
    seq: int | None
    """An event that shows the state. Null while the bulletin is only due."""


class CycleRow(Model):
    storm_key: str
    """The storm's present key, or basin."""
    storm_name: str | None
    family: str
    cycles: list[Cycle]


class Cycles(Model):
    rows: list[CycleRow]


_Series = tuple[str, str]


async def list_cycles(view: View, query: Lately) -> Cycles:
    """The verdict on each recent cycle of each family that has a window, and the next one due."""
    now, watch, storms = view.clock(), view.watch(), followed_storms(view)
    owners = defaultdict(list)
    for storm in storms:
        for key in storm.keys:
            owners[key].append((key_until(storm, key, now), storm.key))

    def present_key(key: str, cycle: datetime) -> str:
        # An alert may be for a cycle after the last one heard, so the last owner takes the rest.
        found = sorted(owners[key]) or [(cycle, key)]
        return next((owner for until, owner in found if cycle <= until), found[-1][1])

    seen: defaultdict[_Series, defaultdict[datetime, dict[str, int]]]
    seen = defaultdict(lambda: defaultdict(dict))
    since = now - timedelta(hours=query.hours)
    for outcome in Browser(view.tables.connection).outcomes(since, now):
        if outcome.family in watch.rules.schedules:
            series = (present_key(outcome.storm, outcome.cycle), outcome.family)
            seen[series][outcome.cycle][outcome.status] = outcome.seq
    rows = {
        series: {time: cycle for time, seqs in found.items() if (cycle := _judge(time, seqs))}
        for series, found in seen.items()
    }
    for deadline in watch.deadlines(now):
        if (time := deadline.analysis_time) >= since:
            series = (present_key(deadline.storm_key, time), deadline.family)
            rows.setdefault(series, {})[time] = Cycle(
                analysis_time=time,
                state="overdue" if deadline.is_held_back(now) else deadline.state,
                seq=seen[series][time].get(deadline.state),
            )

    names = {storm.key: storm.name for storm in reversed(storms)}
    keys, families = [storm.key for storm in storms], list(watch.rules.schedules)

    def place(series: _Series) -> tuple[int, str, int]:
        key, family = series
        return keys.index(key) if key in keys else len(keys), key, families.index(family)

    return Cycles(
        rows=[
            CycleRow(
                storm_key=key,
                storm_name=names.get(key),
                family=family,
                cycles=[cycle for _, cycle in sorted(rows[key, family].items())],
            )
            for key, family in sorted(rows, key=place)
            if rows[key, family]
        ]
    )


def _judge(time: datetime, seqs: dict[str, int]) -> Cycle | None:
    """A set stays absent, though some of its members came, until its alert is closed."""
    is_closed = "arrived" in seqs or "withdrawn" in seqs
    for state in _SETTLED if is_closed else _ABSENT + _SETTLED:
        if state in seqs:
            return Cycle(analysis_time=time, state=state, seq=seqs[state])
    return None
