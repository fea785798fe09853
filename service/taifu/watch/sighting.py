"""The few facts of a report that matter to the watch."""

from dataclasses import dataclass
from datetime import datetime

from taifu.model import AreaProbability, Fix, GridProbability, Report, Statement, Storm, Track
from taifu.model.track import NAMINGS
from taifu.watch.state import Issue, Phase

_RISK_HORIZON_H = 12


@dataclass(slots=True)
class Sighting:
    storm: Storm | None
    family: str
    product: str
    cycle: datetime
    issue: Issue
    position: tuple[float, float] | None
    announces_naming: bool


def sight(report: Report, cycle: datetime, now: datetime) -> Sighting:
    info, storm = report.bulletin, report.storm
    issue = Issue(
        products={info.product},
        received_at=now,
        phase="depression" if storm and not storm.number else "named",
        revised=info.revision in ("correction", "amendment"),
        has_tc_number=bool(storm and storm.tc_number),
    )
    position, announces_naming = None, False
    if isinstance(report, Track | Statement):
        fix = report.analysis
        if fix and fix.lat is not None and fix.lon is not None:
            position = (fix.lat, fix.lon)
        issue.phase = _phase(report, issue.phase)
        announces_naming = bool(report.notice and report.notice.life in NAMINGS)
    if isinstance(report, Track):
        _note_track(report, issue)
    elif isinstance(report, AreaProbability):
        issue.at_risk = _areas_at_risk(report)
    elif isinstance(report, GridProbability):
        issue.at_risk = _grid_at_risk(report)
    return Sighting(storm, info.family, info.product, cycle, issue, position, announces_naming)


def _phase(report: Track | Statement, by_number: Phase | None) -> Phase | None:
    if report.notice is None:
        return by_number
    if report.notice.ends_storm or (isinstance(report, Statement) and report.notice.ends_series):
        return "ended"
    # A storm that fell apart keeps its number while it is expected to form again.
    return "depression" if report.notice.life == "developing" else by_number


def _note_track(track: Track, issue: Issue) -> None:
    cadence = track.notice.cadence if track.notice else None
    serial = track.serial or ""
    issue.is_track = True
    issue.serial = int(serial) if serial.isdecimal() and len(serial) < 10 else None
    issue.announces_cadence = cadence is not None
    # An estimate shows the hourly phase even if the issue that announced it was lost.
    issue.hourly = cadence == "hourly" if cadence else track.estimate is not None
    issue.weakening = any(fix.lead_h <= 24 and _is_spent(fix) for fix in track.forecasts)
    issue.has_warnings = bool(track.warnings)
    issue.reaches_past_72_h = any(fix.lead_h > 72 for fix in track.forecasts)


def _is_spent(fix: Fix) -> bool:
    return fix.category in ("TD", "LOW")


def _areas_at_risk(report: AreaProbability) -> bool:
    later = [end_h > _RISK_HORIZON_H for _, end_h in report.periods_h]
    return any(
        any(percent and is_later for percent, is_later in zip(area.percent, later, strict=False))
        # Periods that each round to 0 % still show in a rising total.
        or len(set(area.cumulative_percent) - {None}) > 1
        for area in report.areas
    )


def _grid_at_risk(report: GridProbability) -> bool:
    fields = report.fields
    if all(field.period_h[0] == 0 for field in fields):
        return any(field.values != fields[0].values for field in fields)
    return any(field.peak and field.period_h[1] > _RISK_HORIZON_H for field in fields)
