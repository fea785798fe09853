from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from taifu import simulator


def storms_of(dispatches):
    return list(dict.fromkeys(dispatch.storm for dispatch in dispatches if dispatch.storm))


def test_a_seed_always_gives_the_same_bytes_at_the_same_times():
    first, second, other = (
        [(each.time, each.data) for each in simulator.season(seed, days=1)] for seed in (3, 3, 4)
    )
    assert first == second != other


def test_the_choice_of_families_changes_nothing_else():
    everything = simulator.season(2, days=3, families=simulator.FAMILIES)
    warnings = simulator.season(2, days=3, families=["WTJP"])
    assert [(each.time, each.data) for each in warnings] == [
        (each.time, each.data) for each in everything if each.family == "WTJP"
    ]


def test_dispatches_come_in_order_of_sending_under_distinct_file_names():
    sent = simulator.season(1, days=5, families=simulator.FAMILIES)
    assert {dispatch.family for dispatch in sent} == set(simulator.FAMILIES)
    assert all(earlier.time <= later.time for earlier, later in pairwise(sent))
    assert len({dispatch.file_name for dispatch in sent}) == len(sent)


@pytest.mark.parametrize("at_once", [1, 2, 3])
def test_storms_overlap_as_far_as_asked_and_never_share_an_ii(at_once):
    storms = storms_of(simulator.season(1, days=60, families=["WTJP"], at_once=at_once))
    slots_at_births = [
        [other.slot for other in storms if other.born_at <= storm.born_at <= other.ends_at]
        for storm in storms
    ]
    assert max(map(len, slots_at_births)) == at_once
    assert all(len(set(slots)) == len(slots) for slots in slots_at_births)
    assert len({storm.slot for storm in storms}) < len(storms)


def test_numbers_follow_the_order_of_naming_and_start_again_each_year():
    start = datetime(2029, 12, 1, tzinfo=UTC)
    storms = storms_of(simulator.season(1, start=start, days=70, families=["WTJP"]))
    by_year = defaultdict(list)
    for storm in sorted((each for each in storms if each.number), key=lambda each: each.named_at):
        by_year[storm.named_at.year].append(int(storm.number))
    assert by_year[2029] == list(range(2923, 2923 + len(by_year[2029])))
    assert by_year[2030] == list(range(3001, 3001 + len(by_year[2030])))
    assert len(by_year[2030]) > 1


def test_the_first_storm_is_born_at_the_first_cycle_after_the_start():
    start = datetime.fromisoformat("2028-02-29T07:20:00+09:00")
    first = simulator.season(1, start=start, days=1, families=["KFXC"])[0]
    assert first.cycle == datetime(2028, 2, 29, tzinfo=UTC)


def test_issues_are_hourly_while_they_have_an_estimate_and_else_three_hourly():
    sent = simulator.season(3, days=0, families=["KFXC"])
    steps = {(bool(a.advisory.estimate), b.cycle - a.cycle) for a, b in pairwise(sent)}
    assert steps == {(True, timedelta(hours=1)), (False, timedelta(hours=3))}


def test_a_family_that_cannot_be_written_is_refused_by_name():
    with pytest.raises(ValueError, match="cannot write IUCC"):
        simulator.season(1, families=["WTJP", "IUCC"])
