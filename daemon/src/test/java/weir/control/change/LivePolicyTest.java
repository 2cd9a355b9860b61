package weir.control.change;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.control.change.RefusedChangeException.Reason.CONFLICT;
import static weir.control.change.RefusedChangeException.Reason.INVALID;
import static weir.control.change.RefusedChangeException.Reason.UNKNOWN_NAME;
import static weir.control.override.ShareOverride.Part.MAX_DOWN_BPS;
import static weir.control.override.ShareOverride.Part.MIN_DOWN_BPS;
import static weir.policy.Direction.DOWN;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import weir.classify.Host;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.control.override.ShareOverride;
import weir.observe.StandingWarning;
import weir.policy.AddressText;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Tree;
import weir.shape.Plan;

class LivePolicyTest {
  private static final long MBIT = 1_000_000;
  private static final String MAC = "02:00:00:00:00:07";
  private static final String SESSIONS =
      """
      sessions = [
        { name = alice, ip = ["192.0.2.1"], min = 20mbit, max = 50mbit }
        { name = bob, ip = ["192.0.2.2"] }
        { name = guests, ip = ["198.51.100.0/24"], per-host { max = 3mbit, by = mac } }
      ]
      """;
  private static final String VOICE =
      """
      scheduler = qos-fq
      sessions = [
        { name = voice, ip = ["192.0.2.1"], min = 10mbit, delay-bound = 5ms }
        { name = rest, ip = ["198.51.100.0/24"] }
      ]
      """;

  private List<ShareOverride> stored = List.of();
  private LivePolicy live = start(SESSIONS, Tree.USUAL_FRAME_BYTES);

  @Test
  void anOverrideBeatsAQuotaAndAQuotaASchedule() {
    setRates(Layer.SCHEDULE, 80);
    assertThat(capMbit("alice")).isEqualTo(80);
    setRates(Layer.QUOTA, 10);
    assertThat(capMbit("alice")).isEqualTo(10);
    set("alice", MAX_DOWN_BPS, 30);
    assertThat(capMbit("alice")).isEqualTo(30);

    live.unset("alice");
    setRates(Layer.SCHEDULE, 5);
    assertThat(capMbit("alice")).as("a quota never raises a cap").isEqualTo(5);
  }

  @Test
  void aMinimumThatOversellsTheLinkIsTakenWithTheWarningOfCheck() {
    assertThat(set("bob", MIN_DOWN_BPS, 980).warnings())
        .singleElement()
        .asString()
        .contains("oversold", "\"alice\" 1.998 Mbit/s");
  }

  @Test
  void aHostsMinimumMayNotBreakAnothersDelayBound() {
    live = start(VOICE, Tree.USUAL_FRAME_BYTES);

    for (String host : List.of("198.51.100.7", "203.0.113.7")) {
      assertRefused(INVALID, "delay-bound", overriding(host, MIN_DOWN_BPS, 2_000));
    }
  }

  @Test
  void aDelayBoundThatThePortsMtuBreaksLoadsWithAWarning() {
    live = start(VOICE.replace("min = 10mbit", "min = 10mbit, max = 10mbit"), 1_514);
    assertThat(live.misfits()).isEmpty();

    live.refit(9_014);

    assertThat(misfits()).singleElement().asString().contains("9014 bytes", "delay-bound of 5 ms");
  }

  @Test
  void aHostKnownByItsMacIsOverriddenByThatOrByAnAddressItWasSeenWith() {
    var host = new Host(null, AddressText.mac(MAC));
    live.findHostsWith(address -> address.toString().equals("198.51.100.7") ? host : null);

    set("02-00-00-00-00-07", MAX_DOWN_BPS, 2);
    assertThat(capMbit(MAC)).isEqualTo(2);
    set("198.51.100.7", MAX_DOWN_BPS, 1);
    assertThat(capMbit(MAC)).isEqualTo(1);
    assertThat(live.hostOf(MAC)).isEqualTo(new RateTarget.Host("guests", host));

    live.findHostsWith(address -> null);
    live.unset("198.51.100.7");
    assertThat(stored).isEmpty();
  }

  @Test
  void aReloadSaysWhichOfItsChangesAnOverrideHides() {
    set("alice", MAX_DOWN_BPS, 30);
    set("bob", MAX_DOWN_BPS, 30);

    assertThat(live.reload(config(SESSIONS.replace("50mbit", "70mbit"))))
        .singleElement()
        .asString()
        .contains("\"alice\"", "max 30 Mbit/s down", "weir unset alice");
  }

  @Test
  void theLinksRateIsOverriddenInOneDirectionUntilItsTimeIsUp() {
    Instant noon = Instant.parse("2030-01-01T12:00:00Z");
    var slower = new ShareOverride(ShareOverride.LINK, MAX_DOWN_BPS, 40 * MBIT, noon);

    BatchResult outcome = apply(new PolicyChange.SetOverrides(List.of(slower)));
    assertThat(live.plan().policy().link().rate()).isEqualTo(new Rates(40 * MBIT, 100 * MBIT));
    assertThat(outcome.warnings()).singleElement().asString().contains("\"alice\"", "never reach");
    assertThat(stored).containsExactly(slower);

    live.expire(noon);
    assertThat(live.plan().tree(DOWN).linkBps()).isEqualTo(100 * MBIT);
    assertThat(stored).isEmpty();
  }

  @Test
  void aRefusalTellsItsKindAndLeavesNoPartOfTheBatch() {
    PolicyChange carol = put("carol", "192.0.2.3");

    assertRefused(CONFLICT, "also given to \"alice\"", carol, put("dave", "192.0.2.1"));
    assertRefused(CONFLICT, "belongs to the configuration", carol, put("bob", "192.0.2.4"));
    assertRefused(UNKNOWN_NAME, "no session", carol, new PolicyChange.RemoveSession("dave"));
    assertThat(live.session("carol")).isNull();
  }

  @Test
  void aStoreThatFailsUndoesTheBatchAndItsStoredOverrides() {
    Plan before = live.plan();
    List<PolicyChange> batch =
        List.of(put("carol", "192.0.2.3"), overriding("bob", MAX_DOWN_BPS, 1));

    assertThatThrownBy(
            () ->
                live.apply(
                    batch,
                    () -> {
                      throw new UnsatisfiedLinkError("no library");
                    }))
        .hasMessage("no library");

    assertThat(live.plan()).isSameAs(before);
    assertThat(inForce("carol")).isNull();
    assertThat(stored).isEmpty();
  }

  @Test
  void theFilesWinAReloadAndWhatTheApiMadeWaitsForThem() {
    apply(put("carol", "192.0.2.3"), put("dave", "192.0.2.4"));
    apply(new PolicyChange.Bind(AddressText.prefix("192.0.2.5"), "bob"));

    live.reload(config(SESSIONS.replace("192.0.2.2", "192.0.2.3")));
    assertThat(inForce("carol")).isNull();
    assertThat(inForce("dave")).isNotNull();
    assertThat(misfits()).singleElement().asString().contains("\"carol\"", "192.0.2.3");
    assertThat(live.owner(AddressText.prefix("192.0.2.5"))).isNotNull().isEqualTo(inForce("bob"));

    live.reload(config(SESSIONS));
    assertThat(misfits()).isEmpty();
    assertThat(inForce("carol")).isNotNull();
  }

  @Test
  void aClashElsewhereDoesNotPartAGroupFromAParentThatIsYoungerThanIt() {
    apply(group("street", null), put("carol", "192.0.2.3"));
    apply(group("town", null), group("street", "town"));

    live.reload(config(SESSIONS.replace("192.0.2.2", "192.0.2.3")));

    assertThat(misfits()).singleElement().asString().contains("\"carol\"");
  }

  @Test
  void anOverrideThatNewFilesCannotBearWaitsAlone() {
    live = start(VOICE.replace(", delay-bound = 5ms", ""), Tree.USUAL_FRAME_BYTES);
    set("voice", MAX_DOWN_BPS, 1);
    set("rest", MAX_DOWN_BPS, 7);

    live.reload(config(VOICE));

    assertThat(misfits()).singleElement().asString().contains("override of voice", "delay-bound");
    assertThat(capMbit("rest")).isEqualTo(7);
    assertThat(live.overrides()).hasSize(2);
  }

  private LivePolicy start(String text, int frameLengthBytes) {
    return new LivePolicy(config(text).policy(), frameLengthBytes, List.of(), all -> stored = all);
  }

  private void assertRefused(
      RefusedChangeException.Reason reason, String cause, PolicyChange... batch) {
    Plan before = live.plan();
    assertThatThrownBy(() -> apply(batch))
        .isInstanceOfSatisfying(
            RefusedChangeException.class, e -> assertThat(e.reason()).isEqualTo(reason))
        .hasMessageContaining(cause);
    assertThat(live.plan()).isSameAs(before);
  }

  private BatchResult apply(PolicyChange... batch) {
    return live.apply(List.of(batch), () -> {});
  }

  private BatchResult set(String target, ShareOverride.Part key, long mbit) {
    return apply(overriding(target, key, mbit));
  }

  private void setRates(Layer layer, long mbit) {
    ShareChange cap = ShareChange.ofMax(Rates.both(mbit * MBIT));
    live.applyWhatFits(
        List.of(new PolicyChange.SetRates(layer, new RateTarget.Member("alice"), cap)));
  }

  private long capMbit(String name) {
    Plan plan = live.plan();

    return plan.tree(DOWN).capBps(plan.outline().node(name)) / MBIT;
  }

  private List<String> misfits() {
    return live.misfits().stream().map(StandingWarning::text).toList();
  }

  private static PolicyChange overriding(String target, ShareOverride.Part key, long mbit) {
    return new PolicyChange.SetOverrides(
        List.of(new ShareOverride(target, key, mbit * MBIT, null)));
  }

  private static PolicyChange put(String name, String address) {
    var ip = new Selector.Ip(AddressText.prefix(address), Origin.BUILT_IN);
    return new PolicyChange.PutSession(Session.of(name, null, Share.DEFAULT, List.of(ip)));
  }

  private static PolicyChange group(String name, @Nullable String parent) {
    return new PolicyChange.PutGroup(new Group(name, parent, Share.DEFAULT, Origin.BUILT_IN));
  }

  private static Config config(String text) {
    return ConfigReader.read("weir.conf", "link { lan = a, wan = b, rate = 100mbit }\n" + text);
  }

  private @Nullable Session inForce(String name) {
    Outline outline = live.plan().outline();
    return outline.node(name) == Outline.NO_NODE ? null : outline.session(outline.node(name));
  }
}
