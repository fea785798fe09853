#!/bin/sh
# Pins the image's dependencies by hash, with uv. Pass --upgrade to move to newer releases.
set -eu
cd "$(dirname "$0")/../.."

pin() {
    uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-annotate \
        --custom-compile-command deploy/image/pin.sh "$@"
}

pin "$@" pyproject.toml --extra bufr --output-file deploy/image/requirements.txt
# setuptools is for pybufrkit.
python3 -c 'import sys, tomllib
print(*tomllib.load(sys.stdin.buffer)["build-system"]["requires"], "setuptools", sep="\n")' <pyproject.toml |
    pin "$@" - --output-file deploy/image/build-requirements.txt
