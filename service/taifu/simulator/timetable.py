"""JMA's rules for what is sent, and when (notices 127, 291 and 493).

The figures are deliberately not taken from the catalogue, so that each checks the other.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

from taifu.simulator import charts, fxjp, jwsp50, kfxc, vpta, vptw, wtjp
from taifu.simulator.advisory import Advisory, advisories
from taifu.simulator.dispatch import Dispatch
from taifu.simulator.risk import area_risk
from taifu.simulator.storm import HOUR, MadeUpStorm

# Minutes for the storm sent first, second and third, and for a depression or its naming.
_TRACK = (50, 70, 70, 90)
_MINUTES = {
    "WTJP": _TRACK,
    "WTJP3": _TRACK,
    "KFXC": _TRACK,
    "VPTW": _TRACK,
    "VPTW4": _TRACK,
    "VPTW5": _TRACK,
    "KFXC9": (90, 110, 110, 110),
    "FXJP": (60, 80, 80, 100),
    "VPTA": (60, 80, 100, 100),
    "Jwsp50": (70, 90, 90, 110),
    "Jwsp50-3day": (70, 90, 90, 110),
    "Jwsp50-chart": (90, 110, 110, 130),
    "WTAS12": (95, 95, 95, 95),
}
FAMILIES = tuple(_MINUTES)
_DEPRESSION = 3
_EARLY_S = (60, 540)
_FIRST_II = {"WTJP": 21, "WTJP3": 31, "KFXC": 80, "KFXC9": 90, "VPTA": 50}
_FIRST_II |= {"VPTW": 60, "VPTW4": 40, "VPTW5": 50}
# The notices give the grids and charts no heading, so these are made up.
_GRID_DESIGNATOR, _CHART_DESIGNATOR = "HXJP50", "PXJP50"


def dispatches(
    storms: Sequence[MadeUpStorm],
    families: Collection[str] = FAMILIES,
    *,
    seed: int = 0,
    todays_grids: bool = False,
    all_areas: bool = False,
) -> list[Dispatch]:
    """Everything that JMA would send about these storms, in order of sending."""
    if unknown := set(families) - set(FAMILIES):
        raise ValueError(f"The simulator cannot write {', '.join(sorted(unknown))}.")
    by_cycle: defaultdict[datetime, list[Advisory]] = defaultdict(list)
    for storm in storms:
        for advisory in advisories(storm):
            by_cycle[advisory.cycle].append(advisory)
    office = _Office(todays_grids, all_areas)
    chosen = [family for family in FAMILIES if family in families]
    sent = [
        dispatch
        for cycle in sorted(by_cycle)
        for dispatch in office.send(cycle, by_cycle[cycle], chosen, random.Random(f"{seed}{cycle}"))
    ]
    return sorted(sent, key=lambda dispatch: dispatch.time)


@dataclass
class _Office:
    todays_grids: bool
    all_areas: bool
    serials: Counter[tuple[MadeUpStorm, str]] = field(default_factory=Counter)

    def send(
        self, cycle: datetime, issued: list[Advisory], families: list[str], rng: random.Random
    ) -> Iterator[Dispatch]:
        # Nothing says beforehand which storm goes first.
        established = [each for each in issued if each.storm.is_named(cycle - HOUR)]
        rng.shuffle(established)
        early_s = {family: rng.randint(*_EARLY_S) for family in FAMILIES}

        def time_of(family: str, turn: int) -> datetime:
            minutes = _MINUTES[family][turn]
            if family == "Jwsp50" and self.todays_grids and turn == 2:
                minutes = 110
            return cycle + timedelta(minutes=minutes, seconds=-early_s[family])

        for advisory in issued:
            turn = min(established.index(advisory), 2) if advisory in established else _DEPRESSION
            for family in families:
                if self._is_sent(family, advisory):
                    self.serials[advisory.storm, family] += 1
                    yield from self._write(family, advisory, time_of(family, turn))
        named = [advisory for advisory in issued if advisory.is_named]
        if "WTAS12" in families and named and cycle.hour % 6 == 0:
            heading, name = _heading("WTAS12", cycle), charts.basin_chart_name(cycle)
            write = partial(charts.write_basin_chart, named)
            time = time_of("WTAS12", 0)
            yield Dispatch(time, "WTAS12", "WTAS12", cycle, None, heading, name, write)

    def _is_sent(self, family: str, advisory: Advisory) -> bool:
        storm, cycle = advisory.storm, advisory.cycle
        if family in ("KFXC", "VPTW", "VPTW4"):
            return True
        if family == "WTJP3":
            is_needed = advisory.notice not in (None, "developing") or storm.is_hourly(cycle)
            return cycle.hour % 6 == 3 and advisory.is_named and is_needed
        if cycle.hour % 6 or family == "WTAS12":
            return False
        if family in ("WTJP", "VPTA") or (family == "Jwsp50" and self.todays_grids):
            return True
        if not advisory.is_named:
            return False
        if family in ("KFXC9", "VPTW5"):
            # While the storm will last 72 hours, and once more without the later days.
            has_begun = self.serials[storm, family] > 0
            return cycle + (66 if has_begun else 72) * HOUR < storm.ends_at
        return area_risk(advisory).shows_within(3 if family == "Jwsp50-3day" else 5)

    def _write(self, family: str, advisory: Advisory, time: datetime) -> Iterator[Dispatch]:
        cycle, serial = advisory.cycle, self.serials[advisory.storm, family]

        def dispatch(
            product: str, heading: str, name: str, write: Callable[[], bytes | list[str]]
        ) -> Dispatch:
            return Dispatch(time, family, product, cycle, advisory, heading, name, write)

        if family == "FXJP":
            for ii in fxjp.PREFECTURES:
                product, write = f"FXJP{ii}", partial(fxjp.write, advisory, ii)
                name = f"{product}_{time:%Y%m%d%H%M%S}_{advisory.number}.txt"
                yield dispatch(product, _heading(product, time), name, write)
        elif family == "Jwsp50-chart":
            for period in charts.CHART_PERIODS:
                yield dispatch(
                    f"{family}-{charts.period_code(period)}",
                    _heading(_CHART_DESIGNATOR, cycle),
                    charts.chart_name(advisory, serial, period),
                    partial(charts.write_chart, advisory, period),
                )
        elif family.startswith("Jwsp50"):
            days = 5 if family == "Jwsp50" else 3
            todays = self.todays_grids and days == 5
            for total in (False, True):
                yield dispatch(
                    f"{family}-cumulative" if total else family,
                    _heading(_GRID_DESIGNATOR, cycle),
                    jwsp50.file_name(
                        advisory, serial, days=days, cumulative=total, todays_name=todays
                    ),
                    partial(jwsp50.write, advisory, days=days, cumulative=total),
                )
        else:
            product = f"{family[:4]}{_FIRST_II[family] + advisory.storm.slot}"
            if family.startswith("VP"):
                name = f"{time:%Y%m%d%H%M%S}_0_{product}_010000.xml"
            else:
                name = f"{product}_{cycle:%Y%m%d%H%M}.txt"
            writer = self._writer(family, advisory, serial, time)
            yield dispatch(product, _heading(product, cycle), name, writer)

    def _writer(
        self, family: str, advisory: Advisory, serial: int, time: datetime
    ) -> Callable[[], bytes | list[str]]:
        if family == "VPTA":
            return partial(vpta.write, advisory, serial, time, all_areas=self.all_areas)
        if family.startswith("VPTW"):
            return partial(vptw.write, advisory, time, family)
        if family.startswith("KFXC"):
            return partial(kfxc.write, advisory, time, five_days=family == "KFXC9")
        return partial(wtjp.write, advisory)


def _heading(designator: str, time: datetime) -> str:
    return f"{designator} RJTD {time:%d%H%M}"
