from datetime import timedelta

import pytest

from tests.support.decoding import utc
from tests.support.watching import Feed, areas, at, chart, grid, statement, track


def window_min(verdict, hour=0):
    return (verdict.due_at - at(hour)) / timedelta(minutes=1)


def feed_with(named_storms):
    """The other storms are known from a product that is never owed."""
    feed = Feed()
    for index in range(1, named_storms):
        feed.give(track(f"WTJP3{index + 1}", 0, f"262{index}", where=(10, 110 + 30 * index)), 30)
    return feed


@pytest.mark.parametrize(
    ("make", "minutes"),
    [
        (lambda: track("WTJP21", 0), (50, 70, 70)),
        (lambda: track("WTJP31", 0), (50, 70, 70)),
        (lambda: track("VPTW60", 0), (50, 70, 70)),
        (lambda: track("VPTW40", 0), (50, 70, 70)),
        (lambda: track("VPTW50", 0), (50, 70, 70)),
        (lambda: track("KFXC81", 0), (50, 70, 70)),
        (lambda: track("KFXC90", 0), (90, 110, 110)),
        (lambda: areas("FXJP61", 0), (60, 80, 80)),
        (lambda: areas("FXJP51", 0), (60, 80, 80)),
        (lambda: areas("VPTA50", 0), (60, 80, 100)),
        (lambda: grid("Jwsp50", 0), (70, 90, 90)),
        (lambda: grid("Jwsp50", 0, tc_number="TC2612"), (70, 90, 110)),
        (lambda: chart("Jwsp50-chart-FD0000-0003", 0, "2610"), (90, 110, 110)),
        (lambda: chart("WTAS12", 0), (95, 95, 95)),
    ],
)
def test_the_window_follows_the_number_of_named_storms(make, minutes):
    assert tuple(window_min(feed_with(count).give(make())) for count in (1, 2, 3)) == minutes


@pytest.mark.parametrize(("minutes", "status"), [(60, "on_time"), (60 + 1 / 60, "late")])
def test_a_bulletin_is_late_only_past_the_grace(minutes, status):
    verdict = Feed().give(track("WTJP21", 0), minutes)
    assert (verdict.status, verdict.delay_s) == (status, round(minutes * 60) - 3000)


def test_a_depression_and_the_issue_that_names_it_have_the_long_window():
    feed = Feed()
    assert window_min(feed.give(track("KFXC80", 0, "TD80", life="developing"))) == 90
    assert window_min(feed.give(track("KFXC80", 3, life="formed")), 3) == 90
    assert window_min(feed.give(track("KFXC80", 6)), 6) == 50


def test_the_other_products_of_a_naming_cycle_have_the_long_window_too():
    feed = Feed()
    feed.give(track("KFXC80", 0, life="formed"), 80)
    assert window_min(feed.give(areas("FXJP61", 0), 95)) == 100


def test_a_depression_does_not_count_as_a_storm():
    feed = Feed()
    feed.give(track("VPTW61", 0, "TC2613", life="developing", where=(10, 160)), 30)
    assert window_min(feed.give(track("VPTW60", 0))) == 50


def test_a_storm_counts_in_the_cycle_that_it_ends_in_and_no_later():
    feed = Feed()
    feed.give(track("VPTW61", 0, "2611", life="became_extratropical"), 35)
    assert feed.give(track("VPTW60", 0)).active_storms == 2
    assert feed.give(track("VPTW60", 3)).active_storms == 1


def test_losing_the_first_storms_bulletin_does_not_make_the_second_late():
    feed = Feed()
    feed.give(track("VPTW60", 0))
    feed.give(track("VPTW61", 0, "2611"), 65)
    assert feed.give(track("VPTW61", 3, "2611"), 65).status == "on_time"


@pytest.mark.parametrize(("cycle", "minutes"), [("2019-02-28T18:00", 90), ("2019-03-01", 50)])
def test_vptw5_had_the_later_window_before_march_2019(cycle, minutes):
    report = track("VPTW50", 0)
    report.analysis_time = utc(cycle)
    assert Feed().give(report).due_at == utc(cycle) + timedelta(minutes=minutes)


@pytest.mark.parametrize(
    "report",
    [
        track("WTJP21", 0, revision="correction"),
        track("WTJP21", 0, revision="amendment"),
        track("WTJP21", 0, drill=True),
        statement(0),
    ],
)
def test_what_has_no_issue_time_is_unscheduled(report):
    verdict = Feed().give(report, 200)
    assert (verdict.status, verdict.due_at, verdict.delay_s) == ("unscheduled", None, None)


def test_a_delayed_issue_is_judged():
    assert Feed().give(track("WTJP21", 0, revision="delayed"), 200).status == "late"


def test_a_polled_telegram_is_judged_by_when_it_was_listed():
    verdict = Feed().give(track("VPTW60", 0, available_at=at(0, 45)), 600)
    assert (verdict.status, verdict.delay_s) == ("on_time", -300)


def test_a_feeds_backlog_of_over_a_day_is_late_only_past_the_widest_window():
    def verdict(listed_min):
        report = track("VPTW61", 0, available_at=at(0, listed_min))
        found = Feed().give(report, 3 * 24 * 60)
        return found.status, found.due_at, found.active_storms

    assert verdict(66) == ("on_time", at(0, 90), None)
    assert verdict(101) == ("late", at(0, 90), None)


def test_the_config_overrides_one_figure_and_keeps_the_others():
    feed = Feed(windows={"WTJP": {"one_min": 20}}, grace_min=1)
    assert feed.give(track("WTJP21", 0), 22).status == "late"
    assert window_min(feed.give(track("WTJP22", 0, "2611"))) == 70
