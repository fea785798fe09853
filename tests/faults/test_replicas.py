"""Two daemons and three NATS nodes, as deploy/replicas has them."""

import contextlib
import signal
import tomllib
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from taifu.simulator import as_file, distinct_warnings
from tests.deploy.files import DEPLOY
from tests.deploy.shipped_brokers import nats_cluster
from tests.faults.machine import SteppedClock
from tests.support.brokers import Subscriber
from tests.support.daemon import DaemonProcess
from tests.support.traffic import send_frames
from tests.support.waiting import wait_for

FIRST = datetime(2026, 9, 1, 0, tzinfo=UTC)
SECOND = FIRST + timedelta(hours=6)
# With six storms a WTJP is due 70 minutes after its cycle, and overdue at 80.
IN_TIME, TOO_LATE = timedelta(minutes=40), timedelta(minutes=85)
# A cluster that has lost a node stalls, and sends again what it cannot account for after 30 s.
FAILOVER_S = 150


def warnings_of(cycle, count=6):
    return [as_file(bulletin) for bulletin in distinct_warnings(count, cycle)]


class Pair(contextlib.ExitStack):
    def start(self, folder):
        shipped = tomllib.loads((DEPLOY / "replicas/taifu.toml").read_text())
        self.clock = SteppedClock(folder)
        self.set_time(FIRST + IN_TIME)
        self.nodes = self.enter_context(nats_cluster())
        urls = [node.url for node in self.nodes]
        login = shipped["publish"] | {"password": self.nodes[0].passwords["taifu"]}
        self.a, self.b = (
            self.enter_context(
                DaemonProcess(
                    folder / instance,
                    urls[place:] + urls[:place],
                    prefix=self.clock.prefix,
                    instance=instance,
                    replicas=shipped["replicas"],
                    publish=login,
                    # After each step of the clock, the watch waits this long for a sender.
                    watch={"catch_up_s": 5},
                )
            )
            for place, instance in enumerate(shipped["replicas"]["instances"])
        )
        wait_for(lambda: all(x.metric("taifu_broker_up") for x in (self.a, self.b)), "the broker")
        self.subscriber = self.enter_context(self.subscribe("harbour"))

    def subscribe(self, client_id=None):
        return Subscriber(self.nodes[2].url_for("subscriber"), "taifu/v1/#", client_id=client_id)

    def set_time(self, time):
        self.clock.step_to((time - datetime.now(UTC)).total_seconds())

    def send_to_both(self, *bulletins):
        for replica in (self.b, self.a):
            send_frames(replica.socket_port, *bulletins)

    def events(self, kind):
        return [x for x in self.subscriber.events if x["type"] == f"taifu.{kind}.v1"]

    def wait_for_tracks(self, count):
        def has_all():
            return len({event["id"] for event in self.events("track")}) == count

        wait_for(has_all, f"{count} tracks", FAILOVER_S)

    def alerts(self):
        return {(x["subject"], x["data"]["state"]) for x in self.events("alert")}


@pytest.fixture
def pair(tmp_path):
    with Pair() as started:
        started.start(tmp_path)
        yield started


def drained(*replicas):
    wait_for(lambda: all(x.metric("taifu_outbox_depth") == 0 for x in replicas), "empty outboxes")


def overdue_storms(replica):
    samples = replica.samples()
    return {x.labels["storm"] for x in samples if x.name == "taifu_bulletins_overdue" and x.value}


def has_heard_of(replica, cycle, storm_count):
    """Their next deadline has moved on to the cycle after it."""
    next_cycle_s = (cycle + timedelta(hours=6)).timestamp()
    samples = [x for x in replica.samples() if x.name == "taifu_next_due_timestamp_seconds"]
    return sum(x.value > next_cycle_s for x in samples) == storm_count


def test_a_bulletin_that_only_one_replica_received_raises_no_alert(pair):
    pair.send_to_both(*warnings_of(FIRST, 60))
    pair.wait_for_tracks(60)
    pair.set_time(SECOND + IN_TIME)
    for_a, for_b, *for_both, _nil, _withheld = warnings_of(SECOND)
    send_frames(pair.a.socket_port, for_a, b"WTJP25 RJTD 010600\r\r\nNIL")
    send_frames(pair.b.socket_port, for_b)
    pair.send_to_both(*for_both)
    wait_for(lambda: has_heard_of(pair.a, SECOND, 5) and has_heard_of(pair.b, SECOND, 5))

    pair.set_time(SECOND + TOO_LATE)
    wait_for(lambda: overdue_storms(pair.a) and overdue_storms(pair.b) and pair.alerts())
    drained(pair.a, pair.b)
    assert overdue_storms(pair.a) == overdue_storms(pair.b) == {"2606"}
    assert pair.alerts() == {("2606", "overdue")}


def test_subscribers_see_no_double_of_what_the_first_replica_has_published(pair):
    bulletins = warnings_of(FIRST, 61)
    send_frames(pair.a.socket_port, *bulletins[:60])
    wait_for(lambda: has_heard_of(pair.b, FIRST, 6))
    send_frames(pair.b.socket_port, *bulletins)
    pair.wait_for_tracks(61)
    drained(pair.a, pair.b)
    assert max(Counter(event["id"] for event in pair.events("track")).values()) == 1


def test_losing_a_replica_and_its_broker_node_loses_no_event_and_no_alert(pair):
    bulletins = warnings_of(FIRST, 600)
    pair.send_to_both(*bulletins[:300])
    pair.a.process.send_signal(signal.SIGKILL)
    pair.nodes[0].kill()
    send_frames(pair.b.socket_port, *bulletins[300:])
    pair.wait_for_tracks(600)

    pair.set_time(SECOND + IN_TIME)
    *prompt, withheld = warnings_of(SECOND)
    send_frames(pair.b.socket_port, *prompt)
    pair.set_time(SECOND + TOO_LATE)
    wait_for(pair.alerts, "the alert", FAILOVER_S)
    assert overdue_storms(pair.b) == {"2606"}
    send_frames(pair.b.socket_port, withheld)
    wait_for(lambda: len(pair.alerts()) > 1, "its end", FAILOVER_S)
    assert pair.alerts() == {("2606", "overdue"), ("2606", "arrived")}

    # Back without its own node, the first fails over, learns what it missed, and cries no wolf.
    pair.a.kill()
    pair.a.start()
    wait_for(lambda: has_heard_of(pair.a, SECOND, 6), "the first to catch up", FAILOVER_S)
    drained(pair.a)
    assert pair.alerts() == {("2606", "overdue"), ("2606", "arrived")}


def test_a_bulletin_that_comes_while_the_cluster_is_choosing_leaders_is_not_lost(pair):
    *earlier, last = warnings_of(FIRST, 7)
    pair.send_to_both(*earlier)
    pair.wait_for_tracks(6)
    drained(pair.a, pair.b)
    pair.a.kill()
    pair.nodes[0].kill()
    send_frames(pair.b.socket_port, last)
    pair.wait_for_tracks(7)


def test_a_replica_that_drains_an_old_outbox_leaves_the_newer_event_retained(pair):
    reachable = pair.a.config["publish"]
    assert pair.a.stop() == 0
    pair.a.config["publish"] = reachable | {"password": "wrong"}
    pair.a.start()
    send_frames(pair.a.socket_port, *warnings_of(FIRST))
    pair.a.kill()

    pair.set_time(SECOND + IN_TIME)
    send_frames(pair.b.socket_port, *warnings_of(SECOND))
    pair.wait_for_tracks(6)
    pair.a.config["publish"] = reachable
    pair.a.start()
    pair.wait_for_tracks(12)
    drained(pair.a)

    with pair.subscribe() as newcomer:
        wait_for(lambda: len(newcomer.events) == 6, "the retained events")
    assert {event["time"] for event in newcomer.events} == {"2026-09-01T06:00:00Z"}
