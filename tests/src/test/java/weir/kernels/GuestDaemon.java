package weir.kernels;

import java.util.List;
import java.util.regex.Pattern;
import weir.policy.Direction;

/** {@code weir run} in a guest's shaper. The large file has no cap, and the small one has. */
final class GuestDaemon {
  static final long CAP_BPS = 2_000_000;

  private static final String POLICY =
      """
      link.rate = 10gbit
      sessions = [
        { name = large, match = [{ port = 5003-5004 }] }
        { name = customer, ip = ["192.0.2.1", "2001:db8:1::1"], max = %1$dbit }
        { name = router, ip = ["198.51.100.254", "2001:db8:2::254"], max = %1$dbit }
      ]
      """
          .formatted(CAP_BPS);

  private final Guest guest;
  private final String pid;

  /** One scrape of {@code /metrics}. */
  record Counters(List<String> samples) {
    /** Of the series whose name and labels begin like this regular expression. */
    long sum(String series) {
      Pattern pattern = Pattern.compile(series);
      List<String> found = samples.stream().filter(s -> pattern.matcher(s).lookingAt()).toList();
      if (found.isEmpty()) {
        throw new IllegalArgumentException("there is no series " + series);
      }
      return found.stream()
          .mapToLong(s -> (long) Double.parseDouble(s.substring(s.lastIndexOf(' ') + 1)))
          .sum();
    }

    long sentBytes(String session, Direction direction) {
      return sum(
          "weir_session_sent_bytes_total.session=.%s.,direction=.%s"
              .formatted(session, direction.key()));
    }

    long dropped(String reasons) {
      return sum("weir_link_dropped_packets_total.*reason=.(" + reasons + ")");
    }

    /** Rises whenever a direction was stopped for long, also where it cannot be bypassed. */
    long stalls() {
      return bypasses() + dropped("stalled");
    }

    long bypasses() {
      return sum("weir_bypasses_total");
    }
  }

  /** Returns once it is ready. */
  GuestDaemon(Guest guest, String link) {
    this.guest = guest;
    pid =
        guest.run(
            """
            busybox cat >/run/weir.conf <<'END'
            link { %s }
            %s
            END
            : >/run/weir.log
            %s run -c /run/weir.conf >>/run/weir.log 2>&1 &
            echo $!
            """
                .formatted(link, POLICY, GuestImage.weir()));
    guest.run(
        """
        has_started() { read -rd '' log </run/weir.log; [[ $log == *' ready: '* ]] || ! kill -0 %1$s; }
        await 300 has_started
        kill -0 %1$s
        """
            .formatted(pid));
  }

  String pid() {
    return pid;
  }

  Counters counters() {
    return new Counters(guest.run("get /metrics").lines().toList());
  }

  /** Waits until {@code status} has a standing warning with this text, or no longer has. */
  void awaitWarning(String text, boolean stands) {
    guest.run(
        "is_so() { status=$(get /api/v1/status) && [[ $status %s *'%s'* ]]; }; await 90 is_so"
            .formatted(stands ? "==" : "!=", text));
  }

  /** Sends a signal by its name, and waits for the end. */
  void end(String signal) {
    guest.run(
        "has_ended() { ! kill -0 %s; }; kill -%s %1$s; await 90 has_ended".formatted(pid, signal));
  }
}
