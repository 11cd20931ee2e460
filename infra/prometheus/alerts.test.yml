# promtool test rules infra/prometheus/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a tenant's failure and a long index build page nobody, and a stuck tip does
    interval: 1m
    input_series:
      - { series: 'forc_index_deployments{network="mainnet",status="FAILED"}', values: 3x30 }
      - { series: 'forc_index_queue_silence_seconds{lane="backfill"}', values: 600x30 }
      - { series: 'forc_index_queue_silence_seconds{lane="tip",instance="a"}', values: 0+60x30 }
      - { series: 'forc_index_queue_silence_seconds{lane="tip",instance="b"}', values: 0+60x30 }
    alert_rule_test:
      - { eval_time: 20m, alertname: ForcIndexDeploymentsStalled, exp_alerts: [] }
      - eval_time: 5m
        alertname: ForcIndexQueueStuck
        exp_alerts:
          - exp_labels: { lane: tip, severity: page }
            exp_annotations: { summary: "No job gets through the tip lane. Check Redis and the workers." }
