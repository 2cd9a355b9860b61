package weir.control.fleet;

import java.util.Optional;
import weir.control.api.SharedWrite;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.WriteLog;
import weir.fleet.etcd.WriteLog.Heads;
import weir.fleet.etcd.WriteLog.LogSnapshot;
import weir.fleet.etcd.WriteLog.Position;

/** A stretch of the fleet's writes, added up, and where it ends. */
public record LoggedWrites(SharedWrite sum, Position end) {
  /** All that has been written. */
  public static LoggedWrites all(EtcdClient etcd) {
    var log = new WriteLog<>(etcd, SharedWrite.class);
    return all(log, log.heads());
  }

  /** It reads again if the snapshot is replaced meanwhile. */
  static LoggedWrites all(WriteLog<SharedWrite> log, Heads heads) {
    return fromSnapshot(log, heads)
        .or(() -> fromSnapshot(log, log.heads()))
        .orElseThrow(() -> new EtcdException("some of the fleet's writes are missing in etcd"));
  }

  /** Nothing if etcd lacks a write on the way. */
  static Optional<LoggedWrites> between(WriteLog<SharedWrite> log, Position from, Position goal) {
    return addUp(log, from, goal, new SharedWrite.Sum());
  }

  private static Optional<LoggedWrites> fromSnapshot(WriteLog<SharedWrite> log, Heads heads) {
    var sum = new SharedWrite.Sum();
    LogSnapshot snapshot = heads.snapshot().orElse(null);
    if (snapshot == null) {
      return addUp(log, Position.START, heads.end(), sum);
    }
    Optional<SharedWrite> earlier = log.load(snapshot);
    earlier.ifPresent(sum::add);
    return earlier.flatMap(loaded -> addUp(log, snapshot.position(), heads.end(), sum));
  }

  private static Optional<LoggedWrites> addUp(
      WriteLog<SharedWrite> log, Position from, Position goal, SharedWrite.Sum sum) {
    Position at = from;
    while (!at.equals(goal)) {
      Optional<WriteLog.Page<SharedWrite>> page = log.between(at, goal);
      if (page.isEmpty()) {
        return Optional.empty();
      }
      page.get().writes().forEach(sum::add);
      at = page.get().end();
    }
    return Optional.of(new LoggedWrites(sum.total(), at));
  }
}
