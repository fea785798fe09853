#!/bin/sh
# Makes the passwords that compose.yaml needs. Those that exist are kept.
set -eu
cd "$(dirname "$0")"

# Compose mounts each file with the owner and mode that it has here, and no container runs as
# root. So the files are readable by all, and the directory keeps this machine's other users out.
mkdir -p secrets
chmod 700 secrets
for name in mqtt-taifu mqtt-subscriber grafana-admin; do
    if [ ! -s "secrets/$name" ]; then
        od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"secrets/$name"
    fi
    chmod 644 "secrets/$name"
done
chmod -R a+rX taifu.toml mosquitto prometheus alertmanager grafana

echo "The passwords are in $PWD/secrets."
