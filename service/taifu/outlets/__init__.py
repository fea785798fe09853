"""Where events and health go: MQTT, Prometheus and HTTP."""
