package weir.control.plan;

import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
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

/** Charges what the meters read to whoever pays for it. No change may be under way meanwhile. */
final class Accounting implements Meter.Listener {
  /** A scan sends less than this to each address, and must not leave an account for every one. */
  private static final long LEAST_BYTES_TO_A_SILENT_HOST = 4_096;

  private final LivePolicy live;
  private final Ledger ledger;
  private final Quotas quotas;
  private final List<Meter> meters;
  private LocalDate day = LocalDate.EPOCH;
  private long slot;
  private boolean hadNews;

  Accounting(LivePolicy live, Function<Direction, Shaper> shapers, Ledger ledger, Quotas quotas) {
    this.live = live;
    this.ledger = ledger;
    this.quotas = quotas;
    // Up comes first, since a host that has sent something is no longer silent.
    meters =
        List.of(
            new Meter(shapers.apply(Direction.UP), Direction.UP, this),
            new Meter(shapers.apply(Direction.DOWN), Direction.DOWN, this));
  }

  void read(Instant now, ZoneId zone, long nowNanos) {
    setTime(now, zone);
    boolean hasNews = false;
    for (Meter meter : meters) {
      hasNews |= meter.hasNews();
    }
    // Once more after the last frame, for a counter that was passed over as it changed hands.
    if (hasNews || hadNews) {
      meters.forEach(meter -> meter.read(nowNanos));
    }
    hadNews = hasNews;
  }

  void close(String name, Instant now, ZoneId zone, long nowNanos) {
    setTime(now, zone);
    meters.forEach(meter -> meter.close(name, nowNanos));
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
    RateTarget.Host host = live.hostOf(name);
    if (host == null) {
      charge(new RateTarget.Member(name), session.terms(), direction, bytes);
      return;
    }
    // The session was made for one host's rates. Its bytes are that host's, and its owner's.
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

  private void charge(RateTarget target, Terms terms, Direction direction, long bytes) {
    long sampled = terms.percentile() > 0 ? slot : UsageBatch.NOT_SAMPLED;
    ledger.add(TargetTerms.account(target), false, day, sampled, direction, bytes);
    if (!terms.quotas().isEmpty()) {
      quotas.onUse(target);
    }
  }

  private void setTime(Instant now, ZoneId zone) {
    day = LocalDate.ofInstant(now, zone);
    slot = Samples.slot(now);
  }
}
