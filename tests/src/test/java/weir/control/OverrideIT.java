package weir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.control.Operator.PATIENCE;
import static weir.lab.Network.customer;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import weir.control.override.ShareOverride;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Wait;
import weir.wire.Testbed;

class OverrideIT {
  private static final String POLICY =
      """
      link.rate = 100mbit
      sessions = [{ name = halls, ip = ["100.64.0.0/24"], max = 5mbit, per-host { max = 2mbit } }]
      """;

  @AutoClose private final Testbed bed = Testbed.wired();
  private final Operator operator = new Operator(bed);

  @Test
  void anOverrideOutlastsAReloadAndAKillAndEndsOnTime() {
    String host = customer(1).getHostAddress();
    Daemon weir = bed.start(POLICY);
    Flow upload = bed.traffic().udp(UP, customer(1), 7_000_000, 500);
    Flow download = bed.traffic().udp(DOWN, customer(1), 3_000_000, 500);

    assertThat(operator.run("set", host, "--max", "1mbit", "--direction", "up", "--for", "2h"))
        .startsWith(host + ": max 1 Mbit/s up, until 20");
    operator.ask(new Request.Reload());
    operator.awaitRate(upload, 1e6);

    weir.signal("KILL");
    weir.awaitExit();
    bed.start(POLICY);
    operator.awaitRate(upload, 1e6);
    operator.awaitRate(download, 2e6);
    assertThat(operator.run("status")).contains(host + ": max 1 Mbit/s up", "1 h 59 min left");

    var uncapped = new ShareOverride(host, ShareOverride.Part.MAX_UP_BPS, null, null);
    operator.ask(new Request.SetOverrides(List.of(uncapped), null));
    operator.awaitRate(upload, 5e6);
    Instant until =
        operator
            .ask(new Request.SetOverrides(List.of(uncapped), 1_000L))
            .overrides()
            .get(0)
            .until();
    Wait.until(
        "expiry", PATIENCE, () -> operator.ask(new Request.GetStatus()).overrides().isEmpty());
    assertThat(Instant.now()).isBetween(until, until.plusSeconds(3));
    operator.awaitRate(upload, 2e6);
    assertThat(bed.scratch().resolve("state/overrides.json")).content().doesNotContain(host);

    assertThat(operator.run("set", "--link", "1mbit", "--direction", "up"))
        .startsWith("the link: max 1 Mbit/s up");
    operator.awaitRate(upload, 1e6);
    assertThat(operator.run("unset", "--link")).startsWith("unset the link");
    operator.awaitRate(upload, 2e6);
  }
}
