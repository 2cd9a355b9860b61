package weir.control.fleet;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.api.Agreement;
import weir.control.api.Replica;
import weir.control.api.SharedWrite;
import weir.control.reload.PolicyReloader;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.StoredJson;
import weir.fleet.etcd.WriteLog;
import weir.fleet.etcd.WriteLog.Heads;
import weir.fleet.etcd.WriteLog.LogSnapshot;
import weir.fleet.etcd.WriteLog.Position;
import weir.policy.BadInputException;

/**
 * Brings a node to where etcd stands, and adds its own writes there. A write is judged against all
 * that came before it on any node, so two nodes cannot both give one address away.
 */
final class Replication implements Agreement {
  private static final Logger LOG = LoggerFactory.getLogger(Replication.class);

  private static final Duration CONTENTION_LIMIT = Duration.ofSeconds(10);
  private static final long MAX_BACKOFF_NANOS = 10_000_000;
  private static final int LEAST_WRITES_FOR_SNAPSHOT = 256;
  private static final long MOST_BYTES_BEFORE_SNAPSHOT = 32 << 20;

  private final WriteLog<SharedWrite> log;
  private final Replica replica;
  private final FleetFolder folder;
  private final PolicyFollower policy;
  private final PolicyReloader reloader;
  private final Supplier<@Nullable String> etcdTrouble;

  /** Fair, so that a stream of this node's writes holds up nothing else. */
  private final ReentrantLock turn = new ReentrantLock(true);

  /** Null until the copy from the disk has been compared with etcd's. */
  private @Nullable Position position;

  Replication(
      WriteLog<SharedWrite> log,
      Replica replica,
      FleetFolder folder,
      PolicyFollower policy,
      PolicyReloader reloader,
      Supplier<@Nullable String> etcdTrouble) {
    this.log = log;
    this.replica = replica;
    this.folder = folder;
    this.policy = policy;
    this.reloader = reloader;
    this.etcdTrouble = etcdTrouble;
  }

  /** {@code onEnforced} runs before the policy's copy is saved, which takes a while. */
  void follow(Runnable onEnforced) {
    turn.lock();
    try {
      var unused = catchUp();
      onEnforced.run();
      policy.save();
    } finally {
      turn.unlock();
    }
  }

  @Override
  public <T> T agreeOn(Supplier<Proposal<T>> judge) {
    turn.lock();
    try {
      long startNanos = System.nanoTime();
      while (System.nanoTime() - startNanos < CONTENTION_LIMIT.toNanos()) {
        Heads heads = catchUpOrRefuse();
        Proposal<T> proposal = judge.get();
        if (proposal.write().size() == 0 || append(heads, proposal.write())) {
          return proposal.answer();
        }
        LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(MAX_BACKOFF_NANOS));
      }
      throw refusal("other nodes' writes kept coming first; send it again");
    } finally {
      turn.unlock();
    }
  }

  @Override
  public void refresh() {
    turn.lock();
    try {
      var unused = catchUpOrRefuse();
    } catch (EtcdException e) {
      // What this node has is the best answer that there is.
    } finally {
      turn.unlock();
    }
  }

  /** The cost of a snapshot grows with what it holds, so the writes between two do as well. */
  void snapshotIfDue() {
    Heads heads = log.heads();
    Position last = heads.snapshot().map(LogSnapshot::position).orElse(Position.START);
    long dueWrites = Math.max(LEAST_WRITES_FOR_SNAPSHOT, replica.size() / 10);
    if (heads.end().number() - last.number() < dueWrites
        && heads.end().totalBytes() - last.totalBytes() < MOST_BYTES_BEFORE_SNAPSHOT) {
      return;
    }
    Position at;
    SharedWrite all;
    turn.lock();
    try {
      var unused = catchUp();
      at = position;
      all = replica.holdings();
    } finally {
      turn.unlock();
    }
    if (at != null) {
      log.saveSnapshot(at, all);
    }
  }

  /** A lost etcd is known already, and clients need not queue to learn it one by one. */
  private Heads catchUpOrRefuse() {
    String trouble = etcdTrouble.get();
    if (trouble != null) {
      throw refusal(trouble);
    }
    try {
      return catchUp();
    } catch (EtcdException e) {
      throw refusal(e.getMessage());
    }
  }

  private boolean append(Heads heads, SharedWrite write) {
    byte[] bytes = StoredJson.writeCompressed(write);
    if (bytes.length > WriteLog.MAX_WRITE_BYTES) {
      throw new BadInputException("this request is too large for one write to etcd; split it");
    }
    Optional<Position> end;
    try {
      end = log.append(heads, bytes);
    } catch (EtcdException e) {
      throw new EtcdException(
          "the write was not confirmed, and may yet take effect; send it again: " + e.getMessage());
    }
    if (end.isPresent()) {
      replica.adopt(write);
      position = end.get();
    }
    return end.isPresent();
  }

  /**
   * Writes come first. One that needs a newer policy waits for it, whereas a policy would be
   * refused for dropping a plan that a write has yet to stop using.
   */
  private Heads catchUp() {
    Heads heads = log.heads();
    if (heads.end().equals(Position.START) && !Position.START.equals(position)) {
      heads = seed(heads);
    }
    if (!heads.end().equals(position)) {
      position = takeWrites(heads);
    }
    policy.follow(heads.revisions(), reloader, heads.end().number());
    return heads;
  }

  /** An etcd that was emptied must not take every customer that the API made with it. */
  private Heads seed(Heads empty) {
    SharedWrite all = replica.holdings();
    if (all.size() == 0) {
      return empty;
    }
    LOG.warn("etcd has none of the fleet's writes, so this node gives it its copy");
    log.seed(all);
    return log.heads();
  }

  /** Returns where this node then stands. */
  private Position takeWrites(Heads heads) {
    Optional<LoggedWrites> since =
        Optional.ofNullable(position).flatMap(at -> LoggedWrites.between(log, at, heads.end()));
    if (since.isPresent()) {
      replica.adopt(since.get().sum());
      return since.get().end();
    }
    LoggedWrites all = LoggedWrites.all(log, heads);
    replica.replaceWith(all.sum(), folder::setAside);
    return all.end();
  }

  private static EtcdException refusal(String why) {
    return new EtcdException("nothing was changed, as the fleet must agree on a write: " + why);
  }
}
