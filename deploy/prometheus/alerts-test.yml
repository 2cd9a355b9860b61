# promtool test rules alerts-test.yml
# Each case has a series that must raise the alert, and one beside it that must not.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a daemon that is gone, but not a missed scrape or another job
    interval: 1m
    input_series:
      - { series: 'up{job="weir", instance="a"}', values: 1 1 0 0 }
      - { series: 'up{job="weir", instance="b"}', values: 1 1 1 0 }
      - { series: 'up{job="node", instance="a"}', values: 0 0 0 0 }
    alert_rule_test:
      - alertname: WeirDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, job: weir, instance: a }
            exp_annotations:
              summary: Weir does not answer. Traffic is unshaped, or stopped if the ports do not fail open.

  - name: a lost port or a stalled loop, but not a start
    interval: 1m
    input_series:
      - { series: 'weir_ready{instance="a"}', values: 1 0 0 }
      - { series: 'weir_ready{instance="b"}', values: 0 1 1 }
      - { series: 'weir_healthy{instance="c"}', values: 1 0 0 }
      - { series: 'weir_port_up{port="lan", interface="eth1"}', values: 1 1 1 }
      - { series: 'weir_port_up{port="wan", interface="eth2"}', values: 1 0 0 }
    alert_rule_test:
      - alertname: WeirNotShaping
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations: { summary: Weir runs but does not shape. See weir status. }
          - exp_labels: { severity: critical, instance: c }
            exp_annotations: { summary: Weir runs but does not shape. See weir status. }
      - alertname: WeirPortDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, port: wan, interface: eth2 }
            exp_annotations:
              summary: The wan port, eth2, is down or missing.

  - name: a stall or a fault just now, but not one of long ago
    interval: 1m
    input_series:
      - { series: 'weir_bypasses_total{instance="a"}', values: 0x18 1 1 }
      - { series: 'weir_bypasses_total{instance="b"}', values: 0 1x19 }
      - { series: 'weir_loop_faults_total{instance="a"}', values: 0 3x19 }
      - { series: 'weir_loop_faults_total{instance="b"}', values: 0x18 1 1 }
    alert_rule_test:
      - alertname: WeirBypassed
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: Weir stalled, and the kernel carried the traffic unshaped until it was back. See its log.
      - alertname: WeirLoopFault
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, instance: b }
            exp_annotations: { summary: A packet loop met a fault. Please report the trace in Weir's log. }

  - name: warnings that stand, but not a mended one or a remark on the policy
    interval: 1m
    input_series:
      - { series: 'weir_warnings{instance="a", kind="last_good_policy"}', values: 1x20 }
      - { series: 'weir_warnings{instance="b", kind="last_good_policy"}', values: 1 1 0x18 }
      - { series: 'weir_warnings{instance="a", kind="swapped_ports"}', values: 1x20 }
      - { series: 'weir_warnings{instance="b", kind="swapped_ports"}', values: 0x20 }
      - { series: 'weir_warnings{instance="b", kind="policy"}', values: 2x20 }
    alert_rule_test:
      - alertname: WeirOnLastGoodPolicy
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, kind: last_good_policy }
            exp_annotations:
              summary: Weir started on its last good policy, because its files are broken or gone. Run weir check.
      - alertname: WeirStandingWarning
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, kind: swapped_ports }
            exp_annotations: { summary: Weir warns of swapped_ports. See weir status. }

  - name: a crash loop, but not an upgrade
    interval: 1m
    input_series:
      - { series: 'process_uptime_seconds{job="weir", instance="a"}', values: 900 10 70 5 65 8 }
      - { series: 'process_uptime_seconds{job="weir", instance="b"}', values: 900 10+60x4 }
    alert_rule_test:
      - alertname: WeirRestarting
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, job: weir, instance: a }
            exp_annotations: { summary: Weir has started 3 times in 30 minutes. See its log. }

  - name: a broken file that is left, but not one that is mended
    interval: 1m
    input_series:
      - { series: 'weir_last_reload_successful{instance="a"}', values: 1 0x6 }
      - { series: 'weir_last_reload_successful{instance="b"}', values: 1 0 0 1x4 }
    alert_rule_test:
      - alertname: WeirReloadRefused
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: The files on disk are not in force. Run weir reload to see why.

  - name: overruns and a full pool, but not CoDel or a stray frame
    interval: 1m
    input_series:
      - { series: 'weir_link_received_packets_total{direction="up"}', values: 0+600000x20 }
      - { series: 'weir_link_dropped_packets_total{direction="up", reason="receive_overrun"}', values: 0+12000x20 }
      - { series: 'weir_link_dropped_packets_total{direction="up", reason="codel"}', values: 0+60000x20 }
      - { series: 'weir_link_dropped_packets_total{direction="up", reason="too_long"}', values: 0+1x20 }
      - { series: 'weir_link_dropped_packets_total{direction="up", reason="pool_full"}', values: 0+60x20 }
      - { series: 'weir_link_dropped_packets_total{direction="down", reason="pool_full"}', values: 0 500x19 }
    alert_rule_test:
      - alertname: WeirLosingFrames
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, direction: up, reason: receive_overrun }
            exp_annotations:
              summary: 2% of up frames are lost to receive_overrun, which no policy asks for.
      - alertname: WeirPoolFull
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, direction: up, reason: pool_full }
            exp_annotations: { summary: The up frame pool keeps filling. Raise link.buffer. }

  - name: a loop short of processor time, but not one that is merely working
    interval: 1m
    input_series:
      - { series: 'weir_loop_busy_seconds_total{loop="down"}', values: 0+54x20 }
      - { series: 'weir_loop_busy_seconds_total{loop="up"}', values: 0+42x20 }
      - { series: 'weir_pacer_skipped_seconds_total{direction="down"}', values: 0+3x20 }
      - { series: 'weir_pacer_skipped_seconds_total{direction="up"}', values: 0+0.1x20 }
    alert_rule_test:
      - alertname: WeirLoopBusy
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, loop: down }
            exp_annotations:
              summary: The down loop uses 90% of its core, and will lose frames at 100%.
      - alertname: WeirPacerLate
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, direction: down }
            exp_annotations:
              summary: The down pacer wakes so late that 5% of the link is lost. Give Weir a core of its own.

  - name: a table of hosts that stays full, but not one that once was
    interval: 1m
    input_series:
      - { series: 'weir_hosts_overflow_packets_total{session="halls", direction="up"}', values: 0+100x20 }
      - { series: 'weir_hosts_overflow_packets_total{session="halls", direction="down"}', values: 0+100x20 }
      - { series: 'weir_hosts_overflow_packets_total{session="guests", direction="up"}', values: 0 900x19 }
    alert_rule_test:
      - alertname: WeirHostsOverflow
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, session: halls }
            exp_annotations:
              summary: New hosts of halls share one session, because its table is full. Look for a scan, or raise its limit.

  - name: a loop at its limit, but not one that had a busy moment
    interval: 30s
    input_series:
      - { series: 'weir_overload_seconds_total{direction="down"}', values: 0+25x12 }
      - { series: 'weir_overload_seconds_total{direction="up"}', values: 0+5x12 }
    alert_rule_test:
      - alertname: WeirOverloaded
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, direction: down }
            exp_annotations:
              summary: Weir is at its limit going down, and sheds the sessions that are far behind. Give it more cores, or stop the flood upstream.

  - name: violated windows, but not an idle session
    interval: 1m
    input_series:
      - { series: 'weir_session_mk_windows_total{session="video", direction="up"}', values: 0+1000x20 }
      - { series: 'weir_session_mk_violated_windows_total{session="video", direction="up"}', values: 0+50x20 }
      - { series: 'weir_session_mk_windows_total{session="voice", direction="up"}', values: 0x20 }
      - { series: 'weir_session_mk_violated_windows_total{session="voice", direction="up"}', values: 0x20 }
    alert_rule_test:
      - alertname: WeirMkViolated
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, session: video, direction: up }
            exp_annotations:
              summary: video misses its (m,k) promise in 5% of its up windows.

  - name: a node that stays behind, but not one that is loading a revision
    interval: 1m
    input_series:
      - { series: 'weir_fleet_published_revision{instance="a"}', values: 7 8 8 8 }
      - { series: 'weir_fleet_enforced_revision{instance="a"}', values: 7 7 7 7 }
      - { series: 'weir_fleet_published_revision{instance="b"}', values: 7 8 8 9 }
      - { series: 'weir_fleet_enforced_revision{instance="b"}', values: 7 7 8 8 }
    alert_rule_test:
      - alertname: WeirFleetRevisionLagging
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: This node does not enforce the published policy. See weir fleet status.

  - name: a lost peer and a lost etcd, but not a restart or an election
    interval: 1m
    input_series:
      - { series: 'weir_fleet_peer_up{instance="a", peer="edge-2"}', values: 1 0 0 }
      - { series: 'weir_fleet_peer_up{instance="a", peer="edge-3"}', values: 1 1 0 }
      - { series: 'weir_fleet_etcd_up{instance="a"}', values: 1 0 1 }
      - { series: 'weir_fleet_etcd_up{instance="b"}', values: 1 0 0 }
    alert_rule_test:
      - alertname: WeirFleetPeerLost
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, peer: edge-2 }
            exp_annotations:
              summary: No contact with edge-2, so customers may get less than their caps. See weir status.
      - alertname: WeirFleetEtcdLost
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, instance: b }
            exp_annotations:
              summary: This node cannot reach etcd. It goes on shaping, but takes no changes.
