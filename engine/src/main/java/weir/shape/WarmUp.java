package weir.shape;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import weir.frame.Burst;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Offload;
import weir.policy.Direction;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Tree;

/**
 * Runs made-up frames through a scratch shaper, so that the JIT has compiled the packet path before
 * the first real frame. The load swings between light and far too much, to take every usual branch.
 */
public final class WarmUp {
  private static final int SESSIONS = 16;
  private static final int TURNS = 6_000;
  private static final int TURNS_PER_SWING = 500;
  private static final int POOL_BYTES = 1 << 20;
  private static final long LINK_BPS = 1_000_000_000;
  private static final int NETWORK = 0xc0_00_02_00;
  private static final int SLOT_BYTES = 4_096;
  private static final int SEGMENT_BYTES = 1_448;

  /** Code compiled without having seen a change would be thrown away at the first one. */
  private static final int TURNS_PER_CHANGE = 350;

  private static final int REHEARSED_SESSIONS = 200;
  private static final int REHEARSALS = 100;

  private final Shaper shaper;
  private final ByteBuffer frames = ByteBuffer.allocateDirect(Burst.CAPACITY * SLOT_BYTES);
  private final Burst burst = new Burst();
  private long nowNanos;
  private int serial;

  private WarmUp(Plan plan, Egress sink) {
    ByteBuffer pool = ByteBuffer.allocateDirect(POOL_BYTES);
    shaper = new Shaper(plan, Direction.DOWN, pool, sink, Shaper.CATCH_UP_NANOS, nowNanos);
  }

  /** Warms the path that this policy's frames will take, into an egress that sends nothing. */
  public static void run(Policy policy, Egress sink) {
    var warmUp = new WarmUp(scratchPlan(policy, SESSIONS), sink);
    for (int turn = 0; turn < TURNS; turn++) {
      boolean isBusy = turn / TURNS_PER_SWING % 3 == 1;
      warmUp.turn(isBusy ? 16 : 1 + turn % 4, isBusy ? 50_000 : 1_000_000);
      if (turn % TURNS_PER_CHANGE == 0) {
        warmUp.change(turn / TURNS_PER_CHANGE);
      }
    }
  }

  /** Warms the part of a reload that holds the loops, which is twenty times slower when cold. */
  public static void rehearseReloads(Policy policy, Egress sink) {
    var warmUp = new WarmUp(scratchPlan(policy, REHEARSED_SESSIONS), sink);
    for (int i = 0; i < REHEARSALS; i++) {
      warmUp.turn(Burst.CAPACITY, i % 50 == 0 ? 1_000_000_000 : 50_000);
      warmUp.change(i);
    }
  }

  /** Has two sessions trade their addresses, now and then in a plan built from nothing. */
  private void change(int number) {
    Plan plan = shaper.sessions().plan();
    Session first = plan.outline().session(plan.outline().node("s" + number % SESSIONS));
    Session second = plan.outline().session(plan.outline().node("s" + (number + 1) % SESSIONS));
    Plan edited =
        plan.edit(
            PolicyEdit.put(
                first.withSelectors(second.selectors()).withShare(second.share()),
                second.withSelectors(first.selectors()).withShare(first.share())));
    Shaper.Change change =
        shaper.prepare(
            number % 4 == 0 ? Plan.compile(edited.policy(), Tree.USUAL_FRAME_BYTES) : edited);
    shaper.begin(change, nowNanos);
    while (!change.isSettled()) {
      turn(16, 50_000);
    }
  }

  private void turn(int frameCount, long afterNanos) {
    burst.clear();
    while (burst.size() < frameCount) {
      write(frames, burst.size() * SLOT_BYTES, serial++, burst.add());
    }
    nowNanos += afterNanos;
    shaper.receive(burst, nowNanos);
    shaper.drain(nowNanos);
  }

  private static Plan scratchPlan(Policy real, int sessionCount) {
    List<Session> sessions = new ArrayList<>();
    for (int i = 0; i < sessionCount; i++) {
      Rates cap = i % 4 == 0 ? Rates.UNLIMITED : Rates.both(LINK_BPS / (10L * (i % 4)));
      var address = new Selector.Ip(Prefix.ipv4(NETWORK + i, 32), Origin.BUILT_IN);
      var share = new Share(Rates.ZERO, cap, 1);
      sessions.add(Session.of("s" + i, i % 2 == 0 ? null : "g", share, List.of(address)));
    }
    var capped = new Share(Rates.ZERO, Rates.both(LINK_BPS / 4), 1);
    var policy =
        new Policy(
            real.link().withRate(Rates.both(LINK_BPS)).withObserve(false),
            real.discipline(),
            List.of(new Group("g", null, capped, Origin.BUILT_IN)),
            sessions,
            Session.DEFAULT.withPerHost(
                new PerHost(capped, false, 128, SESSIONS, PerHost.DEFAULT_IDLE_TIMEOUT)),
            List.of());
    return Plan.compile(policy, Tree.USUAL_FRAME_BYTES);
  }

  /** Writes just the fields that the shaper reads: TCP or UDP, over IPv4 and now and then IPv6. */
  private static void write(ByteBuffer frames, int at, int serial, Frame view) {
    boolean isIpv6 = serial % 23 == 0;
    boolean isTcp = serial % 7 != 0;
    byte protocol = (byte) (isTcp ? 6 : 17);
    int ip = at + 14;
    int transport = ip + (isIpv6 ? 40 : 20);
    frames.putShort(at + 12, (short) (isIpv6 ? 0x86dd : 0x0800));
    if (isIpv6) {
      frames.putLong(ip, 6L << 60).put(ip + 6, protocol).putLong(ip + 24, 1).putLong(ip + 32, 1);
    } else {
      frames.putLong(ip, 0x45L << 56).put(ip + 9, protocol);
      frames.putInt(ip + 16, NETWORK + serial % (SESSIONS + 3));
    }
    frames.putInt(transport, serial % 3).put(transport + 12, (byte) 0x50);
    if (isTcp && !isIpv6 && serial % 11 == 0) {
      long offload =
          Offload.of(
              Offload.NEEDS_CHECKSUM, Offload.GSO_TCP_IPV4, SEGMENT_BYTES, transport - at, 16);
      view.wrap(frames, at, SLOT_BYTES, offload);
    } else {
      view.wrap(frames, at, serial % 2 == 0 ? 80 : Tree.USUAL_FRAME_BYTES, Offload.NONE);
    }
  }
}
