package weir.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.observe.Member.Kind;
import weir.observe.Query.Sort;
import weir.observe.Usage.Limit;
import weir.observe.api.MemberTable;
import weir.observe.api.Ranking;
import weir.shape.SimulatedLink.TrafficSource;

class MemberTableTest {
  private static final String TOWN =
      """
      groups = [{ name = tower, max = 3mbit }, { name = sector, parent = tower }]
      sessions = [
        { name = capped, label = "Café Olé", ip = ["192.0.2.0/28", "2001:db8:1::/48"], max = 1mbit }
        { name = greedy, parent = sector, ip = "192.0.2.17", max = 5mbit }
        { name = thin, parent = sector, ip = "192.0.2.18", mac = "02:00:5e:00:53:01" }
        { name = policed, ip = "192.0.2.19", police { rate = 1mbit } }
        { name = halls, ip = "198.51.100.0/24", per-host { max = 500kbit, limit = 2 } }
      ]
      """;

  @Test
  void eachSessionIsToldWhatHoldsItBack() {
    SimulatedDaemon daemon = busyTown();
    MemberTable members = daemon.measure();
    assertThat(down(members, "capped").limitedBy()).isEqualTo(Limit.CAP);
    assertThat(down(members, "greedy").limitedBy()).isEqualTo(Limit.GROUP);
    assertThat(down(members, "greedy").limitingGroup()).isEqualTo("tower");
    assertThat(down(members, "thin").limitedBy()).isEqualTo(Limit.NOTHING);
    assertThat(down(members, "policed").limitedBy()).isEqualTo(Limit.POLICER);
    assertThat(down(members, "default").limitedBy()).isEqualTo(Limit.NOTHING);

    daemon.down.send("203.0.113.9", 20_000_000, 1_000);
    members = daemon.measure();
    assertThat(down(members, "default").limitedBy()).isEqualTo(Limit.LINK);
    assertThat(down(members, "thin").limitedBy()).isEqualTo(Limit.NOTHING);
  }

  @Test
  void aCapIsStillBlamedWhenTheTrafficPaused() {
    var daemon = new SimulatedDaemon(TOWN);
    TrafficSource source = daemon.down.send("192.0.2.17", 3_100_000, 1_000);
    MemberTable members =
        daemon.measure(
            () -> {
              daemon.runFor(0.7);
              source.stop();
              daemon.runFor(0.3);
            });
    assertThat(down(members, "greedy").rateBps()).isLessThan(2_600_000);
    assertThat(down(members, "greedy").limitingGroup()).isEqualTo("tower");
  }

  @Test
  void aLinkWithRoomIsNotBlamedForAGroupOfCappedSessions() {
    var daemon = new SimulatedDaemon(TOWN.replace("max = 5mbit", "max = 2mbit"));
    daemon.down.send("192.0.2.17", 3_000_000, 1_000);
    daemon.down.send("203.0.113.9", 6_000_000, 1_000);
    assertThat(down(daemon.measure(), "tower").limitedBy()).isEqualTo(Limit.NOTHING);
  }

  @Test
  void aLongQueueUnderAStarvedLoopIsABacklog() {
    var daemon = new SimulatedDaemon(TOWN);
    daemon.down.send("203.0.113.9", 5_000_000, 1_000);
    MemberTable members =
        daemon.measure(
            () -> {
              for (int turn = 0; turn < 5; turn++) {
                daemon.down.stall(Duration.ofMillis(190));
                daemon.down.runFor(0.01);
              }
            });
    assertThat(down(members, "default").limitedBy()).isEqualTo(Limit.BACKLOG);
  }

  @Test
  void aRateIncludesOverheadAndSoMeetsItsCap() {
    var daemon = new SimulatedDaemon(TOWN + "link.overhead = ethernet");
    daemon.down.send("192.0.2.1", 2_000_000, 100);
    Usage usage = down(daemon.measure(), "capped");
    assertThat(usage.rateBps()).isCloseTo(1_000_000, withinPercentage(0.5));
    assertThat(usage.packetsPerSecond()).isCloseTo(1e6 / 8 / 124, withinPercentage(0.5));
    assertThat(usage.delaySeconds()).isPositive();
    assertThat(usage.dropsPerSecond()).isPositive();
  }

  @Test
  void aSlowSessionAtItsCapIsSeenToBeThoughFewFramesLeave() {
    var daemon = new SimulatedDaemon(TOWN.replace("max = 1mbit", "max = 16kbit"));
    daemon.down.send("192.0.2.1", 100_000, 1_514);
    for (int second = 0; second < 4; second++) {
      assertThat(down(daemon.measure(), "capped").limitedBy()).isEqualTo(Limit.CAP);
    }
  }

  @Test
  void aListHasTheBestFirstAndCountsTheRest() {
    MemberTable members = busyTown().measure();
    Listing busiest =
        Ranking.list(members, new Query("", null, Sort.RATE, 1), EnumSet.of(Kind.SESSION));
    assertThat(busiest.total()).isEqualTo(5);
    assertThat(busiest.members()).map(Member::name).containsExactly("greedy");
    assertThat(titles(members, new Query("", "tower", Sort.DOWN, 9)))
        .containsExactly("sector", "greedy", "thin");
    assertThat(titles(members, new Query("", null, Sort.NAME, 3)))
        .containsExactly("capped", "default", "greedy");
    assertThat(titles(members, new Query("", "tower", Sort.DELAY, 9)))
        .containsExactly("greedy", "sector", "thin");
    assertThat(titles(members, new Query("", "nowhere", Sort.RATE, 9))).isEmpty();
  }

  @Test
  void aHostIsOneMemberThoughItsPlacesDiffer() {
    var daemon = new SimulatedDaemon(TOWN);
    daemon.down.send("198.51.100.1", 100_000, 100);
    daemon.down.send("198.51.100.2", 200_000, 100);
    daemon.down.send("198.51.100.3", 40_000, 100);
    daemon.up.send("198.51.100.2", 300_000, 100);
    MemberTable members = daemon.measure();

    assertThat(titles(members, new Query("", "halls", Sort.RATE, 9)))
        .containsExactly("198.51.100.2", "198.51.100.1", Member.OVERFLOW);
    Detail second = members.detail("halls", "198.51.100.2").orElseThrow();
    assertThat(second.member().down().rateBps()).isCloseTo(200_000, withinPercentage(1));
    assertThat(second.member().up().rateBps()).isCloseTo(300_000, withinPercentage(1));
    assertThat(second.path()).map(Member::kind).containsExactly(Kind.PER_HOST);
    Usage unseen = members.detail("halls", "198.51.100.1").orElseThrow().member().up();
    assertThat(unseen.rateBps()).isZero();
    assertThat(unseen.maxBps()).isEqualTo(500_000);
    assertThat(members.detail("halls", "198.51.100.3")).isEmpty();
    assertThat(members.detail("halls", "")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "' GREE ', greedy",
    "CAFÉ, capped",
    "192.0.2.5, capped",
    "2001:DB8:1:0::7, capped",
    "192.0.2.16/30, greedy thin policed",
    "198.51., halls 198.51.100.7",
    "198.51.100.8, halls",
    "0200.5e00.5301, thin",
    "999.1, ''",
    ".*, ''"
  })
  void aSearchFindsNamesLabelsAndAddresses(String typed, String found) {
    var daemon = new SimulatedDaemon(TOWN);
    daemon.down.send("198.51.100.7", 8_000, 100);
    assertThat(String.join(" ", titles(daemon.measure(), new Query(typed, null, Sort.RATE, 9))))
        .isEqualTo(found);
  }

  private static SimulatedDaemon busyTown() {
    var daemon = new SimulatedDaemon(TOWN);
    daemon.down.send("192.0.2.1", 2_000_000, 1_000);
    daemon.down.send("192.0.2.17", 4_000_000, 1_000);
    daemon.down.send("192.0.2.18", 100_000, 200);
    daemon.down.send("192.0.2.19", 2_000_000, 1_000);
    return daemon;
  }

  private static Usage down(MemberTable members, String name) {
    return members.detail(name, null).orElseThrow().member().down();
  }

  private static List<String> titles(MemberTable members, Query query) {
    return Ranking.list(members, query, EnumSet.allOf(Kind.class)).members().stream()
        .map(member -> member.host() == null ? member.name() : member.host())
        .toList();
  }
}
