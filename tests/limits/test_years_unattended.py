"""The real daemon through several years, each with the same few storms."""

import json

from benchmarks.longevity import live
from tests.support.brokers import Mosquitto
from tests.support.daemon import DaemonProcess

# The decoding process, with its two pipes, comes and goes, and so does an HTTP connection.
PASSING_FILES = 4


def test_nothing_grows_from_year_to_year_but_the_ids_of_what_was_seen(tmp_path):
    with Mosquitto() as broker:
        daemon = DaemonProcess(tmp_path, broker.url, store={"keep_days": 300})
        first, *others = live(daemon, years=4, days=1)

    assert first.rows["events"] > first.bulletins > 100, "mishaps should have raised alerts"
    assert first.most_series > first.series, "storms should have had series of their own"
    assert first.rows["retained"] == first.rows["outbox"] == 0
    for count, year in enumerate(others, 2):
        ids_a_year = year.rows["seen"] / count
        assert ids_a_year <= 1.1 * first.rows["seen"]
        grown = {name for name, rows in year.rows.items() if rows > 1.1 * first.rows[name]}
        assert grown == {"seen"}
        assert year.watch_bytes <= 1.1 * first.watch_bytes
        assert year.series == first.series
        assert year.most_series <= 1.1 * first.most_series
        assert year.open_files <= first.open_files + PASSING_FILES
        assert year.store_mb <= 1.2 * first.store_mb
    levels = {json.loads(line)["level"] for line in daemon.log.splitlines()}
    assert levels <= {"info", "warning"}
