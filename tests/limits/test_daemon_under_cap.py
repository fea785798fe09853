"""``taifu run`` at the limits of its links, under the cap. Its decoding process has one too."""

import contextlib
import socket

import pytest

from taifu.config.links import WmoSocketSettings
from taifu.mqtt.pump import MAX_PACKET_BYTES
from taifu.wire.forms import MAX_FILE_BYTES
from tests.limits.capped import CAPPED, needs_rlimit
from tests.limits.cases import COSTLY, LIMITS, MIB, area_table, grid
from tests.support.brokers import Mosquitto, Subscriber, publish
from tests.support.daemon import DaemonProcess
from tests.support.traffic import PATIENT_WATCH, fresh_warnings, send_frames
from tests.support.waiting import TIMEOUT_S, free_port, wait_for

pytestmark = needs_rlimit

MAX_FRAME_BYTES = WmoSocketSettings.model_fields["max_frame_bytes"].default
MAX_CONNECTIONS = WmoSocketSettings.model_fields["max_connections"].default


class Rig:
    def __init__(self, daemon, subscriber, jma_port):
        self.daemon, self.jma_port = daemon, jma_port
        self._subscriber = subscriber
        self._taken = 0

    def drop(self, data):
        """Returns the file's path."""
        unfinished = self.daemon.incoming / "file.tmp"
        unfinished.write_bytes(data)
        return unfinished.rename(unfinished.with_suffix(""))

    def publish(self, payload):
        publish(self.daemon.broker_url, "in/file", payload)

    def next_event(self):
        def has_news():
            assert self.daemon.process.poll() is None, self.daemon.log
            assert not [line for line in self.daemon.log.splitlines() if "MemoryError" in line]
            return len(self._subscriber.messages) > self._taken

        wait_for(has_news, "an event")
        self._taken += 1
        return self._subscriber.messages[self._taken - 1]

    def expect(self, kind, words=""):
        event = self.next_event()
        assert event.topic.split("/")[2] == kind, event.payload[:2000]
        assert words.encode() in event.payload, event.payload[:2000]

    def expect_in_log(self, words):
        wait_for(lambda: words in self.daemon.log, f"{words} in the log")

    def expect_the_next_through(self, send):
        send(*fresh_warnings(1))
        self.expect("track", "WTJP21")

    def send_frame(self, bulletin):
        send_frames(self.daemon.socket_port, bulletin)


@pytest.fixture
def rig(tmp_path):
    """The broker is outside the cap, under which no Go program starts."""
    with Mosquitto() as broker, Subscriber(broker.url, "taifu/v1/#") as subscriber:
        daemon = DaemonProcess(tmp_path, broker.url, prefix=CAPPED, watch=PATIENT_WATCH)
        jma_port = free_port()
        daemon.config["links"] += [
            {"name": "jma", "kind": "jma-socket", "listen": f"127.0.0.1:{jma_port}"},
            {"name": "in", "kind": "mqtt", "url": broker.url, "topics": "in/#"},
        ]
        with daemon:
            yield Rig(daemon, subscriber, jma_port)
            assert daemon.stop() == 0
            assert "memory" not in daemon.log.lower()
            assert "Traceback" not in daemon.log


@pytest.mark.parametrize("link", ["wmo", "jma"])
def test_a_frame_past_the_limit_is_refused_on_its_prefix(rig, link):
    port = rig.jma_port if link == "jma" else rig.daemon.socket_port
    with socket.create_connection(("127.0.0.1", port), TIMEOUT_S) as connection:
        connection.sendall(b"%08dBI" % (MAX_FRAME_BYTES + 1))
        with contextlib.suppress(ConnectionResetError):
            assert connection.recv(1) == b""
    rig.expect_in_log(f"max_frame_bytes is {MAX_FRAME_BYTES}")
    rig.expect_the_next_through(rig.send_frame)


def test_a_frame_just_within_the_limit_is_decoded(rig):
    telegram = area_table(1100)
    rig.send_frame((b"VPTA50 RJTD 150000\r\r\n" + telegram).ljust(MAX_FRAME_BYTES - 16))
    rig.expect("area-probability")


def test_more_connections_than_the_limit_each_with_a_frame_half_sent(rig):
    nearly_whole = b"%08dAN\x01" % MAX_FRAME_BYTES + bytes(MAX_FRAME_BYTES - 2)
    address = ("127.0.0.1", rig.daemon.socket_port)
    with contextlib.ExitStack() as stack:
        for _ in range(5 * MAX_CONNECTIONS):
            with contextlib.suppress(ConnectionError):
                connection = stack.enter_context(socket.create_connection(address, TIMEOUT_S))
                connection.sendall(nearly_whole)
        rig.expect_in_log("took its place")
        rig.expect_the_next_through(rig.publish)


def test_an_mqtt_payload_past_the_limit_is_rejected(rig):
    rig.publish(b"x" * (200 * MIB))
    rig.expect("rejected", "MQTT message is over")
    rig.expect_the_next_through(rig.publish)


def test_an_mqtt_payload_just_within_the_limit_is_decoded(rig):
    rig.publish(LIMITS["bulletin"].within().ljust(MAX_PACKET_BYTES - 64))
    rig.expect("area-probability")
    rig.expect_the_next_through(rig.publish)


def test_a_file_past_the_limit_is_left_where_it_is(rig):
    path = rig.daemon.incoming / "huge"
    with path.open("wb") as file:
        file.truncate(16 * MAX_FILE_BYTES)
    rig.expect_in_log("the limit is")
    rig.expect_the_next_through(rig.drop)
    assert path.exists()


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("file of bare text", "track"),
        ("gzip that does not shrink", "track"),
        ("tar", "track"),
        ("bulletin", "area-probability"),
        ("grid fields", "grid-probability"),
    ],
)
def test_a_file_just_within_a_limit_is_decoded(rig, name, kind):
    rig.drop(LIMITS[name].within())
    rig.expect(kind)


def test_ten_times_the_largest_telegram_fits_beside_numpy(rig):
    rig.publish(grid(61, 76, 40))
    rig.expect("grid-probability")
    rig.publish(LIMITS["bulletin"].make(10 * 1_850_000))
    rig.expect("area-probability")


def test_one_daemon_outlives_file_after_file_that_is_rejected(rig):
    costly = ("entities", "words", "wide characters", "broken GRIB", "ISO-2022-JP kana")
    # The grids come last, as numpy then keeps a third of the decoding process's address space.
    names = ("gzip", "bzip2", "zip", "tar.gz", "bulletin", "XML nodes", "grid values", "event")
    for make in [*(COSTLY[name] for name in costly), *(LIMITS[name].past for name in names)]:
        path = rig.drop(make())
        rig.expect("rejected")
        wait_for(lambda path=path: not path.exists(), "the file's removal")
    rig.expect_the_next_through(rig.drop)
