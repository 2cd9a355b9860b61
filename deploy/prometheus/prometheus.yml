# The least that Prometheus needs to watch one Weir. The rules expect the job name "weir".
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: weir
    static_configs:
      - targets: ["127.0.0.1:9847"]
