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
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.change.LivePolicy;
import weir.control.change.RateTarget;
import weir.control.plan.CounterReader.Meter;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Session;
import weir.policy.Terms;
import weir.shape.Shaper;
import weir.store.Samples;
import weir.store.UsageBatch;

/** Charges what the readers read to whoever pays for it. No change may be under way meanwhile. */
final class Accounting implements CounterReader.Payers {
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
      String name = isMember(present, node) ? present.name(node) : null;
      if (name != null) {
        readers.forEach(reader -> reader.read(name, nowNanos));
        lastChanged.add(name);
        hostSessions.remove(name);
        if (next.node(name) == Outline.NO_NODE) {
          readers.forEach(reader -> reader.forget(name));
        }
      }
      readers.forEach(reader -> reader.forgetMeters(node, name));
    }
    Arrays.stream(next.changedNodes()).forEach(node -> noteIfHostSession(next, node));
  }

  @Override
  public Meter ofMember(Outline outline, int node) {
    String name = outline.name(node);
    var member = new RateTarget.Member(name);
    if (outline.kind(node) == Outline.Kind.GROUP) {
      Terms terms = outline.group(node).terms();
      return terms.percentile() > 0 ? meter(member, terms, true) : (direction, bytes) -> {};
    }
    Session session = outline.session(node);
    RateTarget.Host host = hostSessions.get(name);
    return host == null
        ? meter(member, session.terms(), false)
        : (direction, bytes) -> chargeHostSession(host, session, direction, bytes);
  }

  @Override
  public @Nullable Meter ofHost(
      Outline outline, int sessionNode, Host host, Direction direction, long bytes) {
    var target = new RateTarget.Host(outline.name(sessionNode), host);
    boolean mayBeScan = direction == Direction.DOWN && bytes < LEAST_BYTES_TO_A_SILENT_HOST;
    return mayBeScan && !ledger.knows(TargetTerms.account(target))
        ? null
        : meter(target, TargetTerms.of(outline, target), false);
  }

  /**
   * These bytes are the host's, and its owner's too unless the owner's counter has them. The owner
   * may change while this session does not, so it is looked up each time.
   */
  private void chargeHostSession(
      RateTarget.Host host, Session made, Direction direction, long bytes) {
    Outline outline = live.plan().outline();
    int owner = outline.node(host.session());
    if (owner != Outline.NO_NODE && outline.session(owner).perHost() != null) {
      meter(host, TargetTerms.of(outline, host), false).add(direction, bytes);
    }
    if (!host.session().equals(made.parent())) {
      var whole = new RateTarget.Member(host.session());
      meter(whole, TargetTerms.of(outline, whole), false).add(direction, bytes);
    }
  }

  private boolean readAll(long nowNanos) {
    boolean isBehind = false;
    for (CounterReader reader : readers) {
      isBehind |= reader.read(live.plan().outline(), lastChanged, nowNanos);
    }
    return isBehind;
  }

  private Meter meter(RateTarget target, Terms terms, boolean isGroup) {
    Ledger.Line line = ledger.line(TargetTerms.account(target), isGroup, terms.quotas());
    boolean isSampled = terms.percentile() > 0;
    return (direction, bytes) -> {
      if (line.add(day, isSampled ? slot : UsageBatch.NOT_SAMPLED, direction, bytes)) {
        quotas.onUse(target);
      }
    };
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
    return node < outline.size() && CounterReader.isMember(outline.kind(node));
  }

  private void setTime(Instant now, ZoneId zone) {
    day = LocalDate.ofInstant(now, zone);
    slot = Samples.slot(now);
  }
}
