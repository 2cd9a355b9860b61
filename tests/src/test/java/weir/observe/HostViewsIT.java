package weir.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.customer;
import static weir.policy.Direction.UP;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import weir.control.ControlClient;
import weir.control.Explanation;
import weir.control.Request;
import weir.lab.Daemon;
import weir.lab.Wait;
import weir.wire.Testbed;

/** Hosts that nobody lists, as an operator looks for them. */
class HostViewsIT {
  private static final String MAC = "02:00:5e:00:53:07";

  private static Testbed bed;
  private static Daemon weir;

  @BeforeAll
  static void start() {
    bed = Testbed.wired();
    bed.lan().run("ip", "link", "set", "eth0", "address", MAC);
    weir =
        bed.start(
            """
            link.rate = 10mbit
            sessions = [
              { name = staff, ip = "100.64.0.0/24", per-host { by = mac, max = 1mbit } }
              { name = guests, ip = "100.64.1.0/24", per-host { max = 100kbit, limit = 1 } }
              { name = tenant, ip = "100.64.0.9", in-vlan = 20 }
            ]
            """);
    bed.traffic().udp(UP, customer(1), 200_000, 500);
    bed.traffic().udp(UP, customer(257), 200_000, 500);
    Wait.until("two hosts", Duration.ofSeconds(30), () -> weir.status().path("hosts").asInt() == 2);
  }

  @AfterAll
  static void stop() {
    bed.close();
  }

  @Test
  void aHostThatGoesByMacIsFoundByThatOrByAnAddressItHasUsed() throws IOException {
    for (String target : new String[] {MAC, "100.64.0.1"}) {
      Explanation answer = explain(target);

      assertThat(answer.session()).isEqualTo("staff");
      assertThat(answer.now().host()).isEqualTo(MAC);
      assertThat(answer.now().addresses()).containsExactly("100.64.0.1");
    }
    assertThat(weir.body("/api/v1/sessions?q=100.64.0.1")).contains(MAC);
  }

  @Test
  void anAddressThatNobodyHasIsNotGivenAnothersRate() throws IOException {
    assertThat(explain("100.64.0.2").now()).isNull();
  }

  @Test
  void anAddressThatIsAnothersInOneVlanSaysSo() throws IOException {
    assertThat(explain("100.64.0.9").earlierRules())
        .map(Explanation.Rule::session)
        .containsExactly("tenant");
  }

  @Test
  void aHostWithNoPlaceIsToldOfInExplainStatusAndTheLog() throws IOException {
    bed.traffic().udp(UP, customer(258), 200_000, 500);

    weir.awaitLog("raise per-host.limit");
    assertThat(weir.status().path("warnings").findValuesAsText("kind")).contains("hosts_overflow");
    assertThat(explain("100.64.1.2").notes())
        .singleElement()
        .asString()
        .contains("no place is free");
    assertThat(explain("100.64.1.1").notes()).isEmpty();
  }

  private static Explanation explain(String target) throws IOException {
    return new ControlClient(bed.scratch().resolve("control.sock"))
        .ask(new Request.Explain(target));
  }
}
