"""Rates, from the first byte sent to the last message at the subscriber."""

import socket
import time
from datetime import UTC, datetime
from itertools import islice

from benchmarks.contestants import Running
from benchmarks.mqtt_wire import pour, publish_packets
from taifu.simulator import as_file, foreign_traffic
from tests.support.traffic import wmo_frame

WARM_UP_MESSAGES = 60
FOREIGN_PER_WARNING = 99
_FOREIGN_RUNS = 50


def by_mqtt(running: Running, payloads: list[bytes]) -> float:
    packets = publish_packets(running.topic, payloads, "application/json")
    pour(running.broker_port, packets[:WARM_UP_MESSAGES])
    running.sink.wait_for(WARM_UP_MESSAGES)
    began_s = time.perf_counter()
    pour(running.broker_port, packets[WARM_UP_MESSAGES:])
    return (len(packets) - WARM_UP_MESSAGES) / (running.sink.wait_for(len(packets)) - began_s)


def by_socket(running: Running, warnings: list[bytes]) -> float:
    frames = list(map(wmo_frame, warnings))
    _stream(running, frames[:WARM_UP_MESSAGES])
    running.sink.wait_for(WARM_UP_MESSAGES)
    began_s = time.perf_counter()
    _stream(running, [b"".join(frames[WARM_UP_MESSAGES:])])
    return (len(frames) - WARM_UP_MESSAGES) / (running.sink.wait_for(len(frames)) - began_s)


def mostly_foreign(running: Running, warnings: list[bytes], *, publishes: bool) -> float:
    traffic = foreign_frames(_FOREIGN_RUNS * FOREIGN_PER_WARNING)
    runs = [b"".join(traffic[start::_FOREIGN_RUNS]) for start in range(_FOREIGN_RUNS)]
    pieces = [
        piece
        for index, warning in enumerate(warnings)
        for piece in (runs[index % _FOREIGN_RUNS], wmo_frame(warning))
    ]
    began_s = time.perf_counter()
    _stream(running, pieces)
    ended_s = time.perf_counter()
    if publishes:
        ended_s = max(ended_s, running.sink.wait_for(len(warnings)))
    return len(warnings) * (FOREIGN_PER_WARNING + 1) / (ended_s - began_s)


def only_foreign(running: Running) -> float:
    traffic = foreign_frames(_FOREIGN_RUNS * FOREIGN_PER_WARNING)
    block, repeats = b"".join(traffic), 60
    began_s = time.perf_counter()
    _stream(running, [block] * repeats)
    return len(traffic) * repeats / (time.perf_counter() - began_s)


def foreign_frames(count: int) -> list[bytes]:
    return [wmo_frame(as_file(x)) for x in islice(foreign_traffic(1, datetime.now(UTC)), count)]


def _stream(running: Running, pieces: list[bytes]) -> None:
    """Returns when the receiver has closed the connection, having dealt with all of it."""
    with socket.create_connection(("127.0.0.1", running.socket_port)) as connection:
        for piece in pieces:
            connection.sendall(piece)
        connection.shutdown(socket.SHUT_WR)
        connection.recv(1)
