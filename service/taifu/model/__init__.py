"""What a bulletin says, and the events that carry it. Imports nothing else of taifu."""

from taifu.model.alert import Alert, Rejection
from taifu.model.areas import Area, AreaProbability
from taifu.model.base import BulletinInfo, Kind, Report, Storm, Timeliness
from taifu.model.chart import Chart
from taifu.model.event import Event, parse_event
from taifu.model.fix import Fix, Movement, Place, WindArea, WindRadius
from taifu.model.grid import Grid, GridField, GridProbability
from taifu.model.satellite import SatelliteFix
from taifu.model.statement import Statement
from taifu.model.track import Notice, Track

__all__ = [
    "Alert",
    "Area",
    "AreaProbability",
    "BulletinInfo",
    "Chart",
    "Event",
    "Fix",
    "Grid",
    "GridField",
    "GridProbability",
    "Kind",
    "Movement",
    "Notice",
    "Place",
    "Rejection",
    "Report",
    "SatelliteFix",
    "Statement",
    "Storm",
    "Timeliness",
    "Track",
    "WindArea",
    "WindRadius",
    "parse_event",
]
