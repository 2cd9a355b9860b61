package weir.control.plan;

import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import weir.classify.Host;
import weir.control.change.LivePolicy;
import weir.control.change.RateTarget;
import weir.plan.Account;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Session;
import weir.policy.Terms;
import weir.shape.Shaper;
import weir.store.Samples;
import weir.store.UsageBatch;

/** Charges what the readers read to whoever pays for it. No change may be under way meanwhile. */
final class Accounting implements CounterReader.Listener {
  /** A scan sends less than this to each address, and must not leave an account for every one. */
  private static final long LEAST_BYTES_TO_A_SILENT_HOST = 4_096;

  private final LivePolicy live;
  private final Ledger ledger;
  private final Quotas quotas;
  private final List<CounterReader> readers;

  /** The sessions that were made for one host's rates, in the policy that the shapers have. */
  private final Map<String, RateTarget.Host> hostSessions = new HashMap<>();

  private final Set<String> lastChanged = new HashSet<>();
  private LocalDate day = LocalDate.EPOCH;
  private long slot;
  private boolean hadNews;

  Accounting(LivePolicy live, Function<Direction, Shaper> shapers, Ledger ledger, Quotas quotas) {
    this.live = live;
    this.ledger = ledger;
    this.quotas = quotas;
    // Up comes first, since a host that has sent something is no longer silent.
    readers =
        List.of(
            new CounterReader(shapers.apply(Direction.UP), Direction.UP, this),
            new CounterReader(shapers.apply(Direction.DOWN), Direction.DOWN, this));
    noteHostSessions(live.plan().outline());
  }

  void read(Instant now, ZoneId zone, long nowNanos) {
    setTime(now, zone);
    boolean hasNews = false;
    for (CounterReader reader : readers) {
      hasNews |= reader.hasNews();
    }
    // Once more after the last frame, for a counter that was passed over as it changed hands.
    boolean isBehind = (hasNews || hadNews) && readAll(nowNanos);
    hadNews = hasNews || isBehind;
  }

  /** Charges what a change is about to remove or move, while it is clear whose it is. */
  void beforeSwap(Outline next, Instant now, ZoneId zone, long nowNanos) {
    setTime(now, zone);
    Outline present = live.plan().outline();
    lastChanged.clear();
    if (!next.sharesNodesWith(present)) {
      var unused = readAll(nowNanos);
      readers.forEach(reader -> reader.forgetAllBut(next));
      noteHostSessions(next);
      return;
    }
    for (int node : next.changedNodes()) {
      if (isMember(present, node)) {
        String name = present.name(node);
        readers.forEach(reader -> reader.read(name, nowNanos));
        lastChanged.add(name);
        hostSessions.remove(name);
        if (next.node(name) == Outline.NO_NODE) {
          readers.forEach(reader -> reader.forget(name));
        }
      }
    }
    Arrays.stream(next.changedNodes()).forEach(node -> noteIfHostSession(next, node));
  }

  @Override
  public void onMember(Outline outline, int node, Direction direction, long bytes) {
    String name = outline.name(node);
    if (outline.kind(node) == Outline.Kind.GROUP) {
      if (outline.group(node).terms().percentile() > 0) {
        ledger.add(Account.of(name), true, day, slot, direction, bytes);
      }
      return;
    }
    Session session = outline.session(node);
    RateTarget.Host host = hostSessions.get(name);
    if (host == null) {
      charge(new RateTarget.Member(name), session.terms(), direction, bytes);
      return;
    }
    // These bytes are the host's, and its owner's too unless the owner's counter has them.
    int owner = outline.node(host.session());
    if (owner != Outline.NO_NODE && outline.session(owner).perHost() != null) {
      charge(host, TargetTerms.of(outline, host), direction, bytes);
    }
    if (!host.session().equals(session.parent())) {
      var whole = new RateTarget.Member(host.session());
      charge(whole, TargetTerms.of(outline, whole), direction, bytes);
    }
  }

  @Override
  public boolean onHost(
      Outline outline, int sessionNode, Host host, Direction direction, long bytes) {
    var target = new RateTarget.Host(outline.name(sessionNode), host);
    if (direction == Direction.DOWN
        && bytes < LEAST_BYTES_TO_A_SILENT_HOST
        && !ledger.knows(TargetTerms.account(target))) {
      return false;
    }
    charge(target, TargetTerms.of(outline, target), direction, bytes);
    return true;
  }

  private boolean readAll(long nowNanos) {
    boolean isBehind = false;
    for (CounterReader reader : readers) {
      isBehind |= reader.read(live.plan().outline(), lastChanged, nowNanos);
    }
    return isBehind;
  }

  private void charge(RateTarget target, Terms terms, Direction direction, long bytes) {
    long sampled = terms.percentile() > 0 ? slot : UsageBatch.NOT_SAMPLED;
    ledger.add(TargetTerms.account(target), false, day, sampled, direction, bytes);
    if (!terms.quotas().isEmpty()) {
      quotas.onUse(target);
    }
  }

  private void noteHostSessions(Outline outline) {
    hostSessions.clear();
    Arrays.stream(outline.sessionNodes()).forEach(node -> noteIfHostSession(outline, node));
  }

  private void noteIfHostSession(Outline outline, int node) {
    RateTarget.Host host = isMember(outline, node) ? live.hostOf(outline.name(node)) : null;
    if (host != null) {
      hostSessions.put(outline.name(node), host);
    }
  }

  private static boolean isMember(Outline outline, int node) {
    return node < outline.size()
        && (outline.kind(node) == Outline.Kind.SESSION || outline.kind(node) == Outline.Kind.GROUP);
  }

  private void setTime(Instant now, ZoneId zone) {
    day = LocalDate.ofInstant(now, zone);
    slot = Samples.slot(now);
  }
}
