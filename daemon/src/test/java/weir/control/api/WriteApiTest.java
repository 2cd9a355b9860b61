package weir.control.api;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.refusal;
import static weir.control.SubscribedLink.TOKEN;
import static weir.policy.Direction.DOWN;

import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.control.SubscribedLink;
import weir.control.SubscribedLink.Answer;
import weir.policy.AddressText;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Selector;
import weir.policy.Session;
import weir.store.ProvisionStore;

class WriteApiTest {
  private static final String NOON = "2026-01-15T12:00+01:00";
  private static final String FILES =
      """
      plans.home { max = 20mbit, quota { amount = 100kB, per = month, max = 1mbit }
        schedule { from = "18:00", to = "23:00", max = 5mbit } }
      plans.plus { max = 50mbit }
      sessions = [{ name = listed, ip = 192.0.2.1, max = 3mbit }]
      """;

  @TempDir Path folder;
  private SubscribedLink link;

  @BeforeEach
  void start() {
    link = new SubscribedLink(folder, NOON, FILES);
  }

  @AfterEach
  void stop() {
    link.close();
  }

  @Test
  void aSessionIsInForceAtOnceAndOutlivesAReloadAndARestart() {
    String body = "{'ip':['192.0.2.7'],'vlan':100.10,'plan':'home'}";
    ok("PUT", "sessions/Caf%C3%A9%2F7+a", body);
    ok("PUT", "sessions/Caf%C3%A9%2F7+a", body);
    assertThat(link.capMbps("Café/7+a")).isEqualTo(20);
    link.reload(FILES.replace("20mbit", "25mbit"));
    assertThat(link.capMbps("Café/7+a")).isEqualTo(25);
    restart("2026-01-15T19:00+01:00", FILES);
    assertThat(link.capMbps("Café/7+a")).isEqualTo(5);
    assertThat(link.live.session("Café/7+a").selectors())
        .anyMatch(s -> s instanceof Selector.Vlan vlan && vlan.id().inner() == 10);
    assertThat(ok("GET", "sessions/Caf%C3%A9%2F7+a", "").body())
        .isEqualTo(body.replace('\'', '"') + "\n");

    ok("DELETE", "sessions/Caf%C3%A9%2F7+a", "");
    restart(NOON, FILES);
    assertThat(link.down.node("Café/7+a")).isEqualTo(Outline.NO_NODE);
  }

  @Test
  void neitherReplacingNorRemakingASessionResetsItsQuotaButABetterPlanLiftsIt() {
    ok("PUT", "sessions/a", "{'ip': '192.0.2.7', 'plan': 'home'}");
    link.deliver(DOWN, "192.0.2.7", 120);
    ok(
        "POST",
        "batch",
        batch(
            request("DELETE", "sessions/a", "{}"),
            request("PUT", "sessions/a", "{'plan': 'home'}")));
    assertThat(link.capMbps("a")).isEqualTo(1);
    ok("PUT", "sessions/a", "{'plan': 'plus'}");
    assertThat(link.capMbps("a")).isEqualTo(50);
    ok("DELETE", "sessions/a", "");
    ok("PUT", "sessions/a", "{'plan': 'home'}");
    assertThat(link.capMbps("a")).isEqualTo(1);
  }

  @Test
  void anAddressIsLentRenewedMovedAndTakenBackWhenItsTimeIsUp() {
    ok("PUT", "sessions/a", "{}");
    ok("PUT", "addresses/10.0.0.5", "{'session': 'listed', 'for': '1h'}");
    ok("PUT", "addresses/2001:db8:0:100::%2F56", "{'session': 'a'}");
    ok("PUT", "addresses/192.0.2.1", "{'session': 'listed', 'for': '1s'}");
    link.setClock("2026-01-15T12:50+01:00");
    ok("PUT", "addresses/10.0.0.5", "{'session': 'a', 'for': '1h'}");
    assertThat(link.ask("DELETE", "addresses/10.0.0.5?session=listed", "").status()).isEqualTo(404);

    restart("2026-01-15T13:49:58+01:00", FILES);
    assertThat(ok("GET", "addresses/10.0.0.5", "").body()).contains("\"a\"", "\"2s\"");
    link.runFor(1.75);
    assertThat(owner("10.0.0.5")).isEqualTo("a");
    link.runFor(0.25);
    assertThat(owner("10.0.0.5")).isNull();
    assertThat(owner("192.0.2.1")).isEqualTo("listed");

    ok("PUT", "sessions/a", "{'max': '1mbit'}");
    assertThat(owner("2001:db8:0:100::/56")).isEqualTo("a");
    ok("DELETE", "sessions/a", "");
    assertThat(link.ask("GET", "addresses/2001:db8:0:100::/56", "").status()).isEqualTo(404);
  }

  @Test
  void aLeaseThatRanOutWhileTheDaemonWasDownStaysOut() {
    ok("PUT", "addresses/10.0.0.5", "{'session': 'listed', 'for': '1h'}");
    restart("2026-01-15T13:00+01:00", FILES);
    assertThat(owner("10.0.0.5")).isNull();
    restart(NOON, FILES);
    assertThat(owner("10.0.0.5")).isNull();
  }

  @Test
  void aBatchIsAllOrNoneAndCanBeSentAgain() {
    ok("PUT", "sessions/a", "{'ip': '192.0.2.7'}");
    ok("PUT", "sessions/b", "{'ip': '192.0.2.8'}");
    ok("PUT", "sessions/c", "{}");
    ok("PUT", "overrides/b", "{'max': '9mbit'}");
    String good =
        String.join(
            ",",
            request("PUT", "sessions/a", "{'ip': '192.0.2.8'}"),
            request("PUT", "/api/v1/sessions/b", "{'ip': '192.0.2.7'}"),
            request("DELETE", "sessions/c", "null"),
            request("DELETE", "overrides/b", "null"),
            request("PUT", "sessions/ž", "{}"),
            request("PUT", "addresses/10.0.0.0/30", "{'session': 'ž'}"),
            request("PUT", "overrides/a", "{'max': {'down': '2mbit'}, 'for': '1h'}"));
    String before = ok("GET", "provisioned", "").body();
    Answer refused =
        link.ask(
            "POST", "batch", batch(good, request("PUT", "addresses/10.0.0.9", "{'session': 'x'}")));
    assertThat(refused.status()).isEqualTo(404);
    assertThat(link.capMbps("b")).isEqualTo(9);
    assertThat(owner("192.0.2.7")).isEqualTo("a");
    assertThat(ok("GET", "provisioned", "").body()).isEqualTo(before);

    ok("POST", "batch", batch(good));
    ok("POST", "batch", batch(good));
    assertThat(owner("192.0.2.7")).isEqualTo("b");
    assertThat(owner("10.0.0.0/30")).isEqualTo("ž");
    assertThat(link.capMbps("a")).isEqualTo(2);
  }

  @Test
  void whatWasProvisionedCanBeSentToAnotherDaemon() {
    ok("PUT", "sessions/a%20b%3F", "{'plan': 'plus', 'label': 'it\\u0027s'}");
    ok("PUT", "addresses/10.0.0.0/30", "{'session': 'a b?', 'for': '1h'}");
    String all = ok("GET", "provisioned", "").body();
    try (var other = new SubscribedLink(folder.resolve("other"), NOON, FILES)) {
      assertThat(other.ask("POST", "batch", all.replace("'", "\\u0027")).status()).isEqualTo(200);
      assertThat(other.ask("GET", "provisioned", "").body()).isEqualTo(all);
      assertThat(other.capMbps("a b?")).isEqualTo(50);
    }
  }

  @Test
  void aRefusalHasItsStatusAndCauseAndChangesNothing() {
    ok("PUT", "sessions/a", "{'ip': '192.0.2.7'}");
    Policy before = link.live.plan().policy();
    String stored = ok("GET", "provisioned", "").body();
    String refusals =
        """
        400 | PUT | sessions/a | {'max': 'fast'} | sessions/a: max:
        400 | PUT | sessions/a | {'mxa': '1mbit'} | did you mean
        400 | PUT | sessions/a | {'plan': 'hom'} | there is no plan
        400 | PUT | sessions/a | {'name': 'b'} | this differs
        400 | PUT | sessions/a | {'min': '2mbit', 'max': '1mbit'} | min
        400 | PUT | sessions/a | {'parent': 'nowhere'} | nowhere
        400 | PUT | sessions/a | {'max': '1mbit', 'max': '2mbit'} | Duplicate
        400 | PUT | sessions/a | {'max': '1mbit'} {} | not JSON
        400 | PUT | sessions/a | include 'token' | not JSON at line 1
        400 | PUT | sessions/a | [] | must be a JSON object
        400 | PUT | sessions/a |  | must be a JSON object
        400 | PUT | sessions/a | {'weight': 1e999999999999} | not JSON
        400 | PUT | sessions/a | {'ip': [[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]} | limit of 16
        400 | PUT | sessions/%ff | {} | percent-encoded
        400 | PUT | sessions/a%2 | {} | percent-encoded
        400 | PUT | sessions/ | {} | name is empty
        400 | PUT | sessions/a?max=1 | {} | unknown parameter
        400 | PUT | addresses/10.0.0 | {'session': 'a'} | 10.0.0
        400 | PUT | addresses/10.0.0.1 | {'for': '1h'} | session is missing
        400 | PUT | addresses/10.0.0.1 | {'session': 'a', 'for': 3600} | not a time
        400 | PUT | overrides/a | {'for': '1h'} | max, min or weight
        400 | PUT | overrides/a | {'max': {}} | nothing to set
        400 | POST | batch | [] | a batch is
        400 | POST | batch | {'requests': [{'method': 'GET', 'path': 'sessions/a'}]} | requests[0]: method
        400 | POST | batch | {'requests': [{'method': 'PUT', 'path': 'batch'}]} | path must be
        400 | GET | usage?from=yesterday |  | is not a date
        404 | GET | usage?name=b |  | is no session
        404 | DELETE | sessions/b |  | there is no session
        404 | PUT | addresses/10.0.0.1 | {'session': 'b'} | there is no session
        404 | DELETE | addresses/192.0.2.7 |  | is not lent
        404 | PUT | overrides/b | {'max': '1mbit'} | b
        404 | DELETE | overrides/a |  | has no override
        405 | POST | sessions/a | {} | takes GET, PUT, DELETE
        409 | PUT | sessions/listed | {} | belongs to the configuration
        409 | PUT | sessions/default | {} | default
        409 | DELETE | sessions/listed |  | belongs to the configuration
        409 | PUT | sessions/b | {'ip': '192.0.2.7'} | 192.0.2.7
        409 | PUT | addresses/192.0.2.1 | {'session': 'a'} | 192.0.2.1
        """;
    assertThat(refusals.lines())
        .allSatisfy(
            line -> {
              String[] cells = line.split(" \\| ", -1);
              Answer answer = link.ask(cells[1], cells[2], cells[3]);
              assertThat(answer.status() + " " + answer.json().path("error").asText())
                  .startsWith(cells[0])
                  .contains(cells[4]);
            });
    assertThat(link.live.plan().policy()).isEqualTo(before);
    restart(NOON, FILES);
    assertThat(ok("GET", "provisioned", "").body()).isEqualTo(stored);
  }

  @Test
  void aBodyPastItsLimitIsRefusedBeforeItIsSent() throws IOException {
    String head = "PUT /api/v1/sessions/a HTTP/1.1\r\nAuthorization: Bearer " + TOKEN + "\r\n";
    assertThat(link.exchange(head + "Content-Length: 9999999999\r\n\r\n").status()).isEqualTo(413);
    String chunk = "10000\r\n" + " ".repeat(0x10000) + "\r\n";
    assertThat(
            link.exchange(head + "Transfer-Encoding: chunked\r\n\r\n" + chunk.repeat(5)).status())
        .isEqualTo(413);
    assertThat(link.exchange(head + "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\nzz\r\n").status())
        .isEqualTo(400);
    try (Socket client = new Socket(link.address().getAddress(), link.address().getPort())) {
      client
          .getOutputStream()
          .write(
              (head + "Expect: 100-continue\r\nContent-Length: 2\r\n\r\n")
                  .getBytes(StandardCharsets.UTF_8));
      assertThat(client.getInputStream().readNBytes(25))
          .asString()
          .isEqualTo("HTTP/1.1 100 Continue\r\n\r\n");
      assertThat(link.live.session("a")).isNull();
      assertThat(SubscribedLink.exchange(client, "{}").status()).isEqualTo(200);
    }
  }

  @Test
  void onlyATokenOfTheFileOpensItAndAReloadReadsTheFileAgain() throws IOException {
    for (String wrong :
        List.of("", "Bearer", "Bearer " + TOKEN + "0", "Bearer 0123", "Basic " + TOKEN)) {
      assertThat(withAuthorization(wrong).head())
          .startsWith("HTTP/1.1 401")
          .contains("WWW-Authenticate: Bearer");
    }
    assertThat(link.live.session("a")).isNull();

    Files.writeString(
        folder.resolve("token"),
        "\ufefffirst-of-two-tokens \r\n#old\r\n\r\nsecond-of-two-tokens",
        StandardCharsets.UTF_16LE);
    link.reload(FILES);
    assertThat(withAuthorization("Bearer " + TOKEN).status()).isEqualTo(401);
    assertThat(withAuthorization("Bearer #old").status()).isEqualTo(401);
    assertThat(withAuthorization("bearer first-of-two-tokens").status()).isEqualTo(200);
    assertThat(withAuthorization("Bearer second-of-two-tokens").status()).isEqualTo(200);

    Files.writeString(folder.resolve("token"), " \n");
    link.reload(FILES);
    assertThat(withAuthorization("Bearer ").status()).isEqualTo(405);
    assertThat(link.warnings()).singleElement().asString().endsWith("so the write API is off");
    assertThat(link.live.session("a")).isNotNull();
  }

  @Test
  void aPlanThatIsInUseCannotBeDroppedByAReloadAndIsMissedAtAStart() {
    ok("PUT", "sessions/a", "{'plan': 'plus'}");
    ok("PUT", "sessions/b", "{'plan': 'plus'}");
    ok("PUT", "addresses/10.0.0.5", "{'session': 'a'}");
    String without = FILES.replace("plans.plus", "plans.pro");
    assertThat(refusal(() -> link.reload(without)))
        .contains("2 sessions", "there is no plan \"plus\"");
    assertThat(link.capMbps("a")).isEqualTo(50);

    restart(NOON, without);
    assertThat(link.warnings()).singleElement().asString().contains("2 sessions", "not in force");
    ok("DELETE", "sessions/b", "");
    link.reload(FILES);
    assertThat(owner("10.0.0.5")).isEqualTo("a");
    assertThat(link.warnings()).isEmpty();

    restart(NOON, without);
    ok("PUT", "sessions/a", "{'plan': 'pro'}");
    assertThat(owner("10.0.0.5")).isEqualTo("a");
    assertThat(link.warnings()).isEmpty();
  }

  @Test
  void aChangeThatCannotBeStoredIsNotPutInForce() throws SQLException {
    ok("PUT", "sessions/a", "{'max': '1mbit'}");
    try (Connection other =
            DriverManager.getConnection("jdbc:sqlite:" + folder.resolve(ProvisionStore.FILE_NAME));
        Statement sql = other.createStatement()) {
      sql.execute(
          "CREATE TRIGGER fault BEFORE UPDATE ON sessions BEGIN SELECT raise(FAIL, 'worn out'); END");
      assertThat(link.ask("PUT", "sessions/a", "{'max': '2mbit'}").status()).isEqualTo(503);
      assertThat(link.capMbps("a")).isEqualTo(1);
      assertThat(link.warnings()).singleElement().asString().contains("worn out");
      sql.execute("DROP TRIGGER fault");
    }
    ok("PUT", "sessions/a", "{'max': '2mbit'}");
    assertThat(link.warnings()).isEmpty();
    restart(NOON, FILES);
    assertThat(link.capMbps("a")).isEqualTo(2);
  }

  @Test
  void withADamagedStoreTheFilesAreInForceAndWritesWaitForTheBackup() throws IOException {
    ok("PUT", "sessions/a", "{'max': '1mbit'}");
    link.close();
    Path file = folder.resolve(ProvisionStore.FILE_NAME);
    byte[] backup = Files.readAllBytes(file);
    Files.writeString(file, "damaged");
    link = new SubscribedLink(folder, NOON, FILES);
    assertThat(link.capMbps("listed")).isEqualTo(3);
    assertThat(link.warnings()).singleElement().asString().contains("not in force", "is damaged");
    assertThat(link.ask("PUT", "sessions/b", "{}").status()).isEqualTo(503);
    assertThat(file).hasContent("damaged");

    Files.write(file, backup);
    ok("PUT", "sessions/b", "{}");
    assertThat(link.capMbps("a")).isEqualTo(1);
    assertThat(link.warnings()).isEmpty();
  }

  private Answer ok(String method, String path, String body) {
    Answer answer = link.ask(method, path, body);
    assertThat(answer.status()).as(answer.body()).isEqualTo(200);
    return answer;
  }

  private Answer withAuthorization(String value) {
    return link.exchange(
        "PUT /api/v1/sessions/a HTTP/1.1\r\nAuthorization: "
            + value
            + "\r\nContent-Length: 2\r\n\r\n{}");
  }

  private void restart(String time, String configuration) {
    link.close();
    link = new SubscribedLink(folder, time, configuration);
  }

  private String owner(String address) {
    Session owner = link.live.owner(AddressText.prefix(address));
    return owner == null ? null : owner.name();
  }

  private static String request(String method, String path, String body) {
    return "{'method': '%s', 'path': '%s', 'body': %s}".formatted(method, path, body);
  }

  private static String batch(String... requests) {
    return "{'requests': [" + String.join(",", requests) + "]}";
  }
}
