global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: forc-index
    # Compose gives a service's name one address for each replica.
    dns_sd_configs:
      - names: [api, worker]
        type: A
        port: 29987
