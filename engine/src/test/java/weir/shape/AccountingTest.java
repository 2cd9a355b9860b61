package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.rates;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.policy.Discipline;
import weir.policy.Group;
import weir.policy.PerHost;
import weir.policy.Policies;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Treatment;
import weir.policy.Treatment.DelayBound;
import weir.policy.Treatment.Mk;
import weir.policy.Treatment.Police;
import weir.policy.Treatment.Queue;
import weir.policy.Treatment.QueueKind;
import weir.shape.RecordingEgress.State;
import weir.shape.SimulatedLink.TrafficSource;

/** Reloads, a pool that is too small, port faults and clock jumps, all at once. */
class AccountingTest {
  private static final int HOSTS_PER_SESSION = 4;
  private static final int SEGMENT_BYTES = 700;
  private static final int HEADER_BYTES = 54;

  private int leastPlaces;
  private long offeredSegments;

  @Property(tries = 30, seed = "1", shrinking = ShrinkingMode.OFF)
  void afterEveryStepEachFrameIsAccountedForOnce(@ForAll long seed) {
    var random = new Random(seed);
    leastPlaces = random.nextBoolean() ? 1 : HOSTS_PER_SESSION;
    var link = new SimulatedLink(randomPolicy(random), Shaper.CATCH_UP_NANOS, 200 * 1600);
    link.withWorkers(random.nextInt(3) / 2).wakeLate(() -> random.nextInt(300_000));
    offeredSegments = 0;
    List<TrafficSource> sources = new ArrayList<>();
    long unread = 0;

    for (int step = 0; step < 150; step++) {
      switch (random.nextInt(10)) {
        case 0 -> link.reload(randomPolicy(random));
        case 1 -> reloadUnderTraffic(link, random);
        case 2 -> link.egress().become(State.values()[Math.max(0, random.nextInt(-4, 4))]);
        case 3 -> jump(link, sources, random);
        case 8, 9 -> offerSuperFrame(link, random);
        case 4 -> {
          link.shaper().countUnread(3, DropReason.RECEIVE_OVERRUN);
          unread += 3;
        }
        default -> {
          String address = "192.0.2." + random.nextInt(32);
          int lengthBytes = random.nextInt(10) == 0 ? 4_000 : random.nextInt(200, 1515);
          sources.add(link.send(address, random.nextInt(100_000, 6_000_000), lengthBytes));
        }
      }
      link.runFor(random.nextDouble(0.03));
      assertAddsUp(link, sources, unread);
    }
    sources.forEach(TrafficSource::stop);
    link.egress().become(State.WORKING);
    link.runFor(600);

    assertAddsUp(link, sources, unread);
    LinkCounts counts = link.shaper().linkCounts();
    assertThat(List.of(counts.queuedFrames(), counts.poolUsedBytes())).containsOnly(0L);
    // A host that wins a place may pass its own frames in the overflow session.
    if (leastPlaces == HOSTS_PER_SESSION) {
      assertThat(sources).flatMap(TrafficSource::overtaken).isEmpty();
    }
    SessionCounts sessions = link.shaper().sessions();
    for (int node = 0; node < sessions.exemptNode(); node++) {
      assertThat(sessions.queuedBytes(node)).isZero();
    }
  }

  private void offerSuperFrame(SimulatedLink link, Random random) {
    int segments = random.nextInt(2, 30);
    offeredSegments += segments;
    link.offer(
        Frames.tcp("203.0.113.1", "192.0.2." + random.nextInt(32))
            .payload(new byte[segments * SEGMENT_BYTES - random.nextInt(SEGMENT_BYTES)])
            .superFrame(SEGMENT_BYTES));
  }

  private static int segments(Frame frame) {
    return Offload.isSuperFrame(frame.offload())
        ? (frame.lengthBytes() - HEADER_BYTES + SEGMENT_BYTES - 1) / SEGMENT_BYTES
        : 1;
  }

  private void assertAddsUp(SimulatedLink link, List<TrafficSource> sources, long unread) {
    LinkCounts counts = link.shaper().linkCounts();
    assertThat(counts.receivedFrames())
        .isEqualTo(
            unread + offeredSegments + sources.stream().mapToLong(TrafficSource::sentFrames).sum())
        .isEqualTo(counts.sentFrames() + counts.droppedFrames() + counts.queuedFrames());
    assertThat(counts.sentFrames())
        .isEqualTo(
            link.delivered().stream().mapToLong(AccountingTest::segments).sum()
                + sources.stream().mapToLong(s -> s.departures().size()).sum());
  }

  /** Spread over turns, which needs a port that takes frames. */
  private void reloadUnderTraffic(SimulatedLink link, Random random) {
    link.egress().become(State.WORKING);
    link.change(link.plan().reload(randomPolicy(random), link.plan().frameLengthBytes()), 4);
  }

  /** A short pause under traffic, or a month's sleep with frames still queued. */
  private static void jump(SimulatedLink link, List<TrafficSource> sources, Random random) {
    if (random.nextBoolean()) {
      link.stall(Duration.ofMillis(random.nextInt(100)));
      if (random.nextBoolean()) {
        link.shaper().dropQueued(link.nowNanos());
      }
    } else {
      sources.forEach(TrafficSource::stop);
      link.stall(Duration.ofDays(30));
    }
  }

  private Policy randomPolicy(Random random) {
    List<Group> groups =
        List.of(
            group("outer", null, cap(random.nextInt(2, 30))),
            group("inner", random.nextBoolean() ? "outer" : null, share(1, NO_CAP, 2)));
    List<Session> sessions = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      String parent = random.nextBoolean() ? null : groups.get(random.nextInt(2)).name();
      double capMbps = random.nextBoolean() ? NO_CAP : random.nextInt(1, 10);
      Session session =
          session(
                  "s" + random.nextInt(2) + i,
                  parent,
                  "192.0.2." + 4 * i + "/30",
                  share(random.nextInt(2), capMbps, 1 + i))
              .withTreatment(randomTreatment(random));
      int places = random.nextInt(leastPlaces, HOSTS_PER_SESSION + 1);
      var perHost = new PerHost(cap(2), false, 128, places, Duration.ofSeconds(1));
      if (random.nextInt(4) > 0) {
        sessions.add(random.nextInt(4) == 0 ? session.withPerHost(perHost) : session);
      }
    }
    Discipline discipline = Discipline.values()[random.nextInt(Discipline.values().length)];
    return Policies.policy(random.nextInt(5, 50), groups, sessions.toArray(Session[]::new))
        .withDiscipline(discipline);
  }

  private static Treatment randomTreatment(Random random) {
    var mk =
        new Mk(
            2,
            3,
            Mk.evenPattern(2, 3),
            List.of(),
            Duration.ofMillis(8),
            Duration.ofMillis(4),
            4_000);
    return new Treatment(
        random.nextBoolean()
            ? Queue.DEFAULT
            : new Queue(QueueKind.values()[random.nextInt(2)], Duration.ZERO, 9_000),
        random.nextInt(5) == 0 ? new Police(rates(3), 0) : null,
        random.nextInt(4) == 0 ? new DelayBound(Duration.ofSeconds(1), 0) : null,
        random.nextInt(4) == 0 ? mk : null);
  }
}
