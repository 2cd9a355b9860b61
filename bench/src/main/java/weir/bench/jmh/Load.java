package weir.bench.jmh;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import weir.bench.Packets;
import weir.policy.Discipline;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

/** What holds frames back. In each case 10 Gbit/s flow, through eight different caps. */
public enum Load {
  /** Nothing: the link is not full, and the caps are out of reach. */
  OPEN(10, 100),
  /** The link: every session is backlogged. */
  FULL(1, 100),
  /** The caps: every session is backlogged. */
  CAPPED(10, 1);

  static final long FLOW_BPS = 10_000_000_000L;
  static final long FRAME_NANOS = Packets.SMALL_BYTES * 8 * 1_000_000_000L / FLOW_BPS;

  private final long linkBps;
  private final long allCapsBps;

  Load(int linkFlows, int capFlows) {
    linkBps = linkFlows * FLOW_BPS;
    allCapsBps = capFlows * FLOW_BPS;
  }

  Policy policy(String scheduler, int sessions) {
    Discipline discipline =
        Arrays.stream(Discipline.values())
            .filter(candidate -> candidate.key().equals(scheduler))
            .findFirst()
            .orElseThrow();
    Link.Port port = new Link.Port(Link.Port.Kind.PACKET, "none");
    Link link = new Link(Link.Mode.WIRE, port, port, Rates.both(linkBps), Link.Overhead.NONE);
    long unitBps = Math.round(allCapsBps / (4.5 * sessions));
    List<Session> customers =
        IntStream.rangeClosed(1, sessions).mapToObj(n -> customer(n, unitBps)).toList();
    return new Policy(link, discipline, List.of(), customers, Session.DEFAULT, List.of());
  }

  private static Session customer(int n, long unitBps) {
    int tier = 1 + n % 8;
    Selector address = new Selector.Ip(Prefix.ipv4(Packets.addressOf(n), 32), Origin.BUILT_IN);
    Share share = new Share(Rates.ZERO, Rates.both(tier * unitBps), tier);
    return Session.of("customer-" + n, null, share, List.of(address));
  }
}
