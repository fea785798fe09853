"""The AsyncAPI document: one channel for each kind of event."""

from taifu.contract.schemas import Document, components
from taifu.model import Kind
from taifu.model.event import DRILL_TOPIC_ROOT, EVENT_TYPES, TOPIC_ROOT

_NOT_RETAINED = (Kind.ALERT, Kind.REJECTED)
_PARAMETERS = {
    "storm": {
        "description": "The typhoon number, else the TC number, else TD and two digits. It is "
        "basin for a product about no single storm, and unknown where a rejected one does not say.",
        "examples": ["2410", "TC2412", "TD81", "basin"],
    },
    "product": {
        "description": "The product, or in an alert's topic its family.",
        "examples": ["WTJP21", "VPTW60", "Jwsp50-cumulative"],
    },
}
_CLEARED = {
    "summary": "An empty payload, which clears the topic's retained event.",
    "contentType": "application/octet-stream",
    "payload": {"type": "string", "maxLength": 0},
}


def asyncapi_document() -> Document:
    payloads, schemas = components({kind.value: model for kind, model in EVENT_TYPES.items()})
    messages = {
        kind.value: {
            "name": f"taifu.{kind}.v1",
            "summary": model.__doc__,
            "payload": payloads[kind.value],
        }
        for kind, model in EVENT_TYPES.items()
    }
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "taifu",
            "version": "1",
            "description": "JMA's typhoon bulletins as CloudEvents 1.0 in structured JSON. "
            "Delivery is at least once, and a repeat has the same id. Drills and test telegrams "
            f"have the same messages under {DRILL_TOPIC_ROOT}/.",
        },
        "defaultContentType": "application/cloudevents+json",
        "servers": {
            "embedded": {
                "host": "127.0.0.1:1883",
                "protocol": "mqtt",
                "description": "The broker that taifu runs when it is given none.",
            }
        },
        "channels": {kind.value: _channel(kind) for kind in Kind},
        "operations": {f"publish-{kind}": _operation(kind) for kind in Kind},
        "components": {
            "parameters": _PARAMETERS,
            "messages": messages | {"cleared": _CLEARED},
            "schemas": schemas,
        },
    }


def _channel(kind: Kind) -> Document:
    names = [kind.value] if kind in _NOT_RETAINED else [kind.value, "cleared"]
    return {
        "address": f"{TOPIC_ROOT}/{kind}/{{storm}}/{{product}}",
        "parameters": {name: {"$ref": f"#/components/parameters/{name}"} for name in _PARAMETERS},
        "messages": {name: {"$ref": f"#/components/messages/{name}"} for name in names},
    }


def _operation(kind: Kind) -> Document:
    return {
        "action": "send",
        "channel": {"$ref": f"#/channels/{kind}"},
        "bindings": {"mqtt": {"qos": 1, "retain": kind not in _NOT_RETAINED}},
    }
