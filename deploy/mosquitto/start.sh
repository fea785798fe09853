#!/bin/sh
# Runs Mosquitto in the current directory, with a user for each secret named mqtt-USER.
set -eu
config=$(dirname "$0")

# Mosquitto wants both files to be its own and private, which a mounted file is not.
umask 077
cat "$config/acl" >acl
for secret in "${SECRETS_DIR:-/run/secrets}"/mqtt-*; do
    password=$(cat "$secret")
    printf '%s:%s\n' "${secret##*/mqtt-}" "${password:?$secret is empty}"
done >passwords
mosquitto_passwd -U passwords

exec mosquitto -c "$config/mosquitto.conf"
