"""Bringing a storm's alerts into line with what it owes."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from taifu.model.alert import AlertState
from taifu.watch.owing import Debt, Ledger
from taifu.watch.rules import LAPSE_AFTER
from taifu.watch.state import FollowedStorm, OpenAlert

LOOKAHEAD = timedelta(hours=6)
"""The longest interval between cycles."""


@dataclass(frozen=True, slots=True)
class Change:
    """An alert entered a state."""

    state: AlertState
    began_at: datetime
    family: str
    cycle: datetime
    alert: OpenAlert


def resolve(ledger: Ledger, storm: FollowedStorm, now: datetime) -> list[Change]:
    """Close the alerts whose bulletins have come, or turn out not to have been owed."""
    changes = []
    for family, series in storm.series.items():
        if not series.alerts:
            continue
        debts = ledger.debts(storm, family, max(series.alerts))
        for cycle, alert in sorted(series.alerts.items()):
            issue = series.issues.get(cycle)
            if debt := debts.get(cycle):
                alert.certainty, alert.products = debt.certainty, debt.products
            elif issue and (not alert.lapsed or _is_whole(ledger, family, alert, issue.products)):
                changes.append(Change("arrived", now, family, cycle, series.alerts.pop(cycle)))
            elif not alert.lapsed:
                changes.append(Change("withdrawn", now, family, cycle, series.alerts.pop(cycle)))
    return changes


def escalate(
    ledger: Ledger, storm: FollowedStorm, now: datetime
) -> tuple[list[Change], datetime | None]:
    """Report what is overdue or missing by now. Also returns when the next thing will be."""
    rules = ledger.rules
    changes: list[Change] = []
    upcoming: list[datetime] = []
    for family, series in storm.series.items():
        for cycle, debt in ledger.debts(storm, family, now + LOOKAHEAD).items():
            alert = series.alerts.get(cycle)
            if alert and alert.state == "missing":
                continue
            due_at = ledger.due_at(storm, family, cycle, len(ledger.named_in(cycle)))
            overdue_at, missing_at = due_at + rules.grace, due_at + rules.missing_after
            if now < overdue_at:
                upcoming.append(overdue_at)
                continue
            if now < missing_at:
                upcoming.append(missing_at)
                if alert:
                    continue
            # After downtime both times may have passed, and one event is enough.
            raised = _open(storm, family, debt, due_at, now, is_missing=now >= missing_at)
            if alert:
                raised.storm = alert.storm
            series.alerts[cycle] = raised
            began_at = missing_at if raised.state == "missing" else overdue_at
            changes.append(Change(raised.state, began_at, family, cycle, raised))
    return changes, min(upcoming, default=None)


def lapses_at(storm: FollowedStorm) -> datetime | None:
    return None if storm.is_over or not storm.last_word_at else storm.last_word_at + LAPSE_AFTER


def lapse(ledger: Ledger, storm: FollowedStorm, time: datetime) -> list[Change]:
    """Give up on a silent storm: one change for each series that still waited for something."""
    changes = []
    for family, series in storm.series.items():
        newest = max(series.issues, default=None)
        debts = ledger.debts(storm, family, time)
        cycle = next((cycle for cycle in debts if newest is None or cycle > newest), None)
        cycle = cycle or max(debts, default=None)
        if cycle is not None:
            due_at = ledger.due_at(storm, family, cycle, len(ledger.named_in(cycle)))
            alert = series.alerts.get(cycle) or _open(storm, family, debts[cycle], due_at, time)
            changes.append(Change("lapsed", time, family, cycle, alert))
        for alert in series.alerts.values():
            alert.lapsed = True
    close(storm)
    return changes


def close(storm: FollowedStorm) -> None:
    """Owe nothing more for a storm, until a later cycle reopens it."""
    storm.closures.update(sorted(storm.phases)[-1:])
    for series in storm.series.values():
        if cycles := [*series.alerts, *storm.closures]:
            series.raise_floor(max(cycles))
        # A NIL may stand later than the last word of the storm.
        storm.closures.update(sorted(series.issues)[-1:])


def rewind(storm: FollowedStorm, grace: timedelta, now: datetime) -> list[Change]:
    """After the clock was set back, take back what it caused by running ahead."""
    changes = []
    storm.last_word_at = storm.last_word_at and min(storm.last_word_at, now)
    for family, series in storm.series.items():
        early = [cycle for cycle, alert in series.alerts.items() if alert.due_at + grace > now]
        changes += [Change("withdrawn", now, family, c, series.alerts.pop(c)) for c in early]
        series.floor = series.floor and min(series.floor, now - LOOKAHEAD)
    return changes


def _open(
    storm: FollowedStorm,
    family: str,
    debt: Debt,
    due_at: datetime,
    now: datetime,
    *,
    is_missing: bool = True,
) -> OpenAlert:
    identity = storm.identity(storm.series[family])
    return OpenAlert(
        "missing" if is_missing else "overdue", identity, due_at, debt.certainty, debt.products, now
    )


def _is_whole(ledger: Ledger, family: str, alert: OpenAlert, arrived: set[str]) -> bool:
    return not ledger.rules.schedules[family].is_set or arrived.issuperset(alert.products)
