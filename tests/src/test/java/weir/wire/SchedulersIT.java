package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.customer;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.policy.Direction;
import weir.policy.Discipline;

/** One daemon, reloaded with each scheduler in turn while four sessions overload it both ways. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Isolated
class SchedulersIT {
  private static final String POLICY =
      """
      link.rate = 20mbit
      sessions = [
        { name = s0, ip = ["100.64.0.1"], min = 1mbit }
        { name = s1, ip = ["100.64.0.2"], min = 2mbit }
        { name = s2, ip = ["100.64.0.3"], min = 10mbit }
        { name = s3, ip = ["100.64.0.4"], min = 1mbit, max = 2mbit }
      ]
      """;

  /** Beside default, the first three have shares of 2.2, 3.2 and 11.2 in the 18 that s3 leaves. */
  private static final double[] BY_SHARE_BPS = {
    18e6 * 2.2 / 16.6, 18e6 * 3.2 / 16.6, 18e6 * 11.2 / 16.6, 2e6
  };

  private static final double[] EQUALIZED_BPS = {4e6, 4e6, 10e6, 2e6};
  private static final long[] OFFERED_BPS = {8_000_000, 9_000_000, 20_000_000, 5_000_000};
  private static final int[] FRAME_BYTES = {500, 1_514, 1_100, 800};

  private final Testbed bed = Testbed.wired().asShipped();
  private final Map<Direction, List<Flow>> flows = new EnumMap<>(Direction.class);

  private Daemon daemon;

  @BeforeAll
  void overload() {
    daemon = bed.start(POLICY + "scheduler = fifo");
    for (Direction direction : Direction.values()) {
      flows.put(direction, new ArrayList<>());
      for (int i = 0; i < OFFERED_BPS.length; i++) {
        flows
            .get(direction)
            .add(bed.traffic().udp(direction, customer(i + 1), OFFERED_BPS[i], FRAME_BYTES[i]));
      }
    }
  }

  @AfterAll
  void close() {
    bed.close();
  }

  @ParameterizedTest
  @EnumSource(names = "FIFO", mode = EnumSource.Mode.EXCLUDE)
  void givesEachItsShareWithinItsCapAndFillsTheLink(Discipline discipline) {
    bed.configure(POLICY + "scheduler = \"" + discipline.key() + "\"");
    daemon.reload();
    assertThat(daemon.status().required("scheduler").asText()).isEqualTo(discipline.key());

    double[] ratesBps = discipline == Discipline.A_PEQ ? EQUALIZED_BPS : BY_SHARE_BPS;
    ExpectedRates expected = new ExpectedRates(bed.capture());
    flows.forEach(
        (direction, sessions) -> {
          expected.total("link " + direction, sessions, 20e6, 1);
          for (int i = 0; i < sessions.size(); i++) {
            expected.rate("s" + i + " " + direction, sessions.get(i), ratesBps[i], 1);
          }
        });
    expected.assertMet(discipline.key(), Duration.ofSeconds(2));
  }
}
