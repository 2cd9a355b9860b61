package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.Burst;
import weir.frame.Checksum;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Segmenter;
import weir.policy.Discipline;
import weir.shape.SimulatedLink.TrafficSource;

class SuperFrameTest {
  private static final int SEGMENTS = 40;
  private static final int ACK = 0x10;
  private static final int PSH = 0x08;
  private static final int CWR = 0x80;

  @Test
  void aFastSessionsSuperFramePassesWholeAndCountsAsItsSegments() {
    SimulatedLink link = idleLink(5_000);

    link.offer(superFrame());

    assertThat(link.delivered()).singleElement().matches(f -> Offload.isSuperFrame(f.offload()));
    assertThat(link.shaper().linkCounts().receivedFrames()).isEqualTo(SEGMENTS);
    assertThat(link.shaper().linkCounts().sentFrames()).isEqualTo(SEGMENTS);
    assertThat(link.shaper().sessions().sentBytes(link.node("a"))).isEqualTo(SEGMENTS * 1514);
  }

  @Test
  void aLentSuperFrameIsFlushedWhileItsBurstStillLasts() {
    SimulatedLink link = idleLink(5_000);
    Frame frame = superFrame();
    var burst = new Burst();
    burst.add().wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), frame.offload());

    link.shaper().receive(burst, link.nowNanos());

    assertThat(link.delivered()).hasSize(1);
  }

  @Test
  void aSlowSessionsSuperFrameIsSplitAndPaced() {
    SimulatedLink link = idleLink(12.112); // a frame each millisecond

    link.offer(superFrame());
    link.runFor(0.0205);

    assertThat(link.delivered()).hasSizeBetween(21, 25).allMatch(f -> f.lengthBytes() == 1514);
    link.runFor(1);
    assertThat(link.delivered()).hasSize(SEGMENTS);
  }

  @Test
  void superFramesAddNothingToACapsAllowance() {
    SimulatedLink link = idleLink(1_000);

    for (int i = 0; i < 20; i++) {
      link.offer(superFrame());
    }

    assertThat(link.shaper().linkCounts().sentBytes()).isBetween(200_000L, 212_500L + 3 * 1514);
  }

  /** Cut again, what left is what a slow session sends: the same segments, byte for byte. */
  @ParameterizedTest
  @CsvSource({"192.0.2.1, 0", "2001:db8::1, 0", "192.0.2.1, 2"})
  void aCappedSessionsSegmentsLeaveInRunsThatTheKernelWouldCutAlike(String address, int workers) {
    SimulatedLink link =
        RatesTest.lateLink(policy(10_000, session("a", address, cap(500)))).withWorkers(workers);
    String far = address.contains(":") ? "2001:db8::9" : "203.0.113.1";
    List<List<String>> expected = List.of(new ArrayList<>(), new ArrayList<>());
    var random = new Random(1);
    for (int i = 0; i < 16; i++) {
      byte[] payload = new byte[i == 5 ? 9 : SEGMENTS * 1_400 - i / 8];
      random.nextBytes(payload);
      Frames frames =
          Frames.tcp(far, address)
              .tag(0x8100, 7)
              .ports(i % 2, 80)
              .id(65_500 + i / 2 * SEGMENTS)
              .sequence(i / 2 * SEGMENTS * 1_400, ACK | (i == 2 ? PSH : 0) | (i == 6 ? CWR : 0))
              .payload(payload);
      expected.get(i % 2).addAll(segments(i == 5 ? frames.frame() : frames.superFrame(1_400)));
      link.offer(i == 5 ? frames.frame() : frames.superFrame(1_400));
    }
    link.runFor(1);

    List<List<String>> found = List.of(new ArrayList<>(), new ArrayList<>());
    for (Frame frame : link.delivered()) {
      found.get(new Headers().parse(frame).sourcePort()).addAll(segments(frame));
    }
    int segments = expected.get(0).size() + expected.get(1).size();
    assertThat(found.equals(expected)).isTrue();
    assertThat(link.delivered()).hasSizeLessThan(segments / 6);
    assertThat(link.shaper().sessions().sentFrames(link.node("a"))).isEqualTo(segments);
    assertThat(link.shaper().linkCounts().poolUsedBytes()).isZero();
  }

  @Test
  void runsKeepACapExactAndHoldNoThinFlowUp() {
    SimulatedLink link = idleLink(1_000);
    link.wakeLate(() -> 0);
    TrafficSource thin = link.send("192.0.2.1", 500_000, 100);

    for (int i = 0; i < 500; i++) {
      link.offer(superFrame());
      link.runFor(0.0004);
    }

    assertThat(link.shaper().linkCounts().sentBytes()).isBetween(24_900_000L, 25_250_000L);
    assertThat(link.shaper().linkCounts().lateTurns()).isZero();
    assertThat(thin.departures())
        .hasSize(thin.sentFrames())
        .allMatch(d -> d.delayNanos() < 150_000);
  }

  @Test
  void udpSegmentsLeaveInRunsToo() {
    SimulatedLink link = idleLink(200);
    byte[] payload = new byte[SEGMENTS * 1_200 - 7];
    new Random(1).nextBytes(payload);
    Frames frames = Frames.udp("203.0.113.1", "192.0.2.1").payload(payload);

    link.offer(frames.superFrame(1_200));
    link.runFor(1);

    assertThat(link.delivered()).hasSizeBetween(2, 4);
    assertThat(link.delivered().stream().flatMap(frame -> segments(frame).stream()))
        .containsExactlyElementsOf(segments(frames.superFrame(1_200)));
  }

  @ParameterizedTest
  @EnumSource(
      names = {"QOS_FQ", "MK_WFQ"},
      mode = EnumSource.Mode.EXCLUDE)
  void atAGigabitSuperFramesWaitAndLeaveUncut(Discipline discipline) {
    SimulatedLink link =
        RatesTest.lateLink(
            policy(10_000, session("a", "192.0.2.1", cap(1_000))).withDiscipline(discipline));
    link.wakeLate(() -> 60_000);

    for (int i = 0; i < 200; i++) {
      link.offer(
          Frames.tcp("203.0.113.1", "192.0.2.1")
              .ports(i % 4, 80)
              .payload(new byte[SEGMENTS * 1460])
              .superFrame(1460));
    }
    link.runFor(0.08);
    assertThat(link.shaper().linkCounts().sentBytes()).isBetween(9_850_000L, 10_010_000L);
    link.runFor(1);

    assertThat(link.delivered()).hasSizeBetween(200, 205);
    assertThat(link.shaper().linkCounts().skippedNanos()).isZero();
  }

  @Test
  void atSixtyFourKilobitsASuperFrameWaitsWholeAndAThinFlowWaitsForOneSegment() {
    SimulatedLink link = idleLink(0.064);
    link.offer(superFrame());
    long usedBytes = link.shaper().linkCounts().poolUsedBytes();
    link.runFor(0.5);
    assertThat(link.shaper().linkCounts().poolUsedBytes()).isEqualTo(usedBytes);

    TrafficSource thin = link.send("192.0.2.1", 1_000, 100);
    link.runFor(1.5);

    long segmentNanos = 1_514 * 8_000_000_000L / 64_000;
    assertThat(thin.departures()).hasSize(2).allMatch(d -> d.delayNanos() <= segmentNanos);
    assertThat(link.delivered()).allMatch(frame -> frame.lengthBytes() == 1514);
    assertThat(link.shaper().linkCounts().sentBytes()).isBetween(16_000L, 16_000L + 3 * 1_514);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void codelDropsOrMarksOneSegmentAtATime(int ecn) {
    SimulatedLink link = idleLink(400);
    for (int i = 0; i < 180; i++) {
      link.offer(
          Frames.tcp("203.0.113.1", "192.0.2.1")
              .ecn(ecn)
              .payload(new byte[SEGMENTS * 1460])
              .superFrame(1460));
    }
    link.runFor(1);

    long dropped = link.shaper().linkCounts().droppedFrames(DropReason.CODEL);
    List<Frame> marked =
        link.delivered().stream().filter(f -> (f.buffer().get(15) & 3) == 3).toList();
    assertThat(ecn == 0 ? dropped : marked.size()).isOne();
    assertThat(dropped + marked.size()).isOne();
    assertThat(marked).allMatch(frame -> frame.lengthBytes() == 1514);
    assertThat(link.shaper().linkCounts().sentFrames() + dropped).isEqualTo(180 * SEGMENTS);
  }

  /** Under the schedulers that go by weights, at every moment and not just in the end. */
  @ParameterizedTest
  @EnumSource(
      names = {"FIFO", "A_PEQ"},
      mode = EnumSource.Mode.EXCLUDE)
  void superFramesGetNoMoreThanTheirShareOfAFullLink(Discipline discipline) {
    SimulatedLink link =
        RatesTest.lateLink(
            policy(
                    2_000,
                    session("a", "192.0.2.1", share(0, NO_CAP, 3)),
                    session("plain", "192.0.2.2", share(0, NO_CAP, 1)))
                .withDiscipline(discipline));
    link.wakeLate(() -> 50_000);
    link.send("192.0.2.2", 700_000_000, 1_514);

    for (int i = 0; i < 200; i++) {
      link.offer(superFrame());
      link.runFor(0.00025);
      SessionCounts counts = link.shaper().sessions();
      if (i > 40) {
        assertThat((double) counts.sentBytes(link.node("a")))
            .isCloseTo(3.0 * counts.sentBytes(link.node("plain")), withinPercentage(100.0 / i));
      }
    }
  }

  @Test
  void segmentsLeaveOneByOneIfThePortNoLongerTakesSuperFrames() {
    SimulatedLink link = idleLink(100);
    link.offer(superFrame());
    int before = link.delivered().size();

    link.egress().takeSuperFrames(false);
    link.runFor(1);

    assertThat(link.delivered().subList(before, link.delivered().size()))
        .hasSizeGreaterThan(10)
        .allMatch(
            frame -> frame.lengthBytes() == 1514 && Offload.segmentBytes(frame.offload()) == 0);
    assertThat(link.shaper().linkCounts().sentFrames()).isEqualTo(SEGMENTS);
  }

  /** As on the wire, in hexadecimal. */
  private static List<String> segments(Frame frame) {
    var segmenter = new Segmenter();
    boolean isWhole = segmenter.begin(frame, new Headers().parse(frame));
    List<String> segments = new ArrayList<>();
    do {
      Frame segment = isWhole ? segmenter.next() : frame;
      Checksum.finish(segment);
      segments.add(HexFormat.of().formatHex(Frames.bytesOf(segment)));
    } while (segmenter.hasNext());
    return segments;
  }

  private static SimulatedLink idleLink(double capMbps) {
    SimulatedLink link =
        RatesTest.lateLink(policy(10_000, session("a", "192.0.2.1", cap(capMbps))));
    link.runFor(1);
    return link;
  }

  private static Frame superFrame() {
    return Frames.tcp("203.0.113.1", "192.0.2.1")
        .payload(new byte[SEGMENTS * 1460])
        .superFrame(1460);
  }
}
