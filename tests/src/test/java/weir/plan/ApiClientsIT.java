package weir.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Network;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.wire.Testbed;

/**
 * The files in {@code deploy/} under Debian's FreeRADIUS and dnsmasq, and the API's description,
 * against one real daemon.
 *
 * <pre>
 *   lan: udhcpc  eth0 ---- lan0  middle: weir, freeradius, radclient, dnsmasq  wan0 ---- wan
 * </pre>
 */
class ApiClientsIT {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Path DEPLOY = Path.of("../deploy").toAbsolutePath().normalize();

  private static final String RADIUSD =
      """
      confdir = %1$s
      run_dir = %1$s
      logdir = %1$s
      pidfile = %1$s/radiusd.pid
      libdir = /usr/lib/freeradius
      client nas {
        ipaddr = 127.0.0.1
        secret = testing123
      }
      modules {
        $INCLUDE %1$s/weir-module
        always ok {
          rcode = ok
        }
      }
      policy {
        $INCLUDE %2$s/freeradius/policy.d/weir
      }
      server default {
        listen {
          type = acct
          ipaddr = 127.0.0.1
          port = 1813
        }
        accounting {
          weir
        }
      }
      """;

  private static Testbed bed;
  private static Daemon weir;
  private static ApiClient api;

  @BeforeAll
  static void start() {
    bed = Testbed.routed();
    api = ApiClient.of(bed);
    weir =
        bed.start(
            ApiClient.enable(bed)
                + """
                link.rate = 100mbit
                plans.home { max = 2mbit }
                sessions = [
                  { name = "anna@example.net", plan = home }
                  { name = "o'neil \\"b\\" \\\\ ž&c", plan = home }
                  { name = flat-9, plan = home }
                ]
                """);
  }

  @AfterAll
  static void stop() {
    bed.close();
  }

  @Test
  void radiusAccountingLendsRenewsMovesAndEndsAddresses() throws IOException {
    String module =
        Files.readString(DEPLOY.resolve("freeradius/mods-available/weir"))
            .replace("CHANGE-ME", ApiClient.TOKEN)
            // Only the lease that is to run out gets a short life.
            .replace("900s", "%{%{Idle-Timeout}:-900}s");
    Path folder = Objects.requireNonNull(bed.scratch().write("weir-module", module).getParent());
    bed.scratch().write("radiusd.conf", RADIUSD.formatted(folder, DEPLOY));
    var radius =
        new Daemon(
            bed.middle(),
            new ProcessBuilder("freeradius", "-f", "-l", "stdout", "-d", folder.toString()));
    Wait.until(
        "FreeRADIUS",
        PATIENCE,
        () -> !radius.isAlive() || radius.log().contains("Ready to process"));
    assertThat(radius.isAlive()).as(radius.log()).isTrue();

    String anna = "User-Name = \"anna@example.net\", Framed-IP-Address = 100.64.0.1";
    String other = "User-Name = \"o'neil \\\"b\\\" \\\\ ž&c\", Framed-IP-Address = 100.64.0.1";
    UdpFlow flow = bed.traffic().udp(DOWN, Network.customer(1), 100_000, 500);

    // The answer comes when the address is in force, so nothing below waits for that.
    account("Start", anna + ", Delegated-IPv6-Prefix = 2001:db8:0:100::/56");
    assertThat(holder("100.64.0.1")).as(radius.log()).isEqualTo("anna@example.net");
    assertThat(holder("2001:db8:0:100::/56")).isEqualTo("anna@example.net");
    Wait.until(
        "anna's traffic",
        PATIENCE,
        () ->
            weir.get("/api/v1/usage?name=anna@example.net")
                .body()
                .matches("(?s).*\"down_bytes\":[1-9].*"));
    flow.stop();

    account("Start", other);
    account("Stop", anna + ", Delegated-IPv6-Prefix = 2001:db8:0:100::/56");
    assertThat(holder("100.64.0.1")).isEqualTo("o'neil \"b\" \\ ž&c");
    assertThat(holder("2001:db8:0:100::/56")).isEmpty();
    account("Stop", other);
    assertThat(weir.log()).contains("took 100.64.0.1 back from \"o'neil");

    account("Start", "User-Name = nobody, Framed-IP-Address = 100.64.0.2");
    assertThat(holder("100.64.0.2")).isEmpty();

    // The Start is lost, and then the Stop.
    account("Interim-Update", anna);
    assertThat(holder("100.64.0.1")).isEqualTo("anna@example.net");
    account("Interim-Update", anna + ", Idle-Timeout = 1");
    weir.awaitLog("the lease of 100.64.0.1 to \"anna@example.net\" ran out");
    assertThat(holder("100.64.0.1")).isEmpty();
    radius.stop();
  }

  @Test
  void aDhcpLeaseIsLentToTheSessionOfItsTagUntilItIsReleased() throws IOException {
    String mac = "02:00:5e:00:53:09";
    bed.lan()
        .run(
            "ip",
            "link",
            "add",
            "guest",
            "link",
            Network.HOST_PORT,
            "address",
            mac,
            "up",
            "type",
            "macvlan");
    bed.lan().run("ip", "address", "add", "10.1.9.9/32", "dev", "guest");
    Path settings =
        bed.scratch()
            .write(
                "dnsmasq.conf",
                Files.readString(DEPLOY.resolve("dnsmasq/weir.conf"))
                        .replace("/usr/local/sbin", DEPLOY.resolve("dnsmasq").toString())
                    + """
                    port=0
                    no-ping
                    interface=lan0
                    dhcp-range=10.1.9.1,10.1.9.99,1h
                    dhcp-host=%s,set:weir-flat-9,10.1.9.9
                    dhcp-leasefile=%s
                    """
                        .formatted(mac, bed.scratch().resolve("leases")));
    var command = new ProcessBuilder("dnsmasq", "--no-daemon", "--conf-file=" + settings);
    command.environment().put("WEIR_TOKEN_FILE", bed.scratch().resolve("api.token").toString());
    var dnsmasq = new Daemon(bed.middle(), command);
    dnsmasq.awaitLog("IP range");

    // It claims another customer's name, which counts for nothing.
    var client =
        new Daemon(
            bed.lan(),
            new ProcessBuilder(
                "busybox",
                "udhcpc",
                "-f",
                "-T",
                "1",
                "-i",
                "guest",
                "-s",
                "/bin/true",
                "-x",
                "hostname:anna"));
    weir.awaitLog("lent 10.1.9.9");
    JsonNode lease = api.ok("GET", "addresses/10.1.9.9", "");
    assertThat(lease.path("session").asText()).isEqualTo("flat-9");
    assertThat(lease.path("for").asText()).matches("3[56]\\d\\ds");

    bed.lan().run("ip", "route", "add", "10.1.0.254", "dev", "guest");
    // A renewal within the same second would change nothing.
    Wait.sleep(Duration.ofSeconds(1));
    client.signal("USR1");
    Wait.until("the renewal", PATIENCE, () -> weir.log().split("lent 10.1.9.9", -1).length == 3);
    client.signal("USR2");
    weir.awaitLog("took 10.1.9.9 back");
    bed.lan().run("ip", "link", "delete", "guest");
    assertThat(dnsmasq.log()).doesNotContain("script process");
  }

  @Test
  void theDescriptionIsValidAndTheRoutesDoWhatItSays() {
    new OpenApiCheck(api, weir.body("/api/v1/openapi.json")).run();
  }

  private static void account(String status, String attributes) {
    Path request =
        bed.scratch().write("request", "Acct-Status-Type = " + status + ", " + attributes + "\n");
    bed.middle()
        .run(
            "radclient",
            "-r",
            "1",
            "-t",
            "10",
            "-f",
            request.toString(),
            "127.0.0.1",
            "acct",
            "testing123");
  }

  /** Empty if the address is not lent. */
  private static String holder(String address) {
    return ApiClient.json(api.send("GET", "addresses/" + address, "").body())
        .path("session")
        .asText();
  }
}
