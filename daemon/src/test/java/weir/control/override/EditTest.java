package weir.control.override;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.control.override.ShareOverride.Part.MAX_DOWN_BPS;
import static weir.control.override.ShareOverride.Part.MAX_UP_BPS;
import static weir.control.override.ShareOverride.Part.MIN_DOWN_BPS;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.config.ConfigReader;
import weir.control.override.ShareOverride.Part;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.Tree;
import weir.shape.Plan;

class EditTest {
  private static final long MBIT = 1_000_000;
  private static final Instant NOON = Instant.parse("2030-01-01T12:00:00Z");

  private Policy configured =
      policy(
          """
          groups = [{ name = dorms, max = 60mbit }]
          sessions = [
            { name = alice, ip = ["192.0.2.1"], min = 5mbit, max = 10mbit }
            { name = pair, ip = ["192.0.2.2", "192.0.2.3"], max = 8mbit }
            { name = library, parent = dorms, ip = ["192.0.2.64/26"], min = 20mbit, max = 30mbit }
            { name = halls, parent = dorms, ip = ["198.51.100.0/24", "2001:db8::/48"], max = 50mbit
              per-host { max { down = 20mbit, up = 5mbit }, ipv6-prefix = 56 } }
          ]
          default { per-host { max = 3mbit } }
          """);
  private List<ShareOverride> overrides = List.of();

  @Test
  void aLowerCapTakesTheMinimumDownWithItAndSparesTheOtherDirection() {
    set("alice", MAX_DOWN_BPS, 2 * MBIT);

    assertThat(path("192.0.2.1", DOWN)).containsExactly("alice 2");
    assertThat(path("192.0.2.1", UP)).containsExactly("alice 10");
  }

  @Test
  void anAddressThatIsAWholeSessionStandsForItsName() {
    assertThat(set("192.0.2.1", MAX_UP_BPS, MBIT).changed())
        .extracting(ShareOverride::target)
        .containsExactly("alice");

    assertThat(Edit.unset(configured, overrides, "192.0.2.1").result().overrides()).isEmpty();
  }

  @Test
  void aHostGivenAMinimumDoesNotCrowdOutTheOtherHosts() {
    set("203.0.113.7", MIN_DOWN_BPS, MBIT);

    assertThat(path("203.0.113.7", DOWN)).last().asString().startsWith("default (all)");
  }

  @Test
  void oneHostOfAPerHostSessionStaysBesideTheOthers() {
    set("198.51.100.7", MAX_DOWN_BPS, MBIT);

    assertThat(path("198.51.100.7", DOWN))
        .containsExactly("198.51.100.7 1", "halls 50", "dorms 60");
    assertThat(path("198.51.100.7", UP)).containsExactly("198.51.100.7 5", "halls 50", "dorms 60");
    assertThat(path("198.51.100.8", DOWN)).containsExactly("halls 50", "dorms 60");
  }

  @Test
  void soDoesAHostOfDefault() {
    set("203.0.113.9", MAX_DOWN_BPS, MBIT);

    assertThat(path("203.0.113.9", DOWN)).containsExactly("203.0.113.9 1", "default -");
    assertThat(path("203.0.113.9", UP)).containsExactly("203.0.113.9 3", "default -");
  }

  @Test
  void anyAddressOfADelegationStandsForAllOfIt() {
    set("2001:DB8:0:100::5", MAX_DOWN_BPS, MBIT);

    assertThat(path("2001:db8:0:1ff::9", DOWN)).startsWith("2001:db8:0:100::/56 1", "halls 50");
    assertThat(Edit.unset(configured, overrides, "2001:db8:0:101::1").changed()).hasSize(1);
  }

  @Test
  void hostsOfAPrefixStillShareItsCapWithTheRest() {
    set("192.0.2.70", MAX_DOWN_BPS, MBIT);
    set("192.0.2.71", MAX_DOWN_BPS, 90 * MBIT);
    set("library", MAX_DOWN_BPS, 25 * MBIT);

    assertThat(path("192.0.2.70", DOWN))
        .containsExactly("192.0.2.70 1", "library (all) 25", "dorms 60");
    assertThat(path("192.0.2.71", DOWN))
        .containsExactly("192.0.2.71 90", "library (all) 25", "dorms 60");
    assertThat(path("192.0.2.72", DOWN))
        .containsExactly("library 25", "library (all) 25", "dorms 60");
    assertThat(plan().tree(DOWN).minBps(plan().outline().node("library (all)")))
        .isEqualTo(20 * MBIT);
  }

  @Test
  void oneOfASessionsListedAddressesLeavesTheList() {
    set("192.0.2.2", MAX_DOWN_BPS, MBIT);

    assertThat(path("192.0.2.2", DOWN)).containsExactly("192.0.2.2 1", "pair (all) 8");
    assertThat(path("192.0.2.3", DOWN)).containsExactly("pair 8", "pair (all) 8");
  }

  @Test
  void eachValueIsReplacedAndExpiresOnItsOwn() {
    set("alice", MAX_UP_BPS, MBIT);
    set("alice", MAX_DOWN_BPS, 7 * MBIT);
    var timed = new ShareOverride("alice", MAX_DOWN_BPS, 2 * MBIT, NOON);
    overrides = Edit.set(configured, overrides, List.of(timed)).result().overrides();

    assertThat(Edit.expire(configured, overrides, NOON.minusMillis(1)).changed()).isEmpty();
    overrides = Edit.expire(configured, overrides, NOON).result().overrides();
    assertThat(path("192.0.2.1", DOWN)).containsExactly("alice 10");
    assertThat(path("192.0.2.1", UP)).containsExactly("alice 1");
  }

  @Test
  void anOverrideWaitsWhileItsSessionIsGoneAndCanStillBeUnset() {
    set("alice", MAX_DOWN_BPS, MBIT);
    Policy without = policy("");

    assertThat(Overridden.of(without, overrides).waiting()).containsOnlyKeys("alice");
    assertThat(Edit.unset(without, overrides, "alice").result().overrides()).isEmpty();
  }

  @Test
  void whatCannotBeDoneIsRefusedWithItsCause() {
    assertRefused("alicia", MAX_UP_BPS, MBIT, "did you mean \"alice\"");
    assertRefused("192.0.2.64/28", MAX_UP_BPS, MBIT, "neither one host nor a session");
    assertRefused("alice", MIN_DOWN_BPS, 11 * MBIT, "above the max of 10 Mbit/s down");
    assertRefused("alice", Part.WEIGHT, 0, "from 1 to");
    assertThatThrownBy(() -> Edit.unset(configured, overrides, "alice"))
        .hasMessageContaining("has no override");
  }

  @Test
  void anOverrideMayNotBreakADelayBound() {
    configured =
        policy(
            """
            scheduler = qos-fq
            sessions = [{ name = voice, ip = ["192.0.2.1"], min = 10mbit, delay-bound = 10ms }]
            """);

    assertRefused("voice", MAX_DOWN_BPS, 64_000, "delay");
  }

  private void assertRefused(String target, Part key, long value, String cause) {
    assertThatThrownBy(() -> set(target, key, value))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause);
  }

  private Edit set(String target, Part key, long value) {
    Edit edit =
        Edit.set(configured, overrides, List.of(new ShareOverride(target, key, value, null)));
    overrides = edit.result().overrides();
    return edit;
  }

  private Plan plan() {
    return Plan.compile(Overridden.of(configured, overrides).policy(), Tree.USUAL_FRAME_BYTES);
  }

  /** The names and caps in Mbit/s from an address's session up to the link. */
  private List<String> path(String address, Direction direction) {
    Plan plan = plan();
    Tree tree = plan.tree(direction);
    List<String> path = new ArrayList<>();
    int node = plan.classifier().explain(AddressText.prefix(address)).node();
    for (; node != Tree.ROOT; node = tree.parent(node)) {
      path.add(
          plan.outline().name(node) + " " + (tree.isCapped(node) ? tree.capBps(node) / MBIT : "-"));
    }
    return path;
  }

  private static Policy policy(String text) {
    return ConfigReader.read("weir.conf", "link { lan = a, wan = b, rate = 100mbit }\n" + text)
        .policy();
  }
}
