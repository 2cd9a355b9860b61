package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.rates;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Link;
import weir.policy.Link.Port;

class WorkerThreadTest {
  @ParameterizedTest
  @CsvSource({
    "2, 10000, PACKET, 0",
    "7, 10000, PACKET, 0",
    "8, 10000, PACKET, 2",
    "16, 10000, PACKET, 6",
    "128, 10000, PACKET, 8",
    "16, 1000, PACKET, 0",
    "16, 10000, XDP, 0"
  })
  void autoTakesWorkersOnlyForAFastLinkWithCoresToSpare(
      int cores, int mbps, Port.Kind kind, int workers) {
    var link =
        new Link(
            Link.Mode.BRIDGE,
            new Port(kind, "a"),
            new Port(kind, "b"),
            rates(mbps),
            Link.Overhead.NONE);

    assertThat(WorkerThread.fitting(link, cores)).isEqualTo(workers);
  }
}
