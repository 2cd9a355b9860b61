package weir.kernels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.TestInstance.Lifecycle.PER_CLASS;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;

/**
 * Checks that share one daemon, because a start is slow. Each plugs other devices in under the
 * link's names, so they also show that Weir follows its ports.
 */
@TestInstance(PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
abstract class PlacementChecks {
  /** The place in the order for a check after which the daemon is of no use. */
  static final int LAST = Order.DEFAULT + 1;

  @RegisterExtension
  final TestExecutionExceptionHandler withTheLogs =
      (context, failure) -> {
        String logs = run("busybox tail -n 15 /run/weir.log /run/helpers.log || true");
        throw new AssertionError(failure.getMessage() + "\n" + logs, failure);
      };

  private final String link;
  private GuestDaemon daemon;

  /** Takes what stands inside {@code link { }}, but for the rate. */
  PlacementChecks(String link) {
    this.link = link;
  }

  @AfterEach
  void unplug() {
    // The kernel warns of a super-frame or a checksum that is wrongly described.
    assertThat(run("unplug_all; busybox dmesg -c"))
        .doesNotContain("bad_offload", "hw csum failure");
    if (daemon != null) {
      assertThat(daemon.counters().sum("weir_loop_faults_total")).isZero();
    }
  }

  @AfterAll
  void killTheDaemon() {
    if (daemon != null) {
      end("KILL");
    }
  }

  static String run(String script) {
    return Guest.current().run(script);
  }

  /** Starts one if none runs. Its ports must be plugged in by then. */
  GuestDaemon daemon() {
    if (daemon == null) {
      daemon = new GuestDaemon(Guest.current(), link);
    }
    return daemon;
  }

  void end(String signal) {
    GuestDaemon ending = daemon;
    daemon = null;
    ending.end(signal);
  }

  Transfers from(String host, String address) {
    return new Transfers(Guest.current(), daemon(), host, address);
  }
}
