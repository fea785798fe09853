"""What the watch is waiting for, for the gauges and the status page."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal

from taifu.model import Storm
from taifu.model.alert import Certainty
from taifu.model.base import BASIN, Model, Time
from taifu.watch.alerts import LOOKAHEAD
from taifu.watch.owing import Ledger
from taifu.watch.rules import GAUGE_HOLD
from taifu.watch.state import FollowedStorm


class Deadline(Model):
    """A bulletin that is owed and has not come."""

    state: Literal["due", "overdue", "missing"]
    family: str
    storm: Storm | None
    """Null for a basin chart."""
    analysis_time: Time
    due_at: Time
    overdue_at: Time
    certainty: Certainty
    products: list[str]
    alerting: bool
    """Counted in the overdue or missing gauge."""

    @property
    def storm_key(self) -> str:
        return self.storm.key if self.storm else BASIN

    def is_held_back(self, now: datetime) -> bool:
        """While the watch catches up it raises no alert, but the bulletin is no less absent."""
        return self.state == "due" and self.overdue_at < now


def list_deadlines(ledger: Ledger, now: datetime) -> list[Deadline]:
    """Every open alert, and each series' next bulletin, by the time they are due."""
    found = (
        deadline
        for storm in ledger.storms.values()
        for family in storm.series
        for deadline in _of_series(ledger, storm, family, now)
    )
    return sorted(found, key=lambda deadline: deadline.due_at)


def _of_series(
    ledger: Ledger, storm: FollowedStorm, family: str, now: datetime
) -> Iterator[Deadline]:
    series = storm.series[family]
    for cycle, alert in series.alerts.items():
        is_history = (storm.phases and storm.is_over) or any(c > cycle for c in series.issues)
        has_faded = alert.state == "missing" and now >= alert.reported_at + GAUGE_HOLD
        yield Deadline(
            state=alert.state,
            family=family,
            storm=alert.storm,
            analysis_time=cycle,
            due_at=alert.due_at,
            overdue_at=alert.due_at + ledger.rules.grace,
            certainty=alert.certainty,
            products=alert.products,
            alerting=not (alert.lapsed or (is_history and has_faded)),
        )
    for cycle, debt in ledger.debts(storm, family, now + LOOKAHEAD).items():
        if cycle not in series.alerts:
            due_at = ledger.due_at(storm, family, cycle, len(ledger.named_in(cycle)))
            yield Deadline(
                state="due",
                family=family,
                storm=storm.identity(series),
                analysis_time=cycle,
                due_at=due_at,
                overdue_at=due_at + ledger.rules.grace,
                certainty=debt.certainty,
                products=debt.products,
                alerting=False,
            )
            return
