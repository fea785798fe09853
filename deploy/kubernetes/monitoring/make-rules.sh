#!/bin/sh
# Wraps the Prometheus rules in a PrometheusRule.
set -eu
cd "$(dirname "$0")"
{
    cat <<END
# Made by make-rules.sh from prometheus/rules.yml. Edit that file, not this one.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: taifu
  labels:
    app.kubernetes.io/name: taifu
spec:
END
    sed -e '/^ *#/d' -e 's/^./  &/' ../../prometheus/rules.yml
} >rules.yaml
