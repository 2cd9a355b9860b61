# A full session that drops frames is Weir doing its job, so no rule is about that.
groups:
  - name: weir
    rules:
      - alert: WeirDown
        expr: up{job="weir"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Weir does not answer. Traffic is unshaped, or stopped if the ports do not fail open.

      - alert: WeirNotShaping
        expr: weir_ready == 0 or weir_healthy == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Weir runs but does not shape. See weir status.

      - alert: WeirBypassed
        # A frozen daemon cannot be scraped, so this goes by the count once it is back.
        expr: increase(weir_bypasses_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: Weir stalled, and the kernel carried the traffic unshaped until it was back. See its log.
      - alert: WeirLoopFault
        expr: increase(weir_loop_faults_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: A packet loop met a fault. Please report the trace in Weir's log.
      - alert: WeirOnLastGoodPolicy
        expr: weir_warnings{kind="last_good_policy"} > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Weir started on its last good policy, because its files are broken or gone. Run weir check.
      - alert: WeirStandingWarning
        expr: weir_warnings{kind!~"last_good_policy|hosts_overflow|policy|overload|fleet_.*"} > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Weir warns of {{ $labels.kind }}. See weir status.
      - alert: WeirPortDown
        expr: weir_port_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The {{ $labels.port }} port, {{ $labels.interface }}, is down or missing.

      - alert: WeirRestarting
        expr: resets(process_uptime_seconds{job="weir"}[30m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: Weir has started {{ $value }} times in 30 minutes. See its log.

      - alert: WeirReloadRefused
        expr: weir_last_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The files on disk are not in force. Run weir reload to see why.

      - alert: WeirLosingFrames
        expr: |
          rate(weir_link_dropped_packets_total{reason=~"overload|receive_overrun|unreadable|too_long|send_refused"}[5m])
            / ignoring (reason) group_left rate(weir_link_received_packets_total[5m]) > 0.001
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.direction }} frames are lost to {{ $labels.reason }}, which no policy asks for."

      - alert: WeirPoolFull
        expr: rate(weir_link_dropped_packets_total{reason="pool_full"}[5m]) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.direction }} frame pool keeps filling. Raise link.buffer.

      - alert: WeirLoopBusy
        expr: rate(weir_loop_busy_seconds_total[5m]) > 0.85
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.loop }} loop uses {{ $value | humanizePercentage }} of its core, and will lose frames at 100%.

      - alert: WeirOverloaded
        expr: rate(weir_overload_seconds_total[2m]) > 0.5
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: Weir is at its limit going {{ $labels.direction }}, and sheds the sessions that are far behind. Give it more cores, or stop the flood upstream.

      - alert: WeirPacerLate
        expr: rate(weir_pacer_skipped_seconds_total[5m]) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.direction }} pacer wakes so late that {{ $value | humanizePercentage }} of the link is lost. Give Weir a core of its own.

      - alert: WeirHostsOverflow
        expr: sum without (direction) (rate(weir_hosts_overflow_packets_total[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: New hosts of {{ $labels.session }} share one session, because its table is full. Look for a scan, or raise its limit.

      - alert: WeirMkViolated
        expr: rate(weir_session_mk_violated_windows_total[5m]) / rate(weir_session_mk_windows_total[5m]) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.session }} misses its (m,k) promise in {{ $value | humanizePercentage }} of its {{ $labels.direction }} windows."

  - name: weir-fleet
    rules:
      - alert: WeirFleetRevisionLagging
        expr: weir_fleet_published_revision - weir_fleet_enforced_revision > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: This node does not enforce the published policy. See weir fleet status.

      - alert: WeirFleetPeerLost
        expr: weir_fleet_peer_up == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: No contact with {{ $labels.peer }}, so customers may get less than their caps. See weir status.

      - alert: WeirFleetEtcdLost
        expr: weir_fleet_etcd_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: This node cannot reach etcd. It goes on shaping, but takes no changes.
