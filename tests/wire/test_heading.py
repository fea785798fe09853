import pytest

from taifu.wire.heading import heading_from_name, nearest_time, parse_heading
from tests.support.decoding import utc


@pytest.mark.parametrize(
    ("group", "reference", "expected"),
    [
        ("312300", "2026-09-01T00:10", "2026-08-31T23:00"),
        ("010000", "2026-08-31T23:59", "2026-09-01T00:00"),
        ("301200", "2026-10-02T00:00", "2026-09-30T12:00"),
        ("311800", "2027-01-01T00:30", "2026-12-31T18:00"),
        ("010000", "2026-12-31T23:59", "2027-01-01T00:00"),
        ("291800", "2028-03-01T00:30", "2028-02-29T18:00"),
        ("290000", "2028-02-28T23:59", "2028-02-29T00:00"),
        ("281800", "2027-03-01T00:30", "2027-02-28T18:00"),
        ("010000", "2027-02-28T23:59", "2027-03-01T00:00"),
        ("311800", "2027-03-01T00:30", "2027-01-31T18:00"),
    ],
)
def test_a_time_group_takes_the_nearest_month(group, reference, expected):
    assert nearest_time(group, utc(reference)) == utc(expected)


@pytest.mark.parametrize("group", ["000000", "320000", "152400", "150060"])
def test_an_impossible_time_group_has_no_date(group):
    assert nearest_time(group, utc("2026-09-15T00:00")) is None


@pytest.mark.parametrize(
    ("line", "revision", "order"),
    [
        ("WTJP21 RJTD 150000  \r", None, 0),
        ("wtjp21 rjtd 150000 ccb", "correction", 2),
        ("WTJP21 RJTD 150000 AAA", "amendment", 1),
        ("WTJP21 RJTD 150000 COR", "correction", 0),
        ("WTJP21 RJTD 150000 RTD01", "delayed", 0),
        ("WTJP21 RJTD 150000 C?", None, 0),
        ("ｾﾞﾝｺｸﾀｲﾌｳ11 ｷｼｮｳ ﾃｲｾｲ", "correction", 0),
    ],
)
def test_the_indicator_gives_the_revision(line, revision, order):
    heading = parse_heading(line)
    assert (heading.revision, heading.revision_order) == (revision, order)


def test_both_spellings_of_the_kana_centre_are_one():
    assert parse_heading("ｾﾞﾝｺｸﾀｲﾌｳ21 ｷｼｮｳ").centre == "ｷｼﾖｳ"


def test_a_name_may_leave_its_time_unknown():
    heading = heading_from_name("T_WTJP21_C_RJTD_20260915------.txt")
    assert (heading.designator, heading.centre, heading.time_group) == ("WTJP21", "RJTD", None)
    assert heading_from_name("Z__C_RJTD_20260915000000_MET.bin") is None
