"""From a warning's last byte to its event at the subscriber, on a link with foreign traffic."""

import socket
import statistics
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from itertools import cycle, groupby

import taifu
from benchmarks.contestants import Running
from benchmarks.throughput import WARM_UP_MESSAGES, foreign_frames
from taifu.simulator import as_file, season
from tests.support.traffic import wmo_frame

FOREIGN_A_SECOND = 100
HEAVY_PRODUCTS = 3
"""A VPTA and both grids."""


def heavy_sets(count: int) -> list[list[bytes]]:
    """Distinct cycles' VPTA, with all 375 areas, and grids. Too old to open a deadline."""
    start = datetime.now(UTC) - timedelta(days=300)
    made = season(1, start=start, days=200, families=("VPTA", "Jwsp50"), all_areas=True)
    by_cycle = sorted(made, key=lambda x: (x.cycle, x.storm.tc_number))
    groups = (list(group) for _, group in groupby(by_cycle, lambda x: (x.cycle, x.storm.tc_number)))
    whole = [group for group in groups if len(group) == HEAVY_PRODUCTS][:count]
    return [[as_file(dispatch.bulletin) for dispatch in group] for group in whole]


def decoding_time_s(sets: list[list[bytes]]) -> float:
    def time_one(bulletins: list[bytes]) -> float:
        began_s = time.perf_counter()
        for bulletin in bulletins:
            taifu.decode(bulletin)[0].to_json()
        return time.perf_counter() - began_s

    return statistics.median(map(time_one, sets))


def quiet_p99_s(running: Running, warnings: list[bytes]) -> float:
    delays_s = _measure(running, warnings, lambda _: False)
    return _p99(delays_s[WARM_UP_MESSAGES:])


def busy_p99_s(running: Running, warnings: list[bytes], sets: list[list[bytes]]) -> float:
    """Each set follows the one before at once, on the same socket. Only that time counts."""
    unsent, sent, busy_warnings = iter(sets), 0, 0

    def keep_busy(connection: socket.socket) -> bool:
        nonlocal sent, busy_warnings
        done = sum(b"probability" in topic for _, topic in running.sink.arrivals)
        if done == sent:
            if (bulletins := next(unsent, None)) is None:
                return True
            connection.sendall(b"".join(map(wmo_frame, bulletins)))
            sent += len(bulletins)
        busy_warnings += 1
        return False

    return _p99(_measure(running, warnings, keep_busy)[WARM_UP_MESSAGES:busy_warnings])


def _measure(
    running: Running, warnings: list[bytes], is_over: Callable[[socket.socket], bool]
) -> list[float]:
    """A warning follows every second foreign bulletin. Events come in the order of sending."""
    foreign, sent_at_s = cycle(foreign_frames(1000)), []
    with socket.create_connection(("127.0.0.1", running.socket_port)) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        due_s = time.perf_counter()
        for frame in map(wmo_frame, warnings):
            if is_over(connection):
                break
            for _ in range(2):
                due_s += 1 / FOREIGN_A_SECOND
                time.sleep(max(0, due_s - time.perf_counter()))
                connection.sendall(next(foreign))
            sent_at_s.append(time.perf_counter())
            connection.sendall(frame)
        while len(came_at_s := _warnings_times(running)) < len(sent_at_s):
            running.sink.wait_for(len(running.sink.arrivals) + 1)
    return [came - sent for sent, came in zip(sent_at_s, came_at_s, strict=True)]


def _warnings_times(running: Running) -> list[float]:
    return [time_s for time_s, topic in list(running.sink.arrivals) if b"WTJP" in topic]


def _p99(delays_s: list[float]) -> float:
    return statistics.quantiles(delays_s, n=100)[-1]
