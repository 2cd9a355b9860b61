package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.ip;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Whatever frames a sender makes from its own addresses, it gets no more than its cap and its
 * allowance for control traffic, and all of it shows in its counters.
 */
class NoWayRoundACapTest {
  private static final int RUNS =
      3 * Discipline.values().length * Integer.getInteger("weir.fuzz.times", 1);
  private static final String IPV4 = "192.0.2.1";
  private static final String IPV6 = "2001:db8::1";
  private static final long MAC = 0x02_00_00_00_00_01L;
  private static final double CAP_MBPS = 2;
  private static final double SECONDS = 2;

  /** 32 kbit/s and 8 KB of control frames, and the few frames that a scheduler lets a cap save. */
  private static final double ALLOWANCE_BYTES = 4_000 * SECONDS + 8_192 + 12 * 1_514;

  private static final int[] CONTROL_PORTS = {67, 68, 546, 547, 3_784, 520, 646, 1_985};
  private static final int[] PROTOCOLS = {1, 2, 47, 50, 58, 88, 89, 103, 112};

  private enum Naming {
    BY_IP,
    BY_MAC,
    AS_HOST
  }

  static IntStream seeds() {
    return IntStream.range(0, RUNS);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aSenderGetsItsCapAndItsCountersShowAll(int seed) {
    var random = new Random(seed);
    Naming naming = Naming.values()[seed % 3];
    Discipline discipline = Discipline.values()[seed / 3 % Discipline.values().length];
    var link =
        new SimulatedLink(
            policy(1_000, sender(naming)).withDiscipline(discipline), Direction.UP, 0, 4 << 20);
    // A few kinds of frame over and over, as one who had found a way round would send them.
    List<Frame> kinds = IntStream.range(0, 40).mapToObj(i -> anyFrame(naming, random)).toList();

    for (int i = 0; i < 4_000; i++) {
      Frame kind = kinds.get(random.nextInt(kinds.size()));
      Frame copy = Frames.view(Frames.bytesOf(kind));
      link.offer(copy.wrap(copy.buffer(), 0, copy.lengthBytes(), kind.offload()));
      link.runFor(Duration.ofNanos((long) (SECONDS * 1e9 / 4_000)));
    }

    LinkCounts total = link.shaper().linkCounts();
    SessionCounts counts = link.shaper().sessions();
    double capBytes = CAP_MBPS * 1e6 / 8 * SECONDS;
    assertThat((double) total.sentBytes()).isBetween(0.95 * capBytes, capBytes + ALLOWANCE_BYTES);
    assertThat(counts.sentBytes(link.node("a"))).isEqualTo(total.sentBytes());
    assertThat(counts.droppedFrames(link.node("a"))).isEqualTo(total.droppedFrames());
  }

  private static Session sender(Naming naming) {
    return switch (naming) {
      case BY_IP -> session("a", ip(IPV4), ip(IPV6)).withShare(cap(CAP_MBPS));
      case BY_MAC -> session("a", new Selector.Mac(MAC, Origin.BUILT_IN)).withShare(cap(CAP_MBPS));
      case AS_HOST -> session("a", ip("192.0.2.0/24")).withPerHost(PerHost.of(cap(CAP_MBPS)));
    };
  }

  private static Frame anyFrame(Naming naming, Random random) {
    if (naming == Naming.BY_MAC && random.nextInt(3) == 0) {
      int[] types = {0x0806, 0x8863, 0x8864, 0x88cc, 0x8809, 0x0800, 0x86dd, 0x8847, 100};
      byte[] bytes = new byte[random.nextInt(14, 1_515)];
      random.nextBytes(bytes);
      System.arraycopy(Frames.ethernet(0x0180_c200_0000L, pick(random, types)), 0, bytes, 0, 14);
      return Frames.view(bytes);
    }
    if (naming == Naming.BY_IP && random.nextInt(8) == 0) {
      byte[] arp =
          Frames.ethernet(2, 0x0806, 0, 1, 8, 0, 6, 4, 0, 1, 2, 0, 0, 0, 0, 1, 192, 0, 2, 1);
      return Frames.view(Arrays.copyOf(arp, 1_514));
    }
    boolean isIpv6 = naming != Naming.AS_HOST && random.nextBoolean();
    String from = isIpv6 ? IPV6 : IPV4;
    String far = isIpv6 ? "2001:db8:ffff::1" : "203.0.113.1";
    String to = random.nextBoolean() ? far : isIpv6 ? "ff02::5" : "224.0.0.5";
    int transport = random.nextInt(3);
    Frames frames =
        switch (transport) {
          case 0 -> Frames.tcp(from, to);
          case 1 -> Frames.udp(from, to);
          default -> Frames.ip(pick(random, PROTOCOLS), from, to);
        };
    frames.ports(pick(random, CONTROL_PORTS), pick(random, CONTROL_PORTS));
    frames.dscp(random.nextInt(64)).ecn(random.nextInt(4)).hopLimit(pick(random, 1, 64, 255));
    // A session named by its IP address may use any MAC address that it likes.
    frames.macs(naming == Naming.BY_MAC ? MAC : random.nextInt(1_000), random.nextInt(1_000));
    switch (random.nextInt(8)) {
      case 0 -> frames.tag(0x88a8, random.nextInt(4_096)).tag(0x8100, random.nextInt(65_536));
      case 1 -> frames.pppoe();
      case 2 -> frames.mpls(1 + random.nextInt(8));
      case 3 -> frames.fragment(8 * random.nextInt(3));
      case 4 -> frames.extensions(isIpv6 ? new int[] {0, 43, 60} : new int[0]);
      default -> {}
    }
    if (transport < 2 && random.nextInt(4) == 0) {
      Frame whole = frames.payload(new byte[6_000]).superFrame(pick(random, 100, 536, 1_400));
      long lie = Offload.of(random.nextInt(2), random.nextInt(1, 6), 1_400, random.nextInt(99), 6);
      return whole.wrap(
          whole.buffer(), 0, whole.lengthBytes(), random.nextBoolean() ? whole.offload() : lie);
    }
    byte[] payload = new byte[1 + random.nextInt(1_400)];
    payload[0] = (byte) random.nextInt(130, 138); // The types of neighbour discovery.
    return frames.payload(payload).frame();
  }

  private static int pick(Random random, int... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
