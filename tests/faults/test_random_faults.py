"""Ten thousand bulletins by four links, while things break at random.

FAULT_KILLS sets how often the daemon is killed (100 in the long form), and FAULT_SEED the dice.
"""

import contextlib
import json
import os
import random
import signal
import time
from collections import Counter, defaultdict
from itertools import islice

import pytest

import taifu
from tests.faults.machine import Disk, SteppedClock
from tests.faults.senders import FileSender, JmaSender, MqttSender, WmoSender
from tests.support.brokers import Mosquitto, Nats, Subscriber
from tests.support.daemon import DaemonProcess
from tests.support.traffic import fresh_warnings
from tests.support.waiting import wait_for

BULLETINS = 10_000
KILLS = int(os.environ.get("FAULT_KILLS", "6"))
SEED = int(os.environ.get("FAULT_SEED", "1"))
OPEN_ACL = "topic readwrite taifu/#\n"
SETTLE_S = 120

pytestmark = pytest.mark.timeout(600 + 30 * KILLS)


class Installation(contextlib.ExitStack):
    def __init__(self, folder, broker):
        super().__init__()
        self.dice = random.Random(SEED)
        self.bulletins = fresh_warnings(BULLETINS)
        self._unsent = enumerate(self.bulletins)
        self._folder, self.broker = folder, broker

    def start(self):
        enter = self.enter_context
        enter(self.broker)
        self.disk, self.clock = enter(Disk(self._folder / "disk")), SteppedClock(self._folder)
        wmo, jma, bus = enter(WmoSender()), enter(JmaSender()), MqttSender(enter(Mosquitto()))
        files = FileSender(self._folder / "incoming")
        self.cuttable = [wmo, jma, enter(bus)]
        # Six storms take turns, and each keeps to one link, so that its order is known.
        self.senders = [wmo, wmo, jma, bus, bus, files]
        links = [sender.link for sender in (wmo, jma, bus, files)]
        self.subscriber = enter(Subscriber(self.broker.url, client_id="harbour"))
        self.daemon = enter(
            DaemonProcess(self.disk.folder, self.broker.url, prefix=self.clock.prefix, links=links)
        )
        # The log goes with the disk, and pytest shows this if the test fails.
        self.callback(lambda: print(*self._log_of_trouble()[-40:], sep="\n"))
        wait_for(lambda: self.daemon.metric("taifu_link_up", link="bus"), "the subscription")

    def _log_of_trouble(self):
        return [line for line in self.daemon.log.splitlines() if '"level": "info"' not in line]

    def run(self, other_faults):
        """Each fault strikes a moment after its share of the bulletins has set out."""
        faults = [self.kill_daemon] * KILLS + other_faults * max(2, KILLS // 5)
        self.dice.shuffle(faults)
        for fault in faults:
            fault(lambda: self._send(BULLETINS // len(faults)))
        self._send(BULLETINS)
        self.clock.step_to(0)
        for sender in self.senders:
            self._wait_until_done(sender)
        print("seed", SEED, dict(Counter(fault.__name__ for fault in faults)))

    def _wait_until_done(self, sender):
        process, what = self.daemon.process, f"the acknowledgements on {sender.link['name']}"
        wait_for(lambda: sender.is_done or process.poll() is not None, what, SETTLE_S)
        assert process.poll() is None

    def _send(self, count):
        for index, bulletin in islice(self._unsent, count):
            self.senders[index % len(self.senders)].send(bulletin)
        time.sleep(self.dice.uniform(0, 0.15))

    def kill_daemon(self, send):
        send()
        assert self.daemon.process.poll() is None, self.daemon.log
        self.daemon.kill()
        if self.dice.random() < 0.2:
            self.daemon.start(wait=False)
            time.sleep(self.dice.uniform(0, 1.5))
            self.daemon.kill()
        self.daemon.start()

    def cut_links(self, send):
        for sender in self.cuttable:
            sender.cut()
        send()

    def step_clock(self, send):
        send()
        self.clock.step_to(self.dice.choice((-1, 1)) * self.dice.choice((90, 3600, 3 * 86400)))

    def fill_disk(self, send):
        with self.disk.full(self.daemon):
            send()
            time.sleep(self.dice.uniform(0.2, 1))

    def refuse_publishing(self, send):
        # "deny" would stop reading too, and the broker drops what a subscriber may not read.
        allowed = (f"taifu/v1/track/+/WTJP2{n}" for n in self.dice.sample(range(1, 7), 4))
        self._set_acl("topic read taifu/#\n" + "".join(f"topic write {x}\n" for x in allowed))
        send()
        time.sleep(self.dice.uniform(0, 0.5))
        self._set_acl(OPEN_ACL)

    def _set_acl(self, text):
        acl = self.broker.folder / "acl"
        acl.with_suffix(".tmp").write_text(text)
        acl.with_suffix(".tmp").rename(acl)
        self.broker.process.send_signal(signal.SIGHUP)

    def restart_broker(self, send):
        send()
        self.broker.restart()

    def kill_broker(self, send):
        send()
        self.broker.kill()
        self.broker.start()

    def empty_broker(self, send):
        send()
        self.broker.kill()
        self.broker.restart(empty=True)

    def events_by_cursor(self):
        """As a subscriber catches up."""
        events, page = [], {"next": "0", "more": True}
        while page["more"]:
            path = f"/api/v1/events?kind=track&limit=1000&after={page['next']}"
            page = json.loads(self.daemon.get(path)[1])
            events += page["events"]
        return events

    def expected(self):
        """Each topic's ids, in the order of sending."""
        events = (event for data in self.bulletins for event in taifu.decode(data))
        return by_topic(json.loads(event.to_json()) for event in events)

    def delivered(self):
        """The track events that came live. One sent as retained comes out of turn by design."""
        messages = [x for x in list(self.subscriber.messages) if x.payload and not x.retained]
        return [json.loads(x.payload) for x in messages if "/track/" in x.topic]


def by_topic(events):
    """Ids in the order of their first coming."""
    topics = defaultdict(dict)
    for event in events:
        topics[event["subject"], event["data"]["bulletin"]["product"]][event["id"]] = None
    return {topic: list(ids) for topic, ids in topics.items()}


def check_the_store_has_each_once_and_repeats_are_the_same(site):
    wait_for(
        lambda: (
            site.daemon.metric("taifu_outbox_depth") == 0
            and len(site.events_by_cursor()) >= BULLETINS
        ),
        "every event to be stored and sent",
        SETTLE_S,
    )
    stored = site.events_by_cursor()
    assert len(stored) == BULLETINS
    assert by_topic(stored) == site.expected()
    by_id = {event["id"]: event for event in stored}
    assert all(event == by_id[event["id"]] for event in site.delivered())
    assert all(sender.cuts for sender in site.cuttable)
    assert "Traceback" not in site.daemon.log
    return by_topic(stored)


def common_faults(site):
    return [site.cut_links, site.step_clock, site.fill_disk]


def wait_for_every_event(site):
    seen, ids = 0, set()

    def has_all():
        nonlocal seen
        fresh = site.subscriber.messages[seen:]
        seen += len(fresh)
        ids.update(json.loads(x.payload)["id"] for x in fresh if x.payload and "/track/" in x.topic)
        return len(ids) == BULLETINS

    wait_for(has_all, "the subscriber to have every event", SETTLE_S)
    print("repeats", len(site.delivered()) - BULLETINS)


def test_through_mosquitto_every_bulletin_reaches_the_subscriber_in_order(tmp_path):
    with Installation(tmp_path, Mosquitto(persistence=True, acl=OPEN_ACL)) as site:
        site.start()
        site.run([*common_faults(site), site.refuse_publishing, site.restart_broker])
        sent = check_the_store_has_each_once_and_repeats_are_the_same(site)
        wait_for_every_event(site)
        assert by_topic(site.delivered()) == sent


def test_through_nats_that_is_killed_every_bulletin_reaches_the_subscriber(tmp_path):
    with Installation(tmp_path, Nats()) as site:
        site.start()
        site.run([*common_faults(site), site.kill_broker])
        sent = check_the_store_has_each_once_and_repeats_are_the_same(site)
        wait_for_every_event(site)
        assert by_topic(site.delivered()) == sent


def test_what_a_broker_loses_comes_through_the_cursor(tmp_path):
    with Installation(tmp_path, Mosquitto(persistence=True, acl=OPEN_ACL)) as site:
        site.start()
        site.run([*common_faults(site), site.kill_broker, site.empty_broker])
        sent = check_the_store_has_each_once_and_repeats_are_the_same(site)
        delivered = by_topic(site.delivered())
        print("lost by the broker", BULLETINS - sum(map(len, delivered.values())))
        assert delivered
        for topic, ids in delivered.items():
            kept = set(ids)
            assert ids == [event_id for event_id in sent[topic] if event_id in kept]
