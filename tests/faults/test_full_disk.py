import pytest

from tests.faults.machine import Disk
from tests.faults.senders import WmoSender
from tests.support.brokers import Mosquitto, Subscriber
from tests.support.daemon import DaemonProcess
from tests.support.traffic import PATIENT_WATCH, fresh_warnings
from tests.support.waiting import wait_for


@pytest.mark.parametrize("then", ["room is made", "it is killed"])
def test_a_full_disk_stops_acknowledgements_and_shows(tmp_path, then):
    bulletins = fresh_warnings(600)
    with (
        Mosquitto() as broker,
        Subscriber(broker.url) as subscriber,
        Disk(tmp_path / "disk", size_mb=32) as disk,
        WmoSender() as sender,
        DaemonProcess(disk.folder, broker.url, links=[sender.link], watch=PATIENT_WATCH) as daemon,
    ):
        with disk.full(daemon):
            for bulletin in bulletins:
                sender.send(bulletin)
            wait_for(lambda: daemon.get("/readyz")[0] == 503, "/readyz to fail")
            assert b"the store cannot be written" in daemon.get("/readyz")[1]
            assert daemon.metric("taifu_store_writable") == 0
            assert daemon.get("/healthz")[0] == 200
            stored = daemon.metric("taifu_bulletins_total", outcome="decoded")
            assert sender.acknowledged <= stored < len(bulletins)
            if then == "it is killed":
                daemon.process.kill()
        if then == "it is killed":
            daemon.kill()
            daemon.start()
        wait_for(lambda: len({event["id"] for event in subscriber.events}) == len(bulletins))
        wait_for(lambda: sender.is_done and daemon.is_ready())
        assert daemon.metric("taifu_store_writable") == 1
