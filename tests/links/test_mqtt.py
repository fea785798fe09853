import sys

import pytest

from tests.links.station import Station, products, stored_events
from tests.support.binary_files import png
from tests.support.brokers import Mosquitto, publish
from tests.support.daemon import DaemonProcess
from tests.support.traffic import PATIENT_WATCH, fresh_warnings
from tests.support.waiting import wait_for

WARNINGS = fresh_warnings(3)
CHART_NAME = "Z__C_RJTD_20240901000000_MET_CHT_JCIwtas12_image.png"
BOTH_VERSIONS = pytest.mark.parametrize("protocol", ["3.1.1", "5"])
HANGS_IN_ITS_FIRST_EVENTS_COMMIT = """
import sys, time
from taifu.cli import main
from taifu.store import Store

def commit(store, commit=Store.commit):
    if store.connection.execute("SELECT 1 FROM events").fetchall():
        print("the disk hangs", flush=True)
        time.sleep(600)
    commit(store)

Store.commit = commit
main(sys.argv[2:])
"""


def bus(broker, **keys):
    return {"name": "bus", "kind": "mqtt", "url": broker.url, "topics": ["gts/#"]} | keys


@BOTH_VERSIONS
@pytest.mark.parametrize("websocket", [False, True], ids=["tcp", "websocket"])
@pytest.mark.parametrize("security", [None, "tls", "client_certificates"])
def test_every_transport_delivers_with_a_password(tmp_path, protocol, websocket, security):
    options = {security: True} if security else {}
    (tmp_path / "password").write_text("s3cret\n")
    with Mosquitto(passwords={"ship": "s3cret"}, websocket=websocket, **options) as broker:
        files = broker.certificates
        tls = files and (files.trust if security == "tls" else files.client)
        login = {"username": "ship", "password_file": tmp_path / "password"}
        with Station(tmp_path, bus(broker, protocol=protocol, tls=tls, **login)) as station:
            assert station.link().up, station.link().problem
            url = broker.url.replace("//", "//ship:s3cret@")
            publish(url, f"gts/{CHART_NAME}", png(), tls=tls)
            (event,) = station.wait_for_events(1)
            assert event["bulletin"]["file_name"] == CHART_NAME
            assert event["size_bytes"] == len(png())


@pytest.mark.parametrize(
    ("options", "trusts", "cause"),
    [
        ({"passwords": {"ship": "other"}}, False, "the connection is refused"),
        ({"tls": True}, False, "certificate is not trusted"),
        ({"client_certificates": True}, True, "TLS failed|check the URL's scheme, tls"),
    ],
)
def test_a_refusal_names_its_cause_and_no_secret(tmp_path, options, trusts, cause):
    with Mosquitto(**options) as broker:
        tls = broker.certificates.trust if trusts else None
        link = bus(broker, url=broker.url.replace("//", "//ship:s3cret@"), tls=tls)
        with Station(tmp_path, link) as station:
            assert any(words in station.link().problem for words in cause.split("|"))
            assert "s3cret" not in f"{station.logs} {station.link()}"


@BOTH_VERSIONS
def test_the_queue_is_kept_while_we_are_away_and_emptied_after(tmp_path, broker, protocol):
    with Station(tmp_path, bus(broker, protocol=protocol)) as station:
        station.stop()
        publish(broker.url, "gts/any", *WARNINGS[:2])
        station.start()
        assert products(station.wait_for_events(2)) == ["WTJP21", "WTJP22"]
        station.restart()
        publish(broker.url, "gts/any", WARNINGS[2])
        station.wait_for_events(3)
        assert station.link().received == 1


@BOTH_VERSIONS
def test_a_kill_before_the_commit_loses_nothing(tmp_path, protocol):
    with Mosquitto(extra="log_type all") as broker:
        links = [bus(broker, protocol=protocol, client_id="the-link")]
        prefix = [sys.executable, "-c", HANGS_IN_ITS_FIRST_EVENTS_COMMIT]
        daemon = DaemonProcess(
            tmp_path, broker.url, links=links, prefix=prefix, watch=PATIENT_WATCH
        )
        with daemon:
            publish(broker.url, "gts/any", WARNINGS[0])
            wait_for(lambda: "the disk hangs" in daemon.log, "the commit")
            assert daemon.metric("taifu_bulletins_received_total") == 1
            daemon.kill()
            daemon.prefix = []
            assert "Received PUBACK from the-link" not in broker.log
            assert not stored_events(daemon.store_path)
            daemon.start()
            wait_for(lambda: "Received PUBACK from the-link" in broker.log, "the acknowledgement")
            assert len(stored_events(daemon.store_path)) == 1


@BOTH_VERSIONS
def test_it_subscribes_again_when_the_broker_has_forgotten_it(tmp_path, broker, protocol):
    with Station(tmp_path, bus(broker, protocol=protocol)) as station:
        broker.stop()
        wait_for(lambda: not station.link().up, "the loss")
        broker.restart(empty=True)
        wait_for(lambda: station.link().up, "the return")
        publish(broker.url, "gts/any", WARNINGS[0])
        station.wait_for_events(1)


def test_a_second_broker_stands_in(tmp_path, broker):
    with (
        Mosquitto() as spare,
        Station(tmp_path, bus(broker, url=[broker.url, spare.url])) as station,
    ):
        broker.kill()
        publish(spare.url, "gts/any", WARNINGS[0], retain=True)
        station.wait_for_events(1)


def test_a_topic_taken_out_of_the_config_stops_coming(tmp_path, broker):
    with Station(tmp_path, bus(broker, topics=["gts/#", "old/#"])) as station:
        station.config["links"] = [bus(broker)]
        station.restart()
        publish(broker.url, "old/any", WARNINGS[0])
        publish(broker.url, "gts/any", WARNINGS[1])
        assert products(station.wait_for_events(1)) == ["WTJP22"]


def test_our_own_events_and_empty_payloads_are_no_bulletins(tmp_path, broker):
    with Station(tmp_path, bus(broker, topics="#")) as station:
        publish(broker.url, "taifu/v1/track/2614/WTJP21", b'{"id": "1"}')
        publish(broker.url, "gts/WTJP21", b"", WARNINGS[0])
        station.wait_for_events(1)
        assert station.link().received == 1
