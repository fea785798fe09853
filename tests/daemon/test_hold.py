from taifu.daemon.hold import Hold, Traffic

QUIET = Traffic(all_links_up=True, news_at_s=0, has_backlog=False)
LINK_AWAY = Traffic(all_links_up=False, news_at_s=0, has_backlog=False)


def released_after_s(traffic_at, downtime_s=None, catch_up_s=120):
    hold = Hold(catch_up_s)
    if downtime_s is not None:
        hold.after_downtime(downtime_s, 1000)
    return next(s for s in range(2000) if not hold.is_holding(traffic_at(1000 + s), 1000 + s))


def test_a_dead_link_holds_nothing_in_normal_running():
    assert released_after_s(lambda _: LINK_AWAY) == 0


def test_after_downtime_the_links_get_time_to_return():
    assert released_after_s(lambda _: QUIET, downtime_s=3600) == 2
    assert [released_after_s(lambda _: LINK_AWAY, s) for s in (1, 45, 3600)] == [10, 45, 120]


def test_a_backlog_is_awaited_until_it_stops_coming():
    assert released_after_s(lambda now_s: Traffic(True, min(now_s, 1030), False), 3600) == 32


def test_no_flood_holds_the_watch_for_good():
    assert released_after_s(lambda now_s: Traffic(True, now_s, False)) == 120
    assert released_after_s(lambda _: Traffic(True, 0, True)) == 900
    assert released_after_s(lambda _: Traffic(True, 0, True), catch_up_s=0) == 0
