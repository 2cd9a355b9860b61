package weir.plan;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.lab.Arrivals;
import weir.lab.Daemon;
import weir.lab.Namespace.Outcome;
import weir.lab.Network;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.wire.Testbed;

/** A customer's life in the real daemon, through a kill and on a full disk. */
class ProvisioningIT {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /** It is about noon there, so no test sees midnight. */
  private final String common =
      "link.rate = 100mbit, time-zone = \"%s\"\n"
          .formatted(ZoneOffset.ofHours(12 - OffsetTime.now(ZoneOffset.UTC).getHour()));

  @Test
  void aCustomerIsMadeCappedByItsQuotaAndBilledThroughAKill() {
    try (Testbed bed = Testbed.wired()) {
      String configuration =
          common
              + ApiClient.enable(bed)
              + "plans.home { max = 4mbit, quota { amount = 400kB, per = month, max = 400kbit } }";
      Daemon weir = bed.start(configuration);
      ApiClient api = ApiClient.of(bed);
      assertThat(api.send("wrong-" + ApiClient.TOKEN, "PUT", "/api/v1/sessions/x", "{}").status())
          .isEqualTo(401);
      api.ok("PUT", "sessions/%3Dflat%207", "{'plan': 'home', 'percentile': 95}");
      api.ok("PUT", "addresses/100.64.0.7", "{'session': '=flat 7', 'for': '1h'}");

      var capture = bed.capture();
      UdpFlow flow = bed.traffic().udp(DOWN, Network.customer(7), 4_000_000, 1_000);
      weir.awaitLog("\"=flat 7\" is past its quota of 400 kB a month");
      Wait.sleep(Duration.ofMillis(200));
      long cappedNanos = Wait.epochNanos();
      Wait.sleep(Duration.ofSeconds(1));
      Arrivals second = capture.of(flow).between(cappedNanos, cappedNanos + SECONDS.toNanos(1));
      assertThat(second.bytes()).isBetween(1L, 54_000L);
      assertThat(weir(bed, "explain", "100.64.0.7")).contains("past its quota of 400 kB a month");

      // Nothing asks for a report, which would save, so the kill finds what the daemon saved by
      // itself.
      long earlierBytes = capture.of(flow).bytes();
      Wait.until(
          "usage to be saved unasked",
          Duration.ofSeconds(10),
          () -> storedBytes(bed) >= earlierBytes);
      api.ok("PUT", "sessions/late", "{'ip': '100.64.0.8'}");
      weir.signal("KILL");
      weir.awaitExit();
      flow.stop();
      assertThat(weir.log())
          .contains("API client 127.0.0.1 put session \"late\"", "lent 100.64.0.7 to \"=flat 7\"")
          .doesNotContain(ApiClient.TOKEN);
      long billedBytes =
          ApiClient.json(weir(bed, "usage", "=flat 7", "--json"))
              .at("/members/0/down_bytes")
              .asLong();
      assertThat(billedBytes).isBetween(earlierBytes, capture.of(flow).bytes());

      bed.start(configuration);
      assertThat(api.ok("GET", "member?name=%3Dflat%207", "").at("/member/down/max_bps").asLong())
          .isEqualTo(400_000);
      api.ok("GET", "member?name=late", "");
      assertThat(weir(bed, "usage", "--csv").lines().skip(1).findFirst().orElseThrow())
          .matches("\"'=flat 7\",session,,[-\\d]+,[-\\d]+," + billedBytes + ",0,[1-9]\\d*,0");
    }
  }

  @Test
  void onAFullDiskShapingGoesOnOverTlsAndUsageIsSavedOnceThereIsRoom() throws IOException {
    try (Testbed bed = Testbed.wired()) {
      String certificate = bed.scratch().resolve("certificate.pem").toString();
      String key = bed.scratch().resolve("key.pem").toString();
      bed.middle()
          .run(
              "sh",
              "-c",
              "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=weir"
                  + " -addext subjectAltName=IP:127.0.0.1 -out \"$0\" -keyout \"$1\"",
              certificate,
              key);
      Path file =
          bed.configure(
              common
                  + ApiClient.enable(bed)
                  + "http.tls { certificate = certificate.pem, key = key.pem }");
      Path state = Files.createDirectory(bed.scratch().resolve("state"));
      String onSmallDisk = "mount -t tmpfs -o size=1m small \"$0\" && exec \"$1\" run -c \"$2\"";
      var weir =
          new Daemon(
              bed.middle(),
              new ProcessBuilder(
                  "unshare",
                  "--mount",
                  "sh",
                  "-c",
                  onSmallDisk,
                  state.toString(),
                  Daemon.launcher(),
                  file.toString()));
      weir.awaitLog("ready: ");
      var api = new ApiClient(bed, "https://127.0.0.1:9847", List.of("--cacert", certificate));
      assertThat(ApiClient.of(bed).send("PUT", "sessions/a", "{}").status()).isZero();
      api.ok("PUT", "sessions/a", "{'ip': '100.64.0.1'}");
      var capture = bed.capture();
      UdpFlow flow = bed.traffic().udp(DOWN, Network.customer(1), 1_000_000, 1_000);
      Wait.until("usage", PATIENCE, () -> downBytes(api) > 0);

      Path filler = Path.of("/proc/" + weir.pid() + "/root" + state, "filler");
      assertThat(
              bed.middle()
                  .attempt("dd", "if=/dev/zero", "of=" + filler, "bs=4k", "count=1000")
                  .errors())
          .contains("No space left");
      Wait.until(
          "a warning", PATIENCE, () -> !api.ok("GET", "usage", "").path("warnings").isEmpty());
      assertThat(api.send("PUT", "sessions/b", "{}").status()).isEqualTo(503);
      assertThat(api.ok("GET", "status", "").path("warnings").toString())
          .contains("usage is not being saved", "the API cannot store changes", "the disk is full");
      long whenFull = capture.of(flow).bytes();
      Wait.until("more traffic", PATIENCE, () -> capture.of(flow).bytes() > whenFull + 20_000);
      flow.stop();

      Files.delete(filler);
      api.ok("PUT", "sessions/b", "{}");
      Wait.until("every byte, once", PATIENCE, () -> downBytes(api) == capture.of(flow).bytes());
      assertThat(api.ok("GET", "status", "").path("warnings").toString())
          .doesNotContain("\"store\"");
    }
  }

  private static long downBytes(ApiClient api) {
    return api.ok("GET", "usage?name=a", "").at("/members/0/down_bytes").asLong();
  }

  /** By the manual's own way to a backup. */
  private static long storedBytes(Testbed bed) {
    Path file = bed.scratch().resolve("state/usage.db");
    String copy = bed.scratch().resolve("backup.db").toString();
    if (!Files.exists(file)) {
      return 0;
    }
    Wait.sleep(Duration.ofMillis(200));
    bed.middle().run("sqlite3", "-cmd", ".timeout 5000", file.toString(), ".backup '" + copy + "'");
    return Long.parseLong(
        bed.middle().run("sqlite3", copy, "SELECT ifnull(max(down), 0) FROM days").strip());
  }

  private static String weir(Testbed bed, String... arguments) {
    String[] all = Arrays.copyOf(arguments, arguments.length + 1);
    all[arguments.length] = "--config=" + bed.configurationFile();
    Outcome outcome = bed.weir(all);
    assertThat(outcome.status()).as(outcome.errors()).isZero();
    return outcome.output();
  }
}
