package weir.classify;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;
import static weir.policy.Origin.BUILT_IN;
import static weir.policy.Policies.ip;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.prefix;
import static weir.policy.Policies.session;
import static weir.policy.Policies.withExempt;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Selector;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;

class ClassifierTest {
  private static final String REMOTE = "203.0.113.1";
  private static final String STRANGER = "198.51.100.1";
  private static final long PRINTER = 0x02_aa_00_00_00_07L;

  private final Outline outline =
      new Outline(
          withExempt(
              policy(
                  100,
                  session("floor", new Selector.Vlan(new VlanId(7, VlanId.ANY_INNER), BUILT_IN)),
                  session("flat", new Selector.Vlan(new VlanId(7, 8), BUILT_IN)),
                  session("printer", new Selector.Mac(PRINTER, BUILT_IN)),
                  session("library", ip("192.0.2.0/24"), ip("2001:db8::/32")),
                  session("desk", ip("192.0.2.7"), ip("2001:db8:0:7::/64")),
                  session(
                      "voice",
                      new Selector.Match(
                          List.of(), List.of(), List.of(46), List.of(), List.of(), BUILT_IN)),
                  session(
                      "backup",
                      new Selector.Match(
                          List.of(6),
                          List.of(new PortRange(870, 879)),
                          List.of(),
                          List.of(prefix("203.0.113.0/24")),
                          List.of(),
                          BUILT_IN))),
              "233.252.0.0/24"));
  private final Classifier classifier = new Classifier(outline);

  @Test
  void rulesComeBeforePrefixesBeforeMacsBeforeVlans() {
    assertThat(down(Frames.udp(REMOTE, "192.0.2.7").macs(1, PRINTER).tag(0x8100, 7).dscp(46)))
        .isEqualTo("voice");
    assertThat(down(Frames.udp(REMOTE, "192.0.2.7").macs(1, PRINTER).tag(0x8100, 7)))
        .isEqualTo("desk");
    assertThat(down(Frames.udp(REMOTE, STRANGER).macs(1, PRINTER).tag(0x8100, 7)))
        .isEqualTo("printer");
    assertThat(down(Frames.udp(REMOTE, STRANGER).tag(0x8100, 7))).isEqualTo("floor");
    assertThat(down(Frames.udp(REMOTE, STRANGER))).isEqualTo("default");
  }

  @Test
  void theLongestPrefixAndTheFullerTagStackWin() {
    assertThat(down(Frames.udp(REMOTE, "192.0.2.8"))).isEqualTo("library");
    assertThat(down(Frames.udp("fd00::1", "2001:db8:0:7::9"))).isEqualTo("desk");
    assertThat(down(Frames.udp("fd00::1", "2001:db8:0:8::9"))).isEqualTo("library");
    assertThat(down(Frames.udp(REMOTE, STRANGER).tag(0x88a8, 7).tag(0x8100, 8))).isEqualTo("flat");
    assertThat(down(Frames.udp(REMOTE, STRANGER).tag(0x88a8, 7).tag(0x8100, 9))).isEqualTo("floor");
  }

  @Test
  void theCustomerIsTheSourceOnTheWayUp() {
    assertThat(name(Frames.udp("192.0.2.7", REMOTE).bytes(), UP)).isEqualTo("desk");
    assertThat(name(Frames.udp(REMOTE, "192.0.2.7").bytes(), UP)).isEqualTo("default");
    assertThat(name(Frames.udp(STRANGER, REMOTE).macs(PRINTER, 1).bytes(), UP))
        .isEqualTo("printer");
  }

  @Test
  void aRuleNeedsAllItsPartsAndFitsBothWays() {
    assertThat(down(Frames.tcp(REMOTE, STRANGER).ports(873, 50_000))).isEqualTo("backup");
    assertThat(name(Frames.tcp(STRANGER, REMOTE).ports(50_000, 879).bytes(), UP))
        .isEqualTo("backup");
    assertThat(down(Frames.udp(REMOTE, STRANGER).ports(873, 50_000))).isEqualTo("default");
    assertThat(down(Frames.tcp(REMOTE, STRANGER).ports(880, 50_000))).isEqualTo("default");
    assertThat(down(Frames.tcp(STRANGER, STRANGER).ports(873, 50_000))).isEqualTo("default");
  }

  @Test
  void aPortRuleDoesNotPartAFirstFragmentFromTheRest() {
    assertThat(down(Frames.tcp(REMOTE, "192.0.2.7").ports(873, 1).fragment(0))).isEqualTo("desk");
    assertThat(down(Frames.tcp(REMOTE, "192.0.2.7").fragment(1480))).isEqualTo("desk");
  }

  @Test
  void noStackOfHeadersHidesAnAddressOrAPort() {
    Frames tagged = Frames.udp(REMOTE, "192.0.2.7");
    for (int i = 0; i < 40; i++) {
      tagged = tagged.tag(0x8100, 0);
    }
    assertThat(down(tagged)).isEqualTo("desk");
    assertThat(down(Frames.udp(REMOTE, "192.0.2.7").mpls(40))).isEqualTo("desk");

    int[] options = new int[40];
    Arrays.fill(options, 60);
    Frames ipv6 = Frames.udp("fd00::1", "fd00::2").ports(1, 873);
    assertThat(new Headers().parse(ipv6.extensions(options).frame()).destinationPort())
        .isEqualTo(873);
  }

  @Test
  void anIpv6FragmentThatIsTheWholeDatagramHasPorts() {
    byte[] frame = Frames.udp("fd00::1", "fd00::2").ports(1, 873).fragment(0).bytes();
    assertThat(new Headers().parse(Frames.view(frame)).destinationPort()).isEqualTo(Headers.ABSENT);

    frame[14 + 40 + 3] = 0; // No more fragments.

    assertThat(new Headers().parse(Frames.view(frame)).destinationPort()).isEqualTo(873);
  }

  @Test
  void ipInSnapAndArpCountForTheirAddress() {
    byte[] plain = Frames.udp(REMOTE, "192.0.2.7").bytes();
    ByteBuffer snap = ByteBuffer.allocate(plain.length + 8).put(plain, 0, 12);
    snap.putShort((short) (plain.length - 6)).putInt(0xaaaa0300).putShort((short) 0);
    assertThat(name(snap.put(plain, 12, plain.length - 12).array(), DOWN)).isEqualTo("desk");

    byte[] arp =
        Frames.ethernet(
            -1L, 0x0806, 0, 1, 8, 0, 6, 4, 0, 1, 2, 0, 0, 0, 0, 1, 192, 0, 2, 7, 0, 0, 0, 0, 0, 0,
            233, 252, 0, 9);
    assertThat(name(arp, UP)).isEqualTo("desk");
    assertThat(classifier.isExempt(new Headers().parse(Frames.view(arp)), UP)).isFalse();
  }

  @Test
  void oneAddressInTwoVlansIsTwoCustomers() {
    var ten = new VlanId(10, VlanId.ANY_INNER);
    var twenty = new VlanId(20, VlanId.ANY_INNER);
    var second = new Selector.Ip(prefix("10.0.0.1"), twenty, BUILT_IN);
    var tenants =
        new Outline(
            policy(
                100,
                session("a", new Selector.Ip(prefix("10.0.0.1"), ten, BUILT_IN)),
                session("b", second)));
    var byVlan = new Classifier(tenants);

    assertThat(Stream.of(10, 20, 30))
        .map(id -> new Headers().parse(Frames.udp(REMOTE, "10.0.0.1").tag(0x8100, id).frame()))
        .map(headers -> tenants.name(byVlan.session(headers, DOWN)))
        .containsExactly("a", "b", "default");
    assertThat(byVlan.vlansOf(prefix("10.0.0.1"))).containsExactly(ten, twenty);
    assertThat(byVlan.explain(prefix("10.0.0.1"), twenty).selector()).isEqualTo(second);
  }

  @Test
  void portsLookSwappedWhenOnlyTheFarAddressIsACustomers() {
    Headers upload = new Headers().parse(Frames.udp("192.0.2.7", REMOTE).frame());

    assertThat(classifier.isSwapped(upload, DOWN)).isTrue();
    assertThat(classifier.isSwapped(upload, UP)).isFalse();
    assertThat(
            classifier.isSwapped(new Headers().parse(Frames.udp(STRANGER, REMOTE).frame()), DOWN))
        .isFalse();
  }

  @Test
  void whatCannotBeParsedGoesToDefault() {
    assertThat(name(new byte[3], DOWN)).isEqualTo("default");
    assertThat(name(Frames.ethernet(2, 0x0800, 0x99), DOWN)).isEqualTo("default");
  }

  @Test
  void exemptionGoesByTheRemoteAddress() {
    Headers headers = new Headers().parse(Frames.udp("233.252.0.9", "192.0.2.7").frame());

    assertThat(classifier.isExempt(headers, DOWN)).isTrue();
    assertThat(classifier.isExempt(headers, UP)).isFalse();
  }

  @Test
  void anExplanationNamesTheSelector() {
    assertThat(classifier.explain(prefix("2001:db8:0:7::1")))
        .isEqualTo(new Classifier.Explanation(outline.node("desk"), ip("2001:db8:0:7::/64")));
    assertThat(classifier.explain(PRINTER).node()).isEqualTo(outline.node("printer"));
    assertThat(classifier.explain(prefix(STRANGER)).selector()).isNull();
  }

  private String down(Frames frames) {
    return name(frames.bytes(), DOWN);
  }

  private String name(byte[] frame, Direction direction) {
    return outline.name(classifier.session(new Headers().parse(Frames.view(frame)), direction));
  }
}
