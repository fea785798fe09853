"""Every release must take up a store of each earlier one where that left off."""

import asyncio
import base64
import json
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest

from taifu.config import load_settings
from taifu.daemon import Daemon
from taifu.model import parse_event
from taifu.store import Store
from taifu.store.schema import MIGRATIONS
from tests.support.brokers import Mosquitto, Subscriber
from tests.support.daemon import DaemonProcess
from tests.support.traffic import send_frames
from tests.support.waiting import free_port, until

FOLDER = Path(__file__).with_name("fixtures")
FIXTURES = sorted(FOLDER.glob("format-*.db"))


def layout(path):
    with closing(sqlite3.connect(path)) as connection:
        return sorted(connection.execute("SELECT name, sql FROM sqlite_master"))


def test_every_format_has_its_fixture():
    assert {path.stem for path in FIXTURES} == {f"format-{n + 1}" for n in range(len(MIGRATIONS))}


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_an_upgraded_store_is_laid_out_like_a_new_one(fixture, tmp_path):
    """This fails if a released migration is edited."""
    old, new = Path(shutil.copy(fixture, tmp_path)), tmp_path / "new.db"
    for path in (old, new):
        Store.open(path).close()
    assert layout(old) == layout(new)


@pytest.fixture(params=FIXTURES, ids=lambda path: path.stem)
async def taken_up(request, tmp_path):
    """The daemon on a copy, a minute after it was stopped, with its backlog done."""
    held = json.loads(request.param.with_suffix(".json").read_text(encoding="utf-8"))
    with Mosquitto() as broker, Subscriber(broker.url, "taifu/v1/#") as subscriber:
        site, jma_port = DaemonProcess(tmp_path, broker.url, watch={"catch_up_s": 0}), free_port()
        site.config["links"][1] = {
            "name": "jma", "kind": "jma-socket", "listen": f"127.0.0.1:{jma_port}"
        }  # fmt: skip
        site.store_path.parent.mkdir()
        shutil.copy(request.param, site.store_path)
        clock = SimpleNamespace(now=datetime.fromisoformat(held["stopped_at"]))
        clock.now += timedelta(minutes=1)
        async with Daemon(load_settings(site.write_config()), clock=lambda: clock.now) as daemon:

            async def get(path):
                status, body = await asyncio.to_thread(site.get, f"/api/v1/{path}")
                assert status == 200, body
                return json.loads(body)

            async def news():
                """What has happened since the fixture was written."""
                await daemon.tick()
                return (await get("events"))["events"][len(held["events"]) :]

            await until(lambda: daemon.view.not_ready() is None, "readiness")
            await daemon.tick()
            yield SimpleNamespace(
                held=held, site=site, jma_port=jma_port, clock=clock, subscriber=subscriber,
                daemon=daemon, get=get, news=news,
            )  # fmt: skip


def summary(event):
    data = event["data"]
    if "state" in data:
        return data["family"], data["state"]
    return data["bulletin"]["family"], event["type"].split(".")[1]


async def test_its_events_are_read_through_the_api(taken_up):
    events = taken_up.held["events"]
    assert (await taken_up.get("events"))["events"][: len(events)] == events
    assert [parse_event(json.dumps(event)).id for event in events] == [x["id"] for x in events]
    storm = json.dumps(await taken_up.get(f"storms/{taken_up.held['storm']}"))
    assert str(events[-3]["data"]["analysis"]["lat"]) in storm


async def test_its_outbox_is_sent_and_its_retained_events_are_restored(taken_up):
    held = taken_up.held
    expected = {*held["unsent"], *held["retained"].values(), (await taken_up.news())[0]["id"]}
    await until(lambda: {x["id"] for x in taken_up.subscriber.events} >= expected, "the events")
    await until(lambda: taken_up.daemon.view.tables.outbox.depth() == 0, "an empty outbox")
    assert {event["id"] for event in taken_up.subscriber.events} == expected
    with Subscriber(taken_up.site.broker_url, "taifu/v1/track/#") as latecomer:
        await until(lambda: len(latecomer.events) == len(held["retained"]), "retained events")
    assert {x.topic: json.loads(x.payload)["id"] for x in latecomer.messages} == held["retained"]


async def test_its_pending_bulletin_is_decoded_and_nothing_is_repeated(taken_up):
    bulletins = [base64.b64decode(data) for data in taken_up.held["bulletins_base64"]]
    await asyncio.to_thread(send_frames, taken_up.site.socket_port, *bulletins)
    assert list(map(summary, await taken_up.news())) == [("WTAS12", "chart")]
    count = await asyncio.to_thread(
        taken_up.site.metric, "taifu_bulletins_total", outcome="duplicate"
    )
    assert count == len(bulletins)


async def test_its_deadlines_are_remembered(taken_up):
    due_at = taken_up.held["next_kfxc_due_at"]
    taken_up.clock.now = datetime.fromisoformat(due_at) + timedelta(minutes=20)
    alerts = {summary(event): event["data"] for event in await taken_up.news()}
    assert alerts["KFXC", "overdue"]["due_at"] == due_at
    assert [state for family, state in alerts if family == "WTJP"] == ["missing"]


async def test_its_half_message_is_completed_and_closes_its_alert(taken_up):
    reader, writer = await asyncio.open_connection("127.0.0.1", taken_up.jma_port)
    writer.write(base64.b64decode(taken_up.held["last_part_base64"]))
    assert b"ACK" in await reader.readexactly(13)
    writer.close()
    _chart, warning, alert = await taken_up.news()
    assert (summary(warning), warning["data"]["warnings"]) == (("WTJP", "track"), [])
    assert summary(alert) == ("WTJP", "arrived")
