package weir.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer.OrderAnnotation;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import weir.lab.Daemon;
import weir.lab.Network;
import weir.wire.Testbed;

/** The status page in Chromium, and its JSON, from the real daemon under traffic. */
@TestMethodOrder(OrderAnnotation.class)
class PageIT {
  private static final int DESK_PIXELS = 1280;
  private static final int PHONE_PIXELS = 360;
  private static final String ODD_NAME = "Café \"A\" \\ <b>";
  private static final String CONFIGURATION =
      """
      link.rate = 10mbit
      groups = [{ name = tower, max = 2mbit }, { name = sector, parent = tower }]
      sessions = [
        { name = library, label = "Reading room", parent = sector, ip = "100.64.0.0/30", min = 1mbit, max = 5mbit }
        { name = halls, ip = "100.64.0.4/30", per-host { max = 500kbit } }
        { name = "Café \\"A\\" \\\\ <b>", label = "<img src=x>", ip = "100.64.0.8", max = 1mbit }
        { name = "two\\nlines\\u001b[31m\\u009b, and a name far too long for the screen of any telephone", ip = "100.64.0.9" }
      ]
      """;

  private static Testbed bed;
  private static Daemon weir;
  private static Browser browser;

  @BeforeAll
  static void start() {
    bed = Testbed.wired();
    weir = bed.launch(CONFIGURATION);
    browser = new Browser(bed);
    weir.awaitReady();
    bed.traffic().udp(DOWN, Network.customer(1), 3_000_000, 1_000);
    bed.traffic().udp(DOWN, Network.customer(5), 300_000, 1_000);
  }

  @AfterAll
  static void stop() {
    try (Testbed unused = bed) {
      browser.close();
    }
  }

  @Test
  void anOperatorFindsACustomerByAddressAndSeesWhatHoldsItBack() throws IOException {
    browser.open(DESK_PIXELS, "light");
    browser.await("#link-down", "Mbit/s", "of 10 Mbit/s");
    browser.await("#delayed", "library");
    browser.await("#busiest", "100.64.0.5");
    assertThat(browser.text("#state")).isEqualTo("Shaping");
    assertThat(browser.text("#busiest tbody")).startsWith("library");
    assertThat(browser.text("#groups")).containsSubsequence("halls", "tower", "sector");
    assertThat(browser.text("#warnings")).contains("library", "will never reach it");
    browser.screenshot("overview");

    browser.type("#search", "100.64.0.2");
    browser.await("#results", "Reading room");
    browser.click("library");
    browser.await("#member-down", "of 2 Mbit/s, the cap of tower", "Held by the cap of tower");
    assertThat(browser.text("#path")).containsSubsequence("Link", "tower", "sector");
    browser.screenshot("session");

    browser.click("tower");
    browser.await("#members", "library");
    assertThat(browser.complaints()).isEmpty();
  }

  @Test
  void namesStayTextAndFitADarkPhone() throws IOException {
    browser.open(PHONE_PIXELS, "dark");
    browser.await("#busiest", ODD_NAME, "<img src=x>", "two\\nlines\\u001b[31m\\u009b");
    assertThat(browser.evaluate("getComputedStyle(document.body).backgroundColor"))
        .isEqualTo("rgb(14, 19, 25)");
    assertThat(browser.evaluate("document.documentElement.scrollWidth"))
        .isEqualTo((long) PHONE_PIXELS);
    assertThat(
            bed.weir("set", "-c", bed.configurationFile().toString(), "halls", "--max=3mbit")
                .status())
        .isZero();
    browser.await("#groups", "override");
    browser.await("#busiest .reading .tag", "group");
    browser.screenshot("phone");

    browser.click(ODD_NAME);
    browser.await("#detail", ODD_NAME, "<img src=x>", "of 1 Mbit/s");
    assertThat(browser.evaluate("document.querySelectorAll('main b, main img').length"))
        .isEqualTo(0L);
    assertThat(browser.complaints()).isEmpty();
  }

  @Test
  void jsonHasNamesExactlyAndNoLiveControlCode() throws IOException {
    String body = weir.get("/api/v1/sessions?sort=name").body();
    assertThat(body.strip()).doesNotContainPattern("\\p{Cc}");
    JsonNode members = new ObjectMapper().readTree(body).path("members");
    assertThat(members.findValuesAsText("name"))
        .contains(ODD_NAME)
        .anyMatch(name -> name.startsWith("two\nlines\u001b[31m\u009b,"));
  }

  @Test
  void jsonRefusesABadQuestionAndSaysWhy() {
    assertRefused("sessions?limit=1001", 400, "from 1 to 1000");
    assertRefused("sessions?limit=many", 400, "from 1 to 1000");
    assertRefused("groups?sort=size", 400, "rate, down, up");
    assertRefused("sessions?query=a", 400, "unknown parameter query");
    assertRefused("member", 400, "name is missing");
    assertRefused("member?name=nobody", 404, "no such");
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aRefusedReloadAndASilentDaemonAreShown() throws IOException {
    bed.configure(CONFIGURATION + "schedular = fifo");
    weir.signal("HUP");
    browser.open(DESK_PIXELS, "dark");
    browser.await("#problems", "reload was refused", "schedular");
    browser.screenshot("refused");
    weir.signal("KILL");
    browser.await("#state", "No answer");
  }

  private static void assertRefused(String route, int status, String words) {
    Daemon.Response response = weir.get("/api/v1/" + route);
    assertThat(response.status()).as(route).isEqualTo(status);
    assertThat(response.body()).startsWith("{\"error\":").contains(words);
  }
}
