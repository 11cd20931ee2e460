# Every process reports the service-wide gauges, hence the max and min.
groups:
  - name: forc-index
    rules:
      - alert: ForcIndexProcessDown
        expr: up{job="forc-index"} == 0 or absent(up{job="forc-index"})
        for: 2m
        labels: { severity: page }
        annotations: { summary: "A process does not answer." }

      # A stopped container leaves DNS, and then its `up` is not 0 but gone. For workers, see ForcIndexNoFollower.
      - alert: ForcIndexNoApi
        expr: absent(forc_index_api_up)
        for: 2m
        labels: { severity: page }
        annotations: { summary: "No process serves the API." }

      - alert: ForcIndexDatabaseDown
        expr: forc_index_database_up == 0
        for: 1m
        labels: { severity: page }
        annotations: { summary: "A process gets no answer from Postgres." }

      - alert: ForcIndexNoFollower
        expr: min by (network) (forc_index_follower_silence_seconds) > 30
        for: 1m
        labels: { severity: page }
        annotations: { summary: "No worker is following {{ $labels.network }}." }

      - alert: ForcIndexNodeUnreadable
        expr: max by (network) (forc_index_network_problem) == 1
        for: 5m
        labels: { severity: page }
        annotations: { summary: "The blocks of {{ $labels.network }} cannot be read. The workers' logs say why." }

      - alert: ForcIndexChainStill
        expr: max by (network) (changes(forc_index_chain_height[10m])) == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The node of {{ $labels.network }} has had no new block for 15 minutes." }

      - alert: ForcIndexQueueStuck
        expr: min by (lane) (forc_index_queue_silence_seconds{lane="tip"}) > 30
          or min by (lane) (forc_index_queue_silence_seconds{lane="backfill"}) > 900
        for: 1m
        labels: { severity: page }
        annotations: { summary: "No job gets through the {{ $labels.lane }} lane. Check Redis and the workers." }

      - alert: ForcIndexDeploymentsStalled
        expr: max by (network) (forc_index_deployments{status="STALLED"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Deployments on {{ $labels.network }} are stalled. Their status says why." }

      - alert: ForcIndexServerErrors
        expr: sum(rate(forc_index_request_seconds_count{status=~"5.."}[5m]))
          / sum(rate(forc_index_request_seconds_count[5m])) > 0.01
        for: 5m
        labels: { severity: page }
        annotations: { summary: "Over 1% of requests end in a server error." }

      - alert: ForcIndexWorkerErrors
        expr: sum by (part) (rate(forc_index_worker_errors_total[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Workers keep failing at {{ $labels.part }}. Their logs say why." }
