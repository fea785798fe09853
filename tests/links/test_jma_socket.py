import gzip
import io
import socket
import zipfile

import pytest

import taifu
from tests.links.peers import (
    FOREIGN,
    dial,
    has_news,
    is_reset,
    jma_ack,
    jma_binary,
    jma_text,
    made_up,
    receive,
)
from tests.links.station import Station, products, stored_events
from tests.support.text_bulletins import KFXC, WTJP
from tests.support.waiting import TIMEOUT_S

CHECK, ALIVE = b"00000003ENchk", b"00000003ENCHK"
WARNING = jma_text(WTJP.encode())
XML, HEADING = made_up("VPTW")[0].data, made_up("VPTW")[0].heading
PACKED = gzip.compress(XML)
PIECES = PACKED[:400], PACKED[400:800], PACKED[800:]
TEST_FLAG, GZIP_FLAG, ZIP_FLAG = 0b10000, 0b1000, 0b1100


@pytest.fixture
def station(tmp_path, port):
    with Station(tmp_path, {"kind": "jma-socket", "listen": f"127.0.0.1:{port}"}) as station:
        yield station


def exchange(port, *checkpoints):
    with dial(port) as sender:
        for record in checkpoints:
            sender.sendall(record)
            assert receive(sender, 43) == jma_ack(record)


def parts(*marks):
    return [jma_binary(f"{HEADING} {x}".strip(), y) for x, y in zip(marks, PIECES, strict=True)]


def zipped(data):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("telegram.xml", data)
    return archive.getvalue()


def assert_is_the_telegram(station):
    station.wait_for_events(1)
    assert stored_events(station.store_path)[0]["id"] == taifu.decode(XML)[0].id


def test_health_is_answered_at_once_and_a_checkpoint_only_after_the_commit(station, port):
    checkpoint = jma_text(FOREIGN)
    with dial(port) as sender:
        with station.commits_held() as until_stuck:
            sender.sendall(jma_text(WTJP.encode(), b"AN") + checkpoint)
            until_stuck()
            sender.sendall(CHECK)
            assert receive(sender, 13) == ALIVE
            assert not has_news(sender)
        assert receive(sender, 43) == jma_ack(checkpoint)
        assert products(station.events) == ["WTJP22"]


def test_repeats_and_unreadable_records_are_acknowledged(station, port):
    exchange(port, WARNING, WARNING, jma_text(b"KFXC80 RJTD 150000\nNONSENSE"))
    assert ["reason" in data for data in station.events] == [False, True]


@pytest.mark.parametrize(
    "record",
    [
        jma_binary(HEADING, XML, flags=0b100),
        jma_binary(HEADING, PACKED, flags=GZIP_FLAG),
        jma_binary(HEADING, PACKED),
        jma_binary(HEADING, zipped(XML), flags=ZIP_FLAG),
        jma_binary(HEADING, gzip.compress(XML.decode().encode("cp932")), flags=GZIP_FLAG),
        jma_text(HEADING.encode() + b"\n" + XML),
    ],
    ids=["plain", "gzip", "gzip with no flag", "zip", "Shift_JIS", "as text"],
)
def test_xml_in_each_form_is_the_same_event(station, port, record):
    exchange(port, record)
    assert_is_the_telegram(station)


def test_shift_jis_is_decoded_and_undecodable_bytes_are_a_warning(station, port):
    damaged = WTJP.encode().replace(b"SOUTH OF", b"SOUTH \x81\x20 OF")
    exchange(port, jma_text(KFXC.encode("cp932")), jma_text(damaged))
    track, warning = station.events
    assert track["analysis"]["place"]["kana"] == "ﾐﾅﾐﾀﾞｲﾄｳｼﾞﾏ"
    assert any("not Shift_JIS" in line for line in warning["warnings"])


def test_a_test_message_is_a_drill_and_does_not_suppress_the_real_one(station, port):
    drills = jma_text(WTJP.encode(), flags=TEST_FLAG), jma_binary(HEADING, PACKED, flags=TEST_FLAG)
    exchange(port, *drills, WARNING)
    assert [data["bulletin"]["drill"] for data in station.events] == [True, True, False]


def test_a_wrong_checksum_is_counted_and_costs_nothing(station, port):
    exchange(port, WARNING, jma_text(KFXC.encode("cp932"), checksum=7))
    assert (len(station.events), station.problems("bad_checksum")) == (2, 1)


@pytest.mark.parametrize("marks", [("", "RRA", "RRB"), ("PAA", "PAB", "PZC")])
def test_acknowledged_parts_survive_a_restart_and_are_joined_once(station, port, marks):
    first, second, last = parts(*marks)
    exchange(port, first, last)
    station.restart()
    assert not station.events
    exchange(port, second, last)
    assert_is_the_telegram(station)


def test_a_split_text_is_joined(station, port):
    heading, *lines = WTJP.encode().splitlines()
    halves = [heading + b" PAA", *lines[:9]], [heading + b" PZB", *lines[9:]]
    exchange(port, *(jma_text(b"\n".join(half)) for half in halves))
    assert stored_events(station.store_path)[0]["id"] == taifu.decode(WTJP)[0].id


def test_a_message_whose_rest_never_comes_is_rejected_aloud(tmp_path, port):
    link = {"kind": "jma-socket", "listen": f"127.0.0.1:{port}", "parts_timeout_s": 0.2}
    with Station(tmp_path, link) as station:
        exchange(port, parts("PAA", "PAB", "PZC")[0])
        assert "is incomplete, with 1 part" in station.wait_for_events(1)[0]["reason"]


def test_an_unknown_type_ends_the_connection(station, port):
    with dial(port) as sender:
        sender.sendall(b"00000003XXabc")
        assert is_reset(sender)
    exchange(port, WARNING)
    assert station.problems("bad_frame") == 1


def test_the_dialling_side_answers_too(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(TIMEOUT_S)
        link = {"kind": "jma-socket", "connect": f"127.0.0.1:{server.getsockname()[1]}"}
        with Station(tmp_path, link) as station:
            for _ in range(2):
                with server.accept()[0] as sender:
                    sender.sendall(CHECK + WARNING)
                    assert receive(sender, 56) == ALIVE + jma_ack(WARNING)
            assert (len(station.events), station.outcomes("duplicate")) == (1, 1)
