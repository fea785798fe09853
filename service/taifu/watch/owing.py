"""Which bulletins are owed and when, worked out from what has come."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import datetime, timedelta
from itertools import islice, pairwise

from taifu.model.alert import Certainty
from taifu.model.schedule import Owing, Schedule
from taifu.watch.cycles import (
    cycles_after,
    cycles_between,
    cycles_from,
    interval_after_h,
    next_cycle,
)
from taifu.watch.rules import Rules
from taifu.watch.state import BASIN_ID, FollowedStorm, Issue, Series, WatchState

_Owed = Iterator[tuple[datetime, Certainty]]


@dataclass(frozen=True, slots=True)
class Debt:
    """One family's cycle that has not come, or not whole."""

    certainty: Certainty
    products: list[str]


@dataclass(frozen=True, slots=True)
class Ledger:
    """Reads the watch's state, and changes none of it."""

    rules: Rules
    state: WatchState
    storms: dict[int, FollowedStorm]

    def named_in(self, cycle: datetime) -> list[FollowedStorm]:
        return [storm for storm in self.storms.values() if storm.is_named_in(cycle)]

    def due_at(self, storm: FollowedStorm, family: str, cycle: datetime, named: int) -> datetime:
        """``named`` is the number of named storms active in the cycle."""
        series = storm.series.get(family) or Series()
        if alert := series.alerts.get(cycle):
            # Once someone has been paged, the deadline stands.
            return alert.due_at
        schedule = self.rules.schedules[family]
        window = schedule.window
        if schedule.window_before and cycle < schedule.window_before[0]:
            window = schedule.window_before[1]
        elif schedule.window_by_tc_number and _has_tc_numbers(series, cycle):
            window = schedule.window_by_tc_number
        depression = (
            cycle == storm.formed_at
            or storm.phase_at(cycle) == "depression"
            or (storm.id != BASIN_ID and storm.number is None)
            or follows_depression(series, cycle, schedule)
        )
        return cycle + timedelta(minutes=window.minutes(named, depression=depression))

    def latest_due_at(self, family: str, cycle: datetime) -> datetime:
        schedule = self.rules.schedules[family]
        windows = filter(None, (schedule.window, schedule.window_by_tc_number))
        return cycle + timedelta(minutes=max(max(astuple(window)) for window in windows))

    def debts(self, storm: FollowedStorm, family: str, until: datetime) -> dict[datetime, Debt]:
        """What a series owes up to a cycle, oldest first."""
        schedule = self.rules.schedules.get(family)
        series = storm.series[family]
        if not schedule or schedule.owing is Owing.NEVER or family in self.rules.ignore:
            return {}
        if storm.replaced_at:
            until = min(until, storm.replaced_at - timedelta(seconds=1))
        if storm.id == BASIN_ID:
            owed = dict(self._owed_by_basin(series, schedule, until))
        else:
            owed = dict(self._owed_by_expectation(storm, family, schedule, until))
            owed.update(_owed_by_issues(storm, series, schedule, until))
        debts = {
            cycle: Debt(certainty, self._products(series, family, schedule))
            for cycle, certainty in owed.items()
            if cycle not in series.issues
        }
        if schedule.is_set:
            for cycle, issue in series.issues.items():
                if absent := self._absent_members(family, issue):
                    debts[cycle] = Debt("owed", absent)
        return {c: debts[c] for c in sorted(debts) if series.floor is None or c > series.floor}

    def _products(self, series: Series, family: str, schedule: Schedule) -> list[str]:
        if schedule.is_set:
            return sorted(self.state.carried.get(family, {}).keys() - self.rules.ignore)
        is_known = series.product != family or schedule.owing is Owing.WHILE_ANY_STORM
        return [series.product] if series.product and is_known else []

    def _absent_members(self, family: str, issue: Issue) -> list[str]:
        # A member that the feed first showed later may have gone by before the watch began.
        carried = self.state.carried.get(family, {})
        known = {product for product, since in carried.items() if since <= issue.received_at}
        return sorted(known - issue.products - self.rules.ignore)

    def _owed_by_basin(self, series: Series, schedule: Schedule, until: datetime) -> _Owed:
        start = min(series.issues, default=series.floor or until)
        for cycle in cycles_after(max(start, series.floor or start), schedule.interval_h, until):
            if named := self.named_in(cycle):
                all_end = all(storm.phase_at(cycle) == "ended" for storm in named)
                yield cycle, "likely" if all_end else "owed"

    def _owed_by_expectation(
        self, storm: FollowedStorm, family: str, schedule: Schedule, until: datetime
    ) -> _Owed:
        """The cycles of a named storm up to the family's first issue, which then takes over."""
        if family not in self.rules.expect or not storm.phases:
            return
        issues, ends = storm.series[family].issues, storm.ends()
        conditional = schedule.owing is Owing.WHILE_FIVE_DAYS or (
            schedule.owing is Owing.WHILE_AT_RISK and not schedule.window_by_tc_number
        )
        for cycle in cycles_from(min(storm.phases), schedule.interval_h, until):
            last_end = max((end for end in ends if end < cycle), default=None)
            if not storm.is_named_in(cycle) or any(
                heard <= cycle and (last_end is None or heard > last_end) for heard in issues
            ):
                continue
            due_at = self.due_at(storm, family, cycle, len(self.named_in(cycle)))
            # One that was due before the very first start may well have been sent.
            if self.state.watching_since and due_at >= self.state.watching_since:
                is_last = storm.phase_at(cycle) == "ended"
                yield cycle, "likely" if conditional or is_last else "owed"


def follows_depression(series: Series, cycle: datetime, schedule: Schedule) -> bool:
    """The track issued just before this cycle was a depression's, so this one may name it."""
    before = max((heard for heard in series.issues if heard < cycle), default=None)
    if before is None:
        return False
    issue = series.issues[before]
    return (
        issue.is_track
        and issue.phase == "depression"
        and cycle <= next_cycle(before, issue, schedule)
    )


def _has_tc_numbers(series: Series, cycle: datetime) -> bool:
    if not series.issues:
        return True
    return series.issues[min(series.issues, key=lambda heard: abs(heard - cycle))].has_tc_number


def _owed_by_issues(
    storm: FollowedStorm, series: Series, schedule: Schedule, until: datetime
) -> _Owed:
    """Each issue makes the cycles owed that lie between it and the next one that came."""
    ends = storm.ends()
    for start, stop in pairwise([*sorted(series.issues), None]):
        assert start is not None
        issue = series.issues[start]
        certainty = _certainty_after(storm, start, issue, schedule)
        if certainty is None:
            continue
        last = min(until, next((end for end in ends if end >= start), until))
        cycles: Iterator[datetime]
        if stop is None:
            cycles = cycles_after(start, interval_after_h(issue, schedule), last)
        else:
            cycles = iter(cycles_between(start, issue, stop, series.issues[stop], schedule))
        if certainty == "likely" and schedule.owing is not Owing.UNTIL_WEAKENING:
            # Only the issue before it can show that a cycle is likely.
            cycles = islice(cycles, 1)
        for cycle in cycles:
            if cycle <= last:
                # A storm that has ended has no forecast to compute probabilities from.
                is_moot = not issue.is_track and storm.phases.get(cycle) == "ended"
                yield cycle, "likely" if is_moot else certainty


def _certainty_after(
    storm: FollowedStorm, cycle: datetime, issue: Issue, schedule: Schedule
) -> Certainty | None:
    if schedule.owing is Owing.UNTIL_WEAKENING and issue.weakening:
        return "likely"
    if schedule.owing is Owing.WHILE_FIVE_DAYS and not issue.reaches_past_72_h:
        # Its last days may be absent because it was cut short, and not by JMA's choice.
        return "likely" if issue.has_warnings else None
    if schedule.owing is Owing.WHILE_AT_RISK and not (
        schedule.window_by_tc_number and issue.has_tc_number
    ):
        return "likely" if _is_at_risk(storm, cycle, issue) else None
    return "owed"


def _is_at_risk(storm: FollowedStorm, cycle: datetime, issue: Issue) -> bool:
    if issue.at_risk is not None:
        return issue.at_risk
    # An image does not tell, but the figures that it was drawn from do.
    siblings = (series.issues.get(cycle) for series in storm.series.values())
    known = [other.at_risk for other in siblings if other and other.at_risk is not None]
    return any(known) or not known
