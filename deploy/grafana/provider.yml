apiVersion: 1
providers:
  - name: taifu
    type: file
    options:
      path: /etc/grafana/dashboards
