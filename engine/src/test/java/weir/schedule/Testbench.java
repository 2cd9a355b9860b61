package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.policy.TreeEditor;
import weir.schedule.tree.ByteClock;

/**
 * Plain queues and an exact link around a real scheduler. The clock that the scheduler sees wraps 3
 * ms after the start; the times that a test sees count from that start.
 */
final class Testbench implements Heads {
  static final long MILLISECOND = 1_000_000;
  static final long SECOND = 1_000_000_000;

  private static final long START_NANOS = Long.MAX_VALUE - 3 * MILLISECOND;
  private static final int GREEDY_BACKLOG_FRAMES = 12;
  private static final int MOST_CALLS_PER_INSTANT = 10_000;

  private final List<ArrayDeque<Queued>> queues = new ArrayList<>();
  private long[] queuedBytes = {};
  private IntSupplier[] greedySizes = {};
  private ServiceLog[] meters = {};
  private final ByteClock linkFree = new ByteClock();
  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private final List<SentFrame> departures = new ArrayList<>();
  private Discipline discipline;
  private Tree tree;
  private Scheduler scheduler;
  private int builtSize;
  private long nowNanos;
  private long askNanos;
  private long eventCount;
  private boolean isNobodyReady;
  private boolean mayPass;
  private boolean isRecording;
  private boolean isWatchingIdleTime;
  private long passedFrames;
  private double worstIdleFrames;

  private record Queued(int bytes, long arrivalNanos) {}

  private record Event(long atNanos, long order, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return Long.signum(atNanos == other.atNanos ? order - other.order : atNanos - other.atNanos);
    }
  }

  record SentFrame(int session, long startNanos, long endNanos) {}

  Testbench(Discipline discipline, Tree tree) {
    install(discipline, tree);
  }

  /** Lets a frame skip the queue when the seam allows it, as the shaper does. */
  Testbench passing() {
    mayPass = true;
    return this;
  }

  Testbench recording() {
    isRecording = true;
    return this;
  }

  Testbench watchingIdleTime() {
    isWatchingIdleTime = true;
    return this;
  }

  Tree tree() {
    return tree;
  }

  int[] sessions() {
    return IntStream.range(0, tree.size()).filter(tree::isSession).toArray();
  }

  long nowNanos() {
    return nowNanos;
  }

  ServiceLog meter(int node) {
    meters[node].advanceTo(nowNanos);
    return meters[node];
  }

  long queuedBytes(int session) {
    return queuedBytes[session];
  }

  long passedFrames() {
    return passedFrames;
  }

  List<SentFrame> departures() {
    return departures;
  }

  /** The sessions of the first frames to leave, one digit each. */
  String order(int frames) {
    var digits = new StringBuilder();
    departures.stream().limit(frames).forEach(departure -> digits.append(departure.session));
    return digits.toString();
  }

  /** The longest that the link idled while a session could send, in frames at its highest rate. */
  double worstIdleFrames() {
    return worstIdleFrames;
  }

  void at(long atNanos, Runnable action) {
    events.add(new Event(atNanos, eventCount++, action));
  }

  void every(long periodNanos, Runnable action) {
    at(
        nowNanos + periodNanos,
        () -> {
          action.run();
          every(periodNanos, action);
        });
  }

  void offer(int session, int bytes) {
    boolean isLinkSpare = isNobodyReady && linkFree.nanos <= nowNanos && nowNanos < askNanos;
    if (mayPass
        && isLinkSpare
        && queuedBytes[session] == 0
        && scheduler.capsOpenNanos(session, clock()) == clock()) {
      scheduler.onPassed(session, bytes, clock());
      passedFrames++;
      transmit(session, new Queued(bytes, nowNanos));
      askNanos = Math.max(askNanos, linkFree.nanos);
      return;
    }
    queues.get(session).add(new Queued(bytes, nowNanos));
    queuedBytes[session] += bytes;
    meters[session].setBacklogged(true, nowNanos);
    scheduler.onArrival(session, bytes, clock());
    askWhenFree();
  }

  void offer(int session, int frames, int bytes) {
    for (int frame = 0; frame < frames; frame++) {
      offer(session, bytes);
    }
  }

  /** From now on the session's queue never runs dry. */
  void greedy(int session, IntSupplier sizes) {
    greedySizes[session] = sizes;
    topUp(session);
  }

  void greedy(int session, int bytes) {
    greedy(session, () -> bytes);
  }

  /** Ends a session's greed, and drops what it has queued. */
  void silence(int session) {
    greedySizes[session] = null;
    while (queuedBytes[session] > 0) {
      dropHead(session);
    }
  }

  void dropHead(int session) {
    if (queuedBytes[session] > 0) {
      scheduler.onDrop(session, take(session).bytes, clock());
      topUp(session);
      askWhenFree();
    }
  }

  /** Replaces the scheduler, as a reload does. The new tree must have the same nodes. */
  void reload(Discipline newDiscipline, Tree newTree) {
    reload(newDiscipline, newTree, node -> node);
  }

  private void reload(Discipline newDiscipline, Tree newTree, IntUnaryOperator previousNodes) {
    Scheduler previous = scheduler;
    install(newDiscipline, newTree);
    scheduler.adopt(
        previous, IntStream.range(0, tree.size()).map(previousNodes).toArray(), clock());
    for (int session : sessions()) {
      queues.get(session).forEach(frame -> scheduler.onArrival(session, frame.bytes, clock()));
    }
    askWhenFree();
  }

  void reload(Tree newTree) {
    reload(discipline, newTree);
  }

  void change(Function<Tree, TreeEditor> edit) {
    change(edit.apply(tree).build());
  }

  /** Puts an edit of the tree in force in place, unless the tree has outgrown the scheduler. */
  void change(Tree next) {
    Tree before = tree;
    Scheduler.Change change = scheduler.prepare(next);
    for (int node : next.changedNodes()) {
      if (!next.has(node)) {
        queues.get(node).clear();
        queuedBytes[node] = 0;
        greedySizes[node] = null;
        meters[node] = new ServiceLog();
      }
    }
    if (change == null) {
      assertThat(next.size()).isGreaterThan(builtSize + 32);
      reload(discipline, next, node -> before.has(node) ? node : -1);
    } else {
      follow(next);
      change.apply(clock());
      askWhenFree();
    }
  }

  /** What a number of full frames take on the link. */
  long frameNanos(long frames) {
    return (long) (frames * 8e9 * tree.frameBytes() / tree.linkBps());
  }

  /** Runs for a time, and returns each node's rate in it. */
  double[] measureBps(long durationNanos) {
    long[] before = Arrays.stream(meters).mapToLong(meter -> meter.sentBytes).toArray();
    run(durationNanos);
    double[] ratesBps = new double[before.length];
    Arrays.setAll(ratesBps, node -> (meters[node].sentBytes - before[node]) * 8e9 / durationNanos);
    return ratesBps;
  }

  /** Runs for a time, and returns the rates of the sessions alone, in Mbit/s. */
  double[] measureMbps(long durationNanos) {
    int[] sessions = sessions();
    double[] ratesBps = measureBps(durationNanos);
    return Arrays.stream(sessions).mapToDouble(session -> ratesBps[session] / 1e6).toArray();
  }

  /** At equal times, arrivals come before the scheduler is asked. */
  void run(long durationNanos) {
    long endNanos = nowNanos + durationNanos;
    while (true) {
      long eventNanos = events.isEmpty() ? Long.MAX_VALUE : events.peek().atNanos;
      moveTo(Math.min(endNanos, Math.min(eventNanos, askNanos)));
      if (nowNanos == endNanos) {
        return;
      } else if (eventNanos <= askNanos) {
        events.remove().action.run();
      } else {
        serve();
      }
    }
  }

  @Override
  public int costBytes(int session) {
    boolean isInOrder = tree.treatment(session).keepsOrder(discipline);
    return isInOrder ? queues.get(session).element().bytes : UNKNOWN;
  }

  @Override
  public long arrivalNanos(int session) {
    return START_NANOS + queues.get(session).element().arrivalNanos;
  }

  /** Every frame of a session with (m,k) settings counts as mandatory here. */
  @Override
  public boolean isUrgent(int session) {
    return tree.treatment(session).mk() != null;
  }

  private void install(Discipline newDiscipline, Tree newTree) {
    discipline = newDiscipline;
    builtSize = newTree.size();
    scheduler = Schedulers.create(discipline, newTree, this);
    follow(newTree);
  }

  private void follow(Tree newTree) {
    tree = newTree;
    if (tree.size() > meters.length) {
      queuedBytes = Arrays.copyOf(queuedBytes, tree.size());
      greedySizes = Arrays.copyOf(greedySizes, tree.size());
      meters = Arrays.copyOf(meters, tree.size());
    }
    for (int node = queues.size(); node < tree.size(); node++) {
      queues.add(new ArrayDeque<>(2));
      meters[node] = new ServiceLog();
    }
    for (int node = 0; node < tree.size(); node++) {
      long promisedBps =
          discipline == Discipline.A_PEQ ? tree.minBps(node) : tree.guaranteedBps(node);
      meters[node].setRates(tree.capBps(node), promisedBps, nowNanos);
    }
  }

  private long clock() {
    return START_NANOS + nowNanos;
  }

  private void askWhenFree() {
    isNobodyReady = false;
    askNanos = Math.max(nowNanos, linkFree.nanos);
  }

  private void serve() {
    for (int calls = 0; calls < MOST_CALLS_PER_INSTANT; calls++) {
      int session = scheduler.next(clock());
      if (session != Scheduler.NONE) {
        Queued frame = take(session);
        scheduler.onSent(session, frame.bytes, clock());
        transmit(session, frame);
        topUp(session);
        askWhenFree();
        return;
      }
      long waitNanos = scheduler.wakeNanos() - clock();
      if (waitNanos < 0) {
        fail("the scheduler asked to be woken %d ns ago", -waitNanos);
      } else if (waitNanos > 0) {
        isNobodyReady = true;
        askNanos = nowNanos + waitNanos;
        return;
      }
    }
    fail("the scheduler never makes up its mind");
  }

  private Queued take(int session) {
    Queued frame = queues.get(session).remove();
    queuedBytes[session] -= frame.bytes;
    meters[session].setBacklogged(queuedBytes[session] > 0, nowNanos);
    return frame;
  }

  private void transmit(int session, Queued frame) {
    for (int node = session; node >= Tree.ROOT; node = tree.parent(node)) {
      meters[node].onSent(frame.bytes, nowNanos);
    }
    linkFree.raiseTo(nowNanos);
    linkFree.advance(frame.bytes, tree.linkBps());
    ServiceLog meter = meters[session];
    meter.worstDelayNanos = Math.max(meter.worstDelayNanos, linkFree.nanos - frame.arrivalNanos);
    if (isRecording) {
      departures.add(new SentFrame(session, nowNanos, linkFree.nanos));
    }
  }

  private void topUp(int session) {
    long wantedBytes = (long) GREEDY_BACKLOG_FRAMES * tree.frameBytes();
    while (greedySizes[session] != null && queuedBytes[session] < wantedBytes) {
      offer(session, greedySizes[session].getAsInt());
    }
  }

  private void moveTo(long nextNanos) {
    boolean isIdling = isWatchingIdleTime && isNobodyReady && nextNanos > linkFree.nanos;
    for (int node = 0; isIdling && node < tree.size(); node++) {
      if (queuedBytes[node] > 0) {
        double mayStartNanos = (double) Math.max(nowNanos, linkFree.nanos);
        for (int above = node; above != Tree.ROOT; above = tree.parent(above)) {
          mayStartNanos = Math.max(mayStartNanos, meters[above].strictCapOpensNanos());
        }
        double idleBytes = (nextNanos - mayStartNanos) * tree.ceilingBps(node) / 8e9;
        worstIdleFrames = Math.max(worstIdleFrames, idleBytes / tree.frameBytes());
      }
    }
    nowNanos = nextNanos;
  }
}
