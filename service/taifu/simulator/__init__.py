"""Made-up storms, written as real bulletins, for the demo, tests and benchmarks.

The writers follow JMA's notices and samples and share no code with the decoders, so that each
checks the other. The same arguments always give the same bytes.

`season`
    A seeded season as a list of `Dispatch`, in order of sending::

        for dispatch in season(7, families=("KFXC", "WTJP")):
            replay.arrive(dispatch.time, dispatch.data, dispatch.file_name)

`Dispatch`
    ``time``, ``family``, ``product``, ``storm``, ``cycle`` and ``file_name``; ``data``, the file's
    bytes; ``bulletin``, the same for a socket; and ``advisory``, the values that went in. Bytes
    are made when asked for, and not kept.
`dispatches`
    The same for your own list of `MadeUpStorm`.
`foreign_traffic`
    Endless bulletins that are not ours.
`distinct_warnings`
    Any number of distinct, valid WTJP bulletins.

The last two give `taifu.wire.bulletin.Bulletin`. `as_file` makes one a file or an MQTT payload.
"""

import random
from collections.abc import Collection
from datetime import UTC, datetime

from taifu.simulator.climate import make_storms
from taifu.simulator.dispatch import Dispatch, as_file
from taifu.simulator.storm import MadeUpStorm
from taifu.simulator.timetable import FAMILIES, dispatches
from taifu.simulator.traffic import distinct_warnings, foreign_traffic

__all__ = [
    "FAMILIES",
    "Dispatch",
    "MadeUpStorm",
    "as_file",
    "dispatches",
    "distinct_warnings",
    "foreign_traffic",
    "season",
]


def season(
    seed: int,
    *,
    start: datetime = datetime(2026, 9, 1, tzinfo=UTC),
    days: float = 10,
    families: Collection[str] = ("KFXC", "WTJP", "FXJP", "Jwsp50"),
    at_once: int = 3,
    life_days: tuple[float, float] = (5, 9),
    todays_grids: bool = False,
    all_areas: bool = False,
) -> list[Dispatch]:
    """Every bulletin about the storms born within ``days`` of ``start``, to their ends.

    The first storm is born at ``start``, or at the next three-hourly cycle.

    :param families: Any of `FAMILIES`. The choice changes neither the storms nor the times.
    :param at_once: The most storms alive together, depressions included: 1 to 3.
    :param life_days: The shortest and longest time from naming to end.
    :param todays_grids: Jwsp50 under today's file names, for every storm whatever the risk.
        Otherwise it has notice 493's names, and comes only with FXJP.
    :param all_areas: VPTA with all 375 areas, as JMA sends it, and not just six.
    """
    if not 1 <= at_once <= 3:
        raise ValueError("A season has one to three storms at once.")
    storms = make_storms(random.Random(seed), start, days, at_once, life_days)
    return dispatches(storms, families, seed=seed, todays_grids=todays_grids, all_areas=all_areas)
