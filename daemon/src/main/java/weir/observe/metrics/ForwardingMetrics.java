package weir.observe.metrics;

import static weir.observe.metrics.DaemonMetrics.flag;

import java.util.List;
import weir.observe.Forwarding;

/** Whether frames go through Weir, and what has kept them from it. */
final class ForwardingMetrics {
  private ForwardingMetrics() {}

  static List<MetricFamily> families(Forwarding path) {
    return List.of(
        MetricFamily.of(
            "weir_fails_open",
            "1 if the kernel carries the traffic when Weir does not.",
            flag(path.failsOpen())),
        MetricFamily.of(
            "weir_bypassed",
            "1 if the kernel is carrying it now, unshaped.",
            flag(path.bypassed())),
        MetricFamily.of(
            "weir_bypasses_total",
            "Times that a direction stopped for so long that the kernel took over.",
            path.bypasses()),
        MetricFamily.of(
            "weir_ring_rebuilds_total",
            "Receive rings that stopped and were replaced.",
            path.ringRebuilds()),
        MetricFamily.of(
            "weir_loop_faults_total", "Exceptions that escaped a packet loop.", path.loopFaults()),
        MetricFamily.of(
            "weir_send_errors_total", "Frames that a device refused.", path.sendErrors()),
        MetricFamily.of(
            "weir_real_time_refused",
            "1 if a packet loop was refused real-time priority.",
            flag(path.realTimeRefused())));
  }
}
