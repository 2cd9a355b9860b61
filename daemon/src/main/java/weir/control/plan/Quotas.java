package weir.control.plan;

import static java.util.stream.Collectors.groupingBy;

import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.change.Layer;
import weir.control.change.LivePolicy;
import weir.control.change.RateTarget;
import weir.plan.Account;
import weir.plan.Days;
import weir.policy.Outline;
import weir.policy.Quota;
import weir.policy.Rates;
import weir.policy.ShareChange;
import weir.policy.VolumeText;

/**
 * Caps whoever is past a quota. A cap follows from today's date and the recorded usage alone, so
 * nothing has to happen at midnight for a period to end, and a restart forgives nobody.
 */
final class Quotas {
  private static final Logger LOG = LoggerFactory.getLogger(Quotas.class);

  /** So many are judged whatever time that takes, so that a slow machine gets on too. */
  static final int LEAST_JUDGED = 256;

  private final LivePolicy live;
  private final UsageKeeper usage;
  private final Ledger ledger;
  private final RateLayer layer;

  /** Those that were just made or changed, whose writer is waiting. */
  private final Set<RateTarget> changed = new HashSet<>();

  /** Those whose usage has grown, in the order in which they came. */
  private final Set<RateTarget> due = new LinkedHashSet<>();

  /** Sessions that may be past a quota and idle. Only what views say of them depends on it. */
  private final Deque<String> unvisited = new ArrayDeque<>();

  /** The log says that a cap holds only once it does. */
  private final List<String> unlogged = new ArrayList<>();

  private LocalDate lastDay = LocalDate.MIN;

  Quotas(LivePolicy live, UsageKeeper usage) {
    this.live = live;
    this.usage = usage;
    ledger = usage.ledger();
    layer = new RateLayer(live, Layer.QUOTA);
  }

  void onUse(RateTarget target) {
    due.add(target);
  }

  /** Of the idle sessions, only those with enough usage for the smallest quota are looked at. */
  void refreshAll(LocalDate today) {
    Outline outline = live.plan().outline();
    Set<List<Quota>> distinct = new HashSet<>();
    List<Quota> last = List.of();
    for (int node : outline.sessionNodes()) {
      List<Quota> quotas = outline.session(node).terms().quotas();
      if (!quotas.equals(last)) {
        distinct.add(quotas);
        last = quotas;
      }
    }
    // Longer periods are looked up together, since any number of them may differ in their days.
    Map<Boolean, List<Quota>> byWhetherDaily =
        distinct.stream()
            .flatMap(List::stream)
            .collect(groupingBy(q -> q.per() == Quota.Period.DAY));
    unvisited.clear();
    byWhetherDaily.values().forEach(steps -> unvisited.addAll(mayHavePassed(steps, today)));
    if (!byWhetherDaily.isEmpty()) {
      unvisited.addAll(ledger.knownNames());
    }
    layer.targets().forEach(this::refresh);
  }

  /** For one session that was made, changed or removed. */
  void refresh(String name, boolean mayHaveHosts) {
    refresh(new RateTarget.Member(name));
    if (mayHaveHosts) {
      layer.targets().stream()
          .filter(target -> target instanceof RateTarget.Host host && host.session().equals(name))
          .forEach(this::refresh);
    }
  }

  /**
   * Judges all that were changed, and then for about so long those who are due, and idle sessions.
   * A first judgement reads the store, and 100,000 of them must not hold up every other change.
   */
  void enforce(LocalDate today, Duration budget) {
    if (!today.equals(lastDay)) {
      due.addAll(layer.targets());
      if (today.isBefore(lastDay)) {
        refreshAll(today);
      }
      lastDay = today;
    }
    usage.takeGrownOnPeers(this::onPeersUse);
    changed.forEach(target -> judge(target, today));
    changed.clear();
    long endNanos = System.nanoTime() + budget.toNanos();
    Iterator<RateTarget> next = due.iterator();
    for (int judged = 0; judged < LEAST_JUDGED || endNanos - System.nanoTime() > 0; judged++) {
      if (next.hasNext()) {
        judge(next.next(), today);
        next.remove();
      } else if (!unvisited.isEmpty()) {
        judge(new RateTarget.Member(unvisited.remove()), today);
      } else {
        break;
      }
    }
    layer.send();
    unlogged.forEach(line -> LOG.info("quota: {}", line));
    unlogged.clear();
  }

  long usedBytes(RateTarget target, Quota quota, LocalDate today) {
    Ledger.Total total =
        ledger.total(
            TargetTerms.account(target),
            new Days(quota.start(today), quota.nextStart(today)),
            today);
    return quota.countedBytes(total.downBytes(), total.upBytes());
  }

  /** The steps that have been passed. The lowest of their caps holds, in each direction. */
  List<Quota> passed(RateTarget target, LocalDate today) {
    return TargetTerms.of(live.plan().outline(), target).quotas().stream()
        .filter(quota -> usedBytes(target, quota, today) >= quota.amountBytes())
        .toList();
  }

  /** Of steps that were passed, the one with the lowest cap. Of equals, the one that ends last. */
  static @Nullable Quota strictest(List<Quota> passed, LocalDate today) {
    Quota strictest = null;
    for (Quota quota : passed) {
      long lowerBy = strictest == null ? 1 : sum(strictest.max()) - sum(quota.max());
      if (strictest == null
          || lowerBy > 0
          || (lowerBy == 0 && quota.nextStart(today).isAfter(strictest.nextStart(today)))) {
        strictest = quota;
      }
    }
    return strictest;
  }

  /** Such as "past its quota of 500 GB a month". */
  static String describe(Quota quota) {
    return "past its quota of %s%s a %s"
        .formatted(
            VolumeText.format(quota.amountBytes()),
            quota.direction() == null ? "" : " " + quota.direction().key(),
            quota.per().key());
  }

  private List<String> mayHavePassed(List<Quota> steps, LocalDate today) {
    LocalDate first = Collections.min(steps.stream().map(step -> step.start(today)).toList());
    LocalDate end = Collections.max(steps.stream().map(step -> step.nextStart(today)).toList());
    long leastBytes = steps.stream().mapToLong(Quota::amountBytes).min().orElseThrow();
    return usage.mayHaveUsed(new Days(first, end), leastBytes);
  }

  private void onPeersUse(Account account) {
    RateTarget target = TargetTerms.target(account);
    if (target != null && !TargetTerms.of(live.plan().outline(), target).quotas().isEmpty()) {
      due.add(target);
    }
  }

  private void refresh(RateTarget target) {
    layer.askAgainIfDropped(target);
    changed.add(target);
  }

  private void judge(RateTarget target, LocalDate today) {
    List<Quota> steps = TargetTerms.of(live.plan().outline(), target).quotas();
    List<Quota> passed = new ArrayList<>(0);
    long bytesToNextStep = Long.MAX_VALUE;
    for (Quota step : steps) {
      long leftBytes = step.amountBytes() - usedBytes(target, step, today);
      if (leftBytes <= 0) {
        passed.add(step);
      } else {
        bytesToNextStep = Math.min(bytesToNextStep, leftBytes);
      }
    }
    if (!steps.isEmpty()) {
      ledger.judged(TargetTerms.account(target), steps, bytesToNextStep);
    }
    Rates cap = passed.stream().map(Quota::max).reduce(Rates.UNLIMITED, ShareChange::lower);
    // A direction that no step caps keeps its burst.
    var rates = ShareChange.ofMax(new Rates(ifCapped(cap.downBps()), ifCapped(cap.upBps())));
    if (layer.ask(target, rates)) {
      Quota step = strictest(passed, today);
      unlogged.add(
          TargetTerms.describe(target)
              + (step == null
                  ? " is no longer past a quota"
                  : " is " + describe(step) + ", until " + step.nextStart(today)));
    }
  }

  private static long ifCapped(long capBps) {
    return capBps < Rates.UNLIMITED_BPS ? capBps : ShareChange.UNSET;
  }

  private static long sum(Rates rates) {
    return rates.downBps() + rates.upBps();
  }
}
