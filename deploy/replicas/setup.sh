#!/bin/sh
# Writes a.env, b.env and c.env, with new passwords. Each becomes .env on its own machine.
set -eu
cd "$(dirname "$0")"

if [ $# -ne 3 ]; then
    echo "usage: $0 ADDRESS_A ADDRESS_B ADDRESS_C  (the machines' private IPv4 addresses)" >&2
    exit 2
fi
if [ -e a.env ]; then
    echo "$PWD/a.env exists. To replace the passwords on all three machines, remove it first." >&2
    exit 1
fi

# NATS would read a leading digit as the start of a number.
password() {
    printf p
    od -An -N24 -tx1 /dev/urandom | tr -d ' \n'
}

shared="ADDRESS_A=$1
ADDRESS_B=$2
ADDRESS_C=$3
ROUTE_PASSWORD=$(password)
PUBLISHER_PASSWORD=$(password)
SUBSCRIBER_PASSWORD=$(password)
HTTP_TOKEN=$(password)"

write() {
    printf 'NODE=%s\nADDRESS=%s\nCOMPOSE_PROFILES=%s\n%s\n' "$1" "$2" "$3" "$shared" >"$1.env"
}

umask 077
write a "$1" replica
write b "$2" replica
write c "$3" broker
echo "Copy a.env, b.env and c.env from $PWD to their machines, each as .env in this directory."
