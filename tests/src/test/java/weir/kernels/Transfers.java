package weir.kernels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.List;
import java.util.function.Supplier;
import weir.kernels.GuestDaemon.Counters;
import weir.policy.Direction;

/**
 * TCP in both directions between a host and an address, judged by the clock and by Weir's counters.
 * Emulation makes every rate low, so only upper limits are checked.
 */
record Transfers(Guest guest, GuestDaemon daemon, String host, String address) {
  static final int SMALL_BYTES = 125_000;
  static final int LARGE_BYTES = 400_000;

  /** TCP's headers count against the cap, and are more than the burst that it allows. */
  private static final long LEAST_MICROS = SMALL_BYTES * 8L * 1_000_000 / GuestDaemon.CAP_BPS;

  private static final int MOST_STALLS = 20;

  /** What was measured while Weir never stood aside. */
  record Window<T>(Counters before, T result, Counters after) {
    long sentBytes(String session, Direction direction) {
      return after.sentBytes(session, direction) - before.sentBytes(session, direction);
    }

    long dropped(String reasons) {
      return after.dropped(reasons) - before.dropped(reasons);
    }
  }

  /** Waits until pings pass through Weir both ways: it has then taken its new ports. */
  Transfers awaitShaper(String session) {
    guest.run(
        """
        sent() { get /metrics | busybox grep '^weir_session_sent_packets_total{session="%s"'; }
        is_counted() {
          local before=$(sent)
          reaches %s %s && [ "$(sent | busybox grep -cvxF "$before")" = 2 ] && get /readyz
        }
        await 120 reaches %2$s %3$s
        await 120 is_counted
        """
            .formatted(session, host, address));
    return this;
  }

  /**
   * Asserts that a file passes intact each way in super-frames, of which none is refused, and a
   * second one within the session's cap, with every byte counted once.
   */
  void assertShaped(String session) {
    Window<List<Long>> window =
        undisturbed(
            () -> {
              bothWays("large");
              return bothWays("small");
            });
    assertThat(window.dropped("send_refused|unreadable|too_long")).as("frames lost").isZero();
    for (Direction direction : List.of(DOWN, UP)) {
      assertThat(window.sentBytes("large", direction))
          .as("large, " + direction)
          .isGreaterThan(LARGE_BYTES);
    }
    assertWithinCap(window, session);
  }

  /** The capped file alone. */
  void assertCapped(String session) {
    assertWithinCap(undisturbed(() -> bothWays("small")), session);
  }

  /** Asserts that a file passes intact each way, and that Weir sees nothing of it. */
  void assertUnseen() {
    guest.run("await 120 reaches %s %s".formatted(host, address));
    Window<List<Long>> window = undisturbed(() -> bothWays("large"));
    assertThat(window.sentBytes("large", DOWN) + window.sentBytes("large", UP)).isZero();
  }

  /** Asserts that a file passes intact each way, be there a daemon or not. */
  void assertFlows() {
    guest.run("await 120 reaches %s %s".formatted(host, address));
    bothWays("small");
  }

  /**
   * A busy machine may stop the whole guest, and Weir then rightly stands aside and says so. Only
   * that voids a measurement: one in which Weir held the traffic is never repeated.
   */
  <T> Window<T> undisturbed(Supplier<T> measurement) {
    for (int stalls = 0; stalls < MOST_STALLS; stalls++) {
      Counters before = daemon.counters();
      T result = measurement.get();
      Counters after = daemon.counters();
      if (after.stalls() == before.stalls() && before.sum("weir_ready") == 1) {
        return new Window<>(before, result, after);
      }
      System.out.println(
          "Measuring again, after:\n" + guest.run("busybox tail -n 2 /run/weir.log"));
    }
    return fail("Weir stood aside in each of %d measurements", MOST_STALLS);
  }

  private static void assertWithinCap(Window<List<Long>> window, String session) {
    for (Direction direction : List.of(DOWN, UP)) {
      assertThat(window.sentBytes(session, direction))
          .as("bytes of %s, %s", session, direction)
          .isStrictlyBetween((long) SMALL_BYTES, 2L * SMALL_BYTES);
    }
    assertThat(window.result()).as("microseconds").allMatch(micros -> micros >= LEAST_MICROS);
  }

  private List<Long> bothWays(String file) {
    return guest
        .run(
            "for way in fetch send; do transfer %s %s $way %s; done".formatted(host, address, file))
        .lines()
        .map(Long::valueOf)
        .toList();
  }
}
