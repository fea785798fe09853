# The same on both machines. A label that told them apart would make one fault two pages.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: taifu
    static_configs:
      - targets: ["taifu-a:9464", "taifu-b:9464"]
