package weir.port.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.config.LinkKeys;
import weir.policy.Link;
import weir.policy.Rates;

class KernelCheckTest {
  @ParameterizedTest
  @CsvSource({
    "5.15.0-91-generic,     BRIDGE, eth1,",
    "5.15.0-91-generic,     BRIDGE, xdp:eth1, ERROR",
    "6.1.0-47-amd64,        BRIDGE, eth1,",
    "5.10.0-28-amd64,       BRIDGE, eth1,     ERROR",
    "5.14.0-427.el9.x86_64, BRIDGE, eth1,     WARNING",
    "5.10.0-28-amd64,       WIRE,   eth1,",
    "5.10.0-28-amd64,       WIRE,   xdp:eth1, ERROR",
    "4.19.0,                WIRE,   eth1,     ERROR"
  })
  void aPlacementNeedsItsKernel(
      String release, Link.Mode mode, String lan, Finding.Severity severity) {
    var link =
        new Link(mode, LinkKeys.port(lan), LinkKeys.port("eth2"), Rates.ZERO, Link.Overhead.NONE);
    List<Finding> findings = new ArrayList<>();

    new KernelCheck(release).run(new Topology(link, List.of(), Map.of()), findings);

    assertThat(findings)
        .extracting(Finding::severity)
        .isEqualTo(Stream.ofNullable(severity).toList());
  }
}
