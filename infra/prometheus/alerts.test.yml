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

  - name: the API's processes leave service discovery one by one, and the workers go on
    interval: 1m
    input_series:
      - { series: 'up{job="forc-index",instance="worker"}', values: 1x30 }
      - { series: 'forc_index_api_up{instance="a"}', values: 1x4 stale }
      - { series: 'forc_index_api_up{instance="b"}', values: 1x14 stale }
    alert_rule_test:
      - { eval_time: 14m, alertname: ForcIndexNoApi, exp_alerts: [] }
      - eval_time: 18m
        alertname: ForcIndexNoApi
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations: { summary: "No process serves the API." }

  - name: the workers leave service discovery, and the API goes on
    interval: 1m
    input_series:
      - { series: 'forc_index_api_up{instance="a"}', values: 1x10 }
      - { series: 'forc_index_follower_silence_seconds{network="mainnet",instance="a"}', values: 0+60x10 }
    alert_rule_test:
      - eval_time: 3m
        alertname: ForcIndexNoFollower
        exp_alerts:
          - exp_labels: { network: mainnet, severity: page }
            exp_annotations: { summary: "No worker is following mainnet." }

  - name: every process leaves service discovery
    interval: 1m
    input_series:
      - { series: 'up{job="forc-index",instance="a"}', values: 1x4 stale }
    alert_rule_test:
      - eval_time: 8m
        alertname: ForcIndexProcessDown
        exp_alerts:
          - exp_labels: { job: forc-index, severity: page }
            exp_annotations: { summary: "A process does not answer." }
