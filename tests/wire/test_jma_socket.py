import gzip

import pytest

from taifu.wire.bulletin import Bulletin
from taifu.wire.heading import parse_heading
from taifu.wire.jma_parts import is_complete, join, place_of
from taifu.wire.jma_socket import JmaFramer, Record, bch_checksum, read_bch
from tests.links.peers import jma_ack, jma_binary, jma_record, jma_text

TEXT = jma_text(b"WTJP21 RJTD 150000\nNIL")
BINARY = jma_binary("IUCC10 RJTD 150000", b"BUFR\n\x0300000003ENchk\r\n", b"BI")
CHECK = b"00000003ENchk"
STEPS = pytest.mark.parametrize("step", [10_000, 1, 7], ids=["whole", "byte by byte", "sevens"])


def cut(framer, data, step):
    return [x.raw for at in range(0, len(data), step) for x in framer.feed(data[at : at + step])]


@STEPS
@pytest.mark.parametrize("trailing", [b"", b"000", TEXT[:10], TEXT[:-1]])
def test_records_are_cut_by_length_and_trailing_bytes_wait(step, trailing):
    framer = JmaFramer(1000)
    assert cut(framer, TEXT + CHECK + BINARY + trailing, step) == [TEXT, CHECK, BINARY]
    assert (framer.fault, framer.unfinished_bytes) == (None, len(trailing))


@STEPS
@pytest.mark.parametrize(
    ("broken", "cause"),
    [(b"-0000003EN", "eight digits"), (b"00001001", "max_frame_bytes"), (b"00000003An", "type")],
)
def test_a_broken_record_ends_the_stream_after_the_sound_ones(step, broken, cause):
    framer = JmaFramer(1000)
    assert cut(framer, TEXT + broken + TEXT, step) == [TEXT]
    assert cause in framer.fault


def test_only_a_checkpoint_asks_for_a_reply():
    assert Record(TEXT).acknowledgement == jma_ack(TEXT)
    assert len(jma_ack(TEXT)) == 43
    assert Record(BINARY).acknowledgement is None


def test_the_control_header_is_read_by_its_layout():
    bch = read_bch(jma_record(b"bI", b"", attribute=5, flags=0b11000, heading_bytes=19)[10:])
    wanted = {"version": 4, "length_words": 5, "sequence": 1, "test": 1, "xml": 2, "attribute": 5}
    assert (wanted | {"major_class": 2, "heading_bytes": 19}).items() <= bch.items()


def test_the_checksum_carries_round_and_a_wrong_one_costs_no_bulletin():
    assert bch_checksum(b"\xff\xff\x00\x02" + bytes(16)) == 0xFFFD
    assert Record(TEXT).open().checksum_matches
    telegram = Record(jma_text(b"WTJP21 RJTD 150000\nNIL", checksum=1)).open()
    assert (telegram.checksum_matches, telegram.bulletin.body) == (False, b"NIL")


@pytest.mark.parametrize(
    "text",
    [
        b"\nWTJP21 RJTD 150000 CCA\n\x02\nNIL\n\x03",
        b"\nWTJP21 RJTD 150000 CCA\n\n\n\x02\nNIL\x03\n",
        b"\r\nWTJP21 RJTD 150000 CCA\r\nNIL",
        b"\nWTJP21 RJTD 150000 CCA\nTO\nFROM\n\x02\nNIL",
    ],
)
def test_each_text_layout_gives_the_heading_and_body(text):
    bulletin = Record(jma_record(b"AN", text)).open().bulletin
    assert (bulletin.heading.text, bulletin.body) == ("WTJP21 RJTD 150000 CCA", b"NIL")


def test_a_binary_body_is_unchanged():
    bulletin = Record(BINARY).open().bulletin
    assert (bulletin.heading.designator, bulletin.body) == ("IUCC10", BINARY[49:])


def test_jis_kanji_is_decoded():
    text = b"\nWTJP21 RJTD 150000\n\x02\n" + "台風".encode("iso2022_jp")
    assert Record(jma_record(b"AN", text, attribute=3)).open().bulletin.body == "台風".encode()


def test_a_record_too_short_for_its_header_is_a_fault():
    assert "no sound control header" in Record(b"00000003aNabc").open().bulletin.fault


PACKED = gzip.compress(bytes(range(256)) * 4)


@pytest.mark.parametrize("marks", [("", "RRA", "RRB"), ("PAA", "PAB", "PZC")])
@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (2, 1, 0)])
def test_parts_are_complete_only_with_the_last_to_come(marks, order):
    pieces, parts = (PACKED[:100], PACKED[100:200], PACKED[200:]), {}
    for index in order:
        assert not (parts and is_complete(parts))
        part = Bulletin(pieces[index], parse_heading(f"VPTA50 RJTD 150000 {marks[index]}"))
        parts[place_of(part, binary=True, set_is_open=bool(parts))] = part
    assert is_complete(parts)
    whole = join(parts, binary=True)
    assert (whole.heading.text, whole.body) == ("VPTA50 RJTD 150000", PACKED)


@pytest.mark.parametrize(("body", "binary"), [(PACKED, True), (b"WARNING", False)])
def test_a_whole_delayed_bulletin_is_no_part(body, binary):
    delayed = Bulletin(body, parse_heading("VPTA50 RJTD 150000 RRA"))
    assert place_of(delayed, binary=binary, set_is_open=True) is None
