"""A pywis-pubsub hook that republishes each message at QoS 1, and stores nothing."""

import json
import os
import socket

import paho.mqtt.client as paho

_client = paho.Client(paho.CallbackAPIVersion.VERSION2)
_client.max_inflight_messages_set(100)
_client.connect("127.0.0.1", int(os.environ["BROKER_PORT"]))
_client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
_client.loop_start()


class Republish:
    def execute(self, topic: str, message: dict[str, object]) -> None:
        _client.publish("out/relayed", json.dumps(message), qos=1)
