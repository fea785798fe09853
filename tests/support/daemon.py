"""The real command, as a process of its own."""

import json
import os
import signal
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.waiting import TIMEOUT_S, free_port, wait_for

TAIFU = str(Path(sys.executable).with_name("taifu"))
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def environment(**variables):
    """Without the TAIFU_ variables of whoever runs the tests."""
    return {k: v for k, v in os.environ.items() if not k.startswith("TAIFU_")} | variables


def taifu(*arguments, cwd=None, stdin=None, env=None):
    """Run a command to its end. ``stdout`` and ``stderr`` are text."""
    done = subprocess.run(
        [TAIFU, *map(str, arguments)],
        cwd=cwd,
        input=stdin or b"",
        env=environment(**(env or {})),
        capture_output=True,
        timeout=2 * TIMEOUT_S,
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


def json_lines(text):
    return [json.loads(line) for line in text.split("\n") if line]


def to_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {to_toml(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


class DaemonProcess:
    """``taifu run`` in a folder, ready once entered. It keeps its ports and store across restarts.

    Keyword arguments are the config's tables. By default it has a WMO socket on `socket_port`, a
    drop directory `incoming`, and, without a ``broker_url``, the embedded broker.
    """

    def __init__(self, folder, broker_url=None, *, env=None, prefix=(), **tables):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.http_port, self.socket_port = free_port(), free_port()
        self.http_url = f"http://127.0.0.1:{self.http_port}"
        self.socket_url = f"tcp://127.0.0.1:{self.socket_port}"
        self.incoming = self.folder / "incoming"
        self.store_path = self.folder / "state" / "taifu.db"
        self.config_path = self.folder / "taifu.toml"
        self.env, self.prefix, self.process = env or {}, list(prefix), None
        self.config = {
            "store": {"path": self.store_path},
            "http": {"listen": f"127.0.0.1:{self.http_port}"},
            "links": [
                {"name": "gts", "kind": "wmo-socket", "listen": f"127.0.0.1:{self.socket_port}"},
                {"name": "drop", "kind": "directory", "path": self.incoming, "settle_s": 0.2},
            ],
        }
        if broker_url:
            self.broker_url, self.config["publish"] = broker_url, {"url": broker_url}
        else:
            address = f"127.0.0.1:{free_port()}"
            self.broker_url, self.config["broker"] = f"mqtt://{address}", {"listen": address}
        for key, table in tables.items():
            is_amendment = isinstance(table, dict)
            self.config[key] = self.config.get(key, {}) | table if is_amendment else table

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def write_config(self):
        lines = [f"{key} = {to_toml(value)}\n" for key, value in self.config.items()]
        self.config_path.write_text("".join(lines))
        return self.config_path

    def start(self, *, wait=True):
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                [*self.prefix, TAIFU, "run", "--config", self.write_config()],
                cwd=self.folder,
                env=environment(**self.env),
                stdout=log,
                stderr=log,
            )
        if wait:
            wait_for(lambda: self.process.poll() is not None or self.is_ready(), "/readyz")
            assert self.process.poll() is None, self.log
        return self

    def stop(self):
        """SIGTERM. Returns the exit code."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(TIMEOUT_S)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait(TIMEOUT_S)

    def command(self, name, *arguments):
        """Another command, with this daemon's config."""
        return taifu(name, "--config", self.write_config(), *arguments, cwd=self.folder)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def get(self, path, headers=None):
        """The status and the body."""
        request = urllib.request.Request(self.http_url + path, headers=headers or {})
        try:
            with _DIRECT.open(request, timeout=TIMEOUT_S) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read()

    def is_ready(self):
        try:
            return self.get("/readyz")[0] == 200
        except OSError:
            return False

    def samples(self):
        families = text_string_to_metric_families(self.get("/metrics")[1].decode())
        return [sample for family in families for sample in family.samples]

    def metric(self, name, **labels):
        """The sum of the series that have these labels; None if there is none."""
        values = [
            sample.value
            for sample in self.samples()
            if sample.name == name and labels.items() <= sample.labels.items()
        ]
        return sum(values) if values else None
