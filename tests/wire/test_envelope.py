import gzip

import pytest

from taifu.wire.bulletin import Bulletin
from taifu.wire.envelope import open_envelope, wrap
from taifu.wire.heading import parse_heading
from tests.support.binary_files import damaged_copies, grib
from tests.wire.samples import TELEGRAM, WARNING, enveloped


@pytest.mark.parametrize(
    "sequence", [b"", b"001\r\r\n", b"00001\r\r\n", b"317 \r\r\n", b"ABC\r\r\n", b"   \r\r\n"]
)
def test_the_sequence_line_is_optional(sequence):
    bulletin = open_envelope(enveloped(b"WTPQ20 RJTD 010000\nNIL", sequence))
    assert bulletin == Bulletin(b"NIL", parse_heading("WTPQ20 RJTD 010000"))


@pytest.mark.parametrize("heading", ["WTJP21 RJTD 150000 CCA", "ｾﾞﾝｺｸﾀｲﾌｳ11 ｷｼﾖｳ ﾃｲｾｲ", ""])
@pytest.mark.parametrize(
    "body",
    [b"", b"NIL", b"\x02\nA\nEND =\n\x03", TELEGRAM.encode(), grib(), gzip.compress(b"\r\r\n\x03")],
    ids=["empty", "NIL", "STX", "XML", "GRIB", "gzip"],
)
def test_a_bulletin_survives_wrapping(heading, body):
    bulletin = Bulletin(body, parse_heading(heading))
    assert open_envelope(wrap(bulletin, 100_007)) == bulletin


def test_wrapping_follows_the_manual():
    message = wrap(Bulletin(b"NIL", parse_heading("WTPQ20 RJTD 010000")), 1)
    assert message == b"\x01\r\r\n00001\r\r\nWTPQ20 RJTD 010000\r\r\nNIL\r\r\n\x03"


@pytest.mark.parametrize(
    ("line", "time_group", "bbb"),
    [
        (b"WTJP21 RJTD 15000", None, None),
        (b"WTJP21 RJTD", None, None),
        (b"WTJP21RJTD150000CCA", "150000", "CCA"),
        (b"#WTJP21 RJTD 150000 CCA 12", "150000", "CCA"),
    ],
)
def test_a_damaged_heading_is_read_with_a_warning(line, time_group, bbb):
    bulletin = open_envelope(enveloped(line + b"\nWARNING 150000."))
    heading = bulletin.heading
    assert (heading.designator, heading.centre) == ("WTJP21", "RJTD")
    assert (heading.time_group, heading.bbb, bulletin.body) == (time_group, bbb, b"WARNING 150000.")
    assert "damaged" in bulletin.warnings[0]


def test_a_grid_is_found_below_a_heading_that_cannot_be_read():
    bulletin = open_envelope(b"\x01\r\r\n001\r\r\n?????? ????\r\r\n" + grib() + b"\r\r\n\x03")
    assert (bulletin.body, bulletin.heading, len(bulletin.warnings)) == (grib(), None, 1)


def test_no_damage_makes_it_raise():
    for copy in (b"", b"\x01\x03", *damaged_copies(enveloped(WARNING.encode()), 2000, within=40)):
        assert open_envelope(copy).body in copy
