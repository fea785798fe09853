"""The brokers of deploy/, run on loopback from their shipped configs."""

import getpass
import secrets
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.deploy.files import DEPLOY, run
from tests.support.brokers import Mosquitto, Nats
from tests.support.waiting import free_port, program, wait_for

NATS_CONFIG = DEPLOY / "replicas/nats.conf"
_USERS = ("taifu", "subscriber")


class _Logins:
    def url_for(self, user):
        return f"mqtt://{user}:{self.passwords[user]}@127.0.0.1:{self.port}"


class ShippedMosquitto(_Logins, Mosquitto):
    """Set up and started by the shipped scripts, in a copy of deploy/."""

    def __init__(self, deploy):
        super().__init__()
        self._deploy = deploy
        run(deploy / "setup.sh")
        self.passwords = {user: (deploy / f"secrets/mqtt-{user}").read_text() for user in _USERS}
        config = deploy / "mosquitto/mosquitto.conf"
        before, after = config.read_text().split("listener 1883\n")
        here = f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n"
        config.write_text(before + here + after)

    def _command(self):
        script = 'cd "$1" && PATH=$PATH:$2 SECRETS_DIR=$3/secrets exec sh "$3/mosquitto/start.sh"'
        return ["sh", "-c", script, "sh", self.state, Path(self._program).parent, self._deploy]


class ShippedNats(_Logins, Nats):
    def __init__(self, name, passwords, cluster_port, cluster_ports):
        super().__init__()
        self.passwords = passwords
        self._variables = {
            "NAME": f"nats-{name}",
            "STORE_DIR": f'"{self.state}"',
            "CLIENT_LISTEN": f"127.0.0.1:{free_port()}",
            "CLUSTER_LISTEN": f"127.0.0.1:{cluster_port}",
            "MQTT_LISTEN": f"127.0.0.1:{self.port}",
        }
        self._variables |= {f"{user.upper()}_PASSWORD": word for user, word in passwords.items()}
        self._variables |= {
            f"ROUTE_{node}": f"nats-route://route:{passwords['route']}@127.0.0.1:{port}"
            for node, port in zip("ABC", cluster_ports, strict=True)
        }

    def _command(self):
        variables = [f"NATS_{name}={value}" for name, value in self._variables.items()]
        return [program("env"), *variables, self._program, "--config", NATS_CONFIG]


@contextmanager
def nats_cluster():
    """Three nodes that have chosen a leader. Each can be killed and started again."""
    passwords = {user: f"p{secrets.token_hex(24)}" for user in (*_USERS, "route")}
    ports = [free_port() for _ in range(3)]
    with ExitStack() as stack:
        nodes = [
            stack.enter_context(ShippedNats(name, passwords, port, ports))
            for name, port in zip("abc", ports, strict=True)
        ]
        wait_for(lambda: all("metadata leader" in node.log for node in nodes), "a leader")
        yield nodes
