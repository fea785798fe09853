import json

import pytest

from tests.support.watching import Feed, areas, at, track

TOPIC = "taifu/v1/track/2610/WTJP21"


class Broker:
    """What a broker would retain if it were given the outbox after each bulletin."""

    def __init__(self):
        self.feed, self.retained, self.published = Feed(), {}, []

    def give(self, report, minutes=40):
        self.feed.give(report, minutes)
        self.drain(report.bulletin.received_at)

    def drain(self, now):
        outbox = self.feed.store.outbox
        messages = outbox.read(0, outbox.last_seq(), 1000, now)
        for message in messages:
            self.published.append(message)
            if message.retain and message.payload:
                self.retained[message.topic] = json.loads(message.payload)["data"]
            elif message.retain and not message.is_obsolete:
                self.retained.pop(message.topic, None)
        outbox.remove([message.seq for message in messages])


@pytest.fixture
def broker():
    return Broker()


def test_an_older_bulletin_is_published_without_replacing_the_newest(broker):
    broker.give(track("WTJP21", 6))
    broker.give(track("WTJP21", 0), 420)
    assert [message.retain for message in broker.published] == [True, False]


@pytest.mark.parametrize("minutes", [-120, 24 * 60])
def test_a_bulletin_from_the_future_or_a_day_old_is_not_retained(broker, minutes):
    broker.give(track("WTJP21", 6), minutes)
    assert (len(broker.published), broker.retained) == (1, {})


def test_the_last_correction_wins_in_whatever_order_they_come(broker):
    for order in (2, 1, 0):
        revision = "correction" if order else None
        broker.give(track("WTJP21", 0, revision=revision, revision_order=order))
    assert broker.retained[TOPIC]["bulletin"]["revision_order"] == 2


def test_a_correction_replaces_its_own_cycle_and_no_newer_one(broker):
    broker.give(track("WTJP21", 0))
    broker.give(track("WTJP21", 0, revision="correction"))
    assert broker.retained[TOPIC]["bulletin"]["revision"] == "correction"
    broker.give(track("WTJP21", 6))
    broker.give(track("WTJP21", 0, revision="amendment"), 410)
    assert broker.retained[TOPIC]["analysis_time"] == "2026-09-10T06:00:00Z"


def test_a_cancellation_clears_the_topic_for_good(broker):
    broker.give(track("WTJP21", 0))
    broker.give(track("WTJP21", 0, revision="cancellation"))
    broker.give(track("WTJP21", 0, where=(21, 135)))
    assert broker.retained == {}
    assert json.loads(broker.published[1].payload)["data"]["bulletin"]["revision"] == "cancellation"


def test_a_cancellation_that_gives_only_the_tc_number_clears_the_named_storms_topic(broker):
    broker.give(track("VPTW60", 0, tc_number="TC2612"))
    broker.give(track("VPTW60", 0, "TC2612", revision="cancellation"))
    assert broker.retained == {}


def test_naming_a_depression_clears_all_its_old_topics(broker):
    broker.give(track("WTJP21", 0, "TD21"))
    broker.give(track("VPTW60", 0, "TC2612"))
    broker.give(track("VPTW61", 0, "TC2613", where=(10, 165)))
    broker.give(track("VPTW60", 3, life="formed", tc_number="TC2612"))
    broker.give(track("WTJP21", 0, "TD21", revision="correction"), 230)
    assert set(broker.retained) == {"taifu/v1/track/2610/VPTW60", "taifu/v1/track/TC2613/VPTW61"}


def test_an_event_is_cleared_when_it_is_a_day_old_and_alerts_are_never_retained(broker):
    broker.give(areas("FXJP61", 0))
    for hours, count in ((23.9, 1), (24, 0)):
        broker.feed.run_until(hours)
        broker.drain(at(hours))
        assert len(broker.retained) == count
    assert broker.feed.alerts


def test_a_drill_has_topics_of_its_own(broker):
    broker.give(track("WTJP21", 0, drill=True))
    assert [message.topic for message in broker.published] == ["taifu/drill/v1/track/2610/WTJP21"]


def test_another_replicas_newer_event_is_not_replaced_from_an_old_outbox(broker):
    other = Feed()
    other.give(track("WTJP21", 0))
    other.give(track("WTJP21", 6))
    broker.feed.give(track("WTJP21", 0))
    broker.feed.give(track("WTJP21", 0, revision="correction"))
    with broker.feed.pipeline.transaction():
        for event in other.events:
            broker.feed.pipeline.accept_published(event, event.to_json(), at(7))
    broker.drain(at(7))
    assert [message.retain for message in broker.published] == [False]
    assert broker.feed.run_until(12) == []


@pytest.mark.parametrize("received_here", [True, False])
@pytest.mark.parametrize(("also_live", "sent"), [(False, 1), (True, 0)])
def test_only_a_live_copy_shows_that_an_event_was_delivered(broker, received_here, also_live, sent):
    other, pipeline = Feed(), broker.feed.pipeline
    other.give(track("WTJP21", 0))
    if received_here:
        broker.feed.give(track("WTJP21", 0))
    (event,) = other.events
    with pipeline.transaction():
        pipeline.accept_published(event, event.to_json(), at(1), as_retained=True)
        if also_live:
            pipeline.accept_published(event, event.to_json(), at(1))
    broker.drain(at(1))
    assert [json.loads(message.payload)["id"] for message in broker.published] == [event.id] * sent
