package weir.bench.jmh;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import weir.bench.Packets;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Tree;
import weir.schedule.Heads;
import weir.schedule.Scheduler;
import weir.schedule.Schedulers;

/** One choice, one departure and one arrival, with every session backlogged. */
public class SchedulerBenchmark extends Brief {
  private static final int COST_BYTES = Packets.SMALL_BYTES;

  @Param({"wf2q-m", "wf2q+", "dual-rate", "a-peq", "qos-fq", "mk-wfq"})
  public String scheduler = "";

  @Param({"FULL", "CAPPED"})
  public Load load = Load.FULL;

  private Scheduler subject;
  private long linkNanosPerFrame;
  private long nowNanos;

  @Setup
  public void fill() {
    Policy policy = load.policy(scheduler, sessions);
    Outline outline = new Outline(policy);
    Tree tree = outline.tree(Direction.DOWN, Tree.USUAL_FRAME_BYTES);
    linkNanosPerFrame = Math.round(COST_BYTES * 8e9 / tree.linkBps());
    subject = Schedulers.create(policy.discipline(), tree, new EqualHeads());
    for (Session session : policy.sessions()) {
      int node = outline.node(session.name());
      subject.onArrival(node, COST_BYTES, nowNanos);
      subject.onArrival(node, COST_BYTES, nowNanos);
    }
  }

  @Benchmark
  public int schedule() {
    int session;
    while ((session = subject.next(nowNanos)) == Scheduler.NONE) {
      nowNanos = subject.wakeNanos();
    }
    subject.onSent(session, COST_BYTES, nowNanos);
    subject.onArrival(session, COST_BYTES, nowNanos);
    nowNanos += linkNanosPerFrame;
    return session;
  }

  /** What a scheduler learns of fq-codel queues, which pick their next frame late. */
  private final class EqualHeads implements Heads {
    @Override
    public int costBytes(int session) {
      return UNKNOWN;
    }

    @Override
    public long arrivalNanos(int session) {
      return nowNanos;
    }

    @Override
    public boolean isUrgent(int session) {
      return false;
    }
  }
}
