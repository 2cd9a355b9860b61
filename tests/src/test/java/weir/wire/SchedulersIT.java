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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.lab.Arrivals;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.policy.Direction;
import weir.policy.Discipline;

/** One daemon, reloaded with each scheduler in turn while four sessions overload it both ways. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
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
  private static final double[] MINS_BPS = {1e6, 2e6, 10e6, 1e6};
  private static final double[] EQUALIZED_BPS = {4e6, 4e6, 10e6, 2e6};
  private static final long[] OFFERED_BPS = {8_000_000, 9_000_000, 20_000_000, 5_000_000};
  private static final int[] FRAME_BYTES = {500, 1_514, 1_100, 800};

  private final Testbed bed = Testbed.wired();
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
  void keepsTheMinimumsAndTheCapAndFillsTheLink(Discipline discipline) {
    bed.configure(POLICY + "scheduler = \"" + discipline.key() + "\"");
    daemon.reload();
    assertThat(daemon.status().required("scheduler").asText()).isEqualTo(discipline.key());

    ExpectedRates promises = new ExpectedRates(bed.capture());
    flows.forEach(
        (direction, sessions) -> {
          promises.total("link " + direction, sessions, 20e6, 1);
          promises.atMost("cap " + direction, sessions.get(3), Arrivals::rateBps, 2e6 * 1.01);
          for (int i = 0; i < sessions.size(); i++) {
            String name = "s" + i + " " + direction;
            promises.rateAtLeast("minimum of " + name, sessions.get(i), MINS_BPS[i], 1);
            if (discipline == Discipline.A_PEQ) {
              promises.rate(name, sessions.get(i), EQUALIZED_BPS[i], 2);
            }
          }
        });
    promises.assertKept(discipline.key(), Duration.ofSeconds(2));
  }
}
