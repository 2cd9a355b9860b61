package weir.config.check;

import static weir.policy.Wording.quote;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.config.ConfigWriter;
import weir.config.Problems;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Finds an address that two sessions claim, ranges that cross, and a prefix that longer ones hide.
 * Once the claims are sorted, equal ones are neighbours and a prefix comes just before those in it.
 */
final class ClaimCheck {
  /** A range as it was written, which the policy holds as a run of prefixes. */
  private static final class Range {
    final Prefix first;
    final Prefix last;
    boolean isReported;

    Range(Prefix first, Prefix last) {
      this.first = first;
      this.last = last;
    }

    boolean contains(Range other) {
      return compare(first, other.first) <= 0 && compare(last, other.last) >= 0;
    }

    @Override
    public String toString() {
      return first + "-" + last;
    }
  }

  /** The key's parts are held here, so that sorting a million touches nothing else. */
  private record Claim(
      int kind, long high, long low, Session session, Selector selector, @Nullable Range range) {
    Prefix prefix() {
      return ((Selector.Ip) selector).prefix();
    }
  }

  /** A prefix whose inner prefixes are being visited. */
  private static final class Outer {
    final Claim claim;
    double hiddenPart;

    Outer(Claim claim) {
      this.claim = claim;
    }
  }

  private final Problems problems;
  private final LoneAddresses lone;
  private final List<Claim> claims = new ArrayList<>();

  ClaimCheck(List<Session> sessions, Problems problems) {
    lone = new LoneAddresses(sessions);
    this.problems = problems;
  }

  void add(Session session) {
    List<Selector> selectors = session.selectors();
    for (int start = 0, end; start < selectors.size(); start = end) {
      end = start + 1;
      while (end < selectors.size() && continues(selectors.get(end - 1), selectors.get(end))) {
        end++;
      }
      Range range = end - start == 1 ? null : range(selectors.get(start), selectors.get(end - 1));
      for (int i = start; i < end; i++) {
        Selector selector = selectors.get(i);
        if (!(selector instanceof Selector.Match
            || selector instanceof Selector.HostOfParent
            || lone.contains(selector))) {
          AddressKey key = AddressKey.of(selector);
          claims.add(new Claim(key.kind(), key.high(), key.low(), session, selector, range));
        }
      }
    }
  }

  void run() {
    claims.sort(ClaimCheck::compare);
    Deque<Outer> around = new ArrayDeque<>();
    Claim first = null;
    for (Claim claim : claims) {
      if (first != null && compare(first, claim) == 0) {
        checkSameSession(first, claim);
      } else {
        first = claim;
        if (claim.selector() instanceof Selector.Ip) {
          nest(claim, around);
        }
      }
    }
  }

  private void checkSameSession(Claim first, Claim second) {
    if (!first.session().name().equals(second.session().name())) {
      problems.error(
          second.selector().origin(),
          () ->
              "%s of %s is also given to %s at %s; remove it from one of them%s"
                  .formatted(
                      ConfigWriter.describe(second.selector()),
                      quote(second.session().name()),
                      quote(first.session().name()),
                      first.selector().origin(),
                      isInAnyVlan(second.selector()) ? ", or give each its in-vlan" : ""));
    }
  }

  private void nest(Claim claim, Deque<Outer> around) {
    while (!around.isEmpty() && !contains(around.peek().claim, claim)) {
      around.pop();
    }
    Outer outer = around.peek();
    if (outer != null && !outer.claim.session().name().equals(claim.session().name())) {
      checkCrossing(outer.claim, claim);
      outer.hiddenPart +=
          Math.scalb(1.0, outer.claim.prefix().lengthBits() - claim.prefix().lengthBits());
      // One piece of a range may well be hidden.
      if (outer.hiddenPart == 1 && outer.claim.range() == null) {
        warnHidden(outer.claim, claim);
      }
    }
    if (claim.prefix().lengthBits() < claim.prefix().addressBits()) {
      around.push(new Outer(claim));
    }
  }

  private void checkCrossing(Claim outer, Claim inner) {
    Range range = inner.range();
    if (range == null || range.isReported) {
      return;
    }
    Range other = outer.range() != null ? outer.range() : range(outer.selector(), outer.selector());
    if (!other.contains(range)) {
      range.isReported = true;
      other.isReported = true;
      problems.warn(
          "ranges that overlap",
          inner.selector().origin(),
          () ->
              "%s of %s overlaps %s of %s at %s, so each gets only some of the addresses in both; shorten one of them"
                  .formatted(
                      range,
                      quote(inner.session().name()),
                      outer.range() != null ? other : outer.prefix(),
                      quote(outer.session().name()),
                      outer.selector().origin()));
    }
  }

  private void warnHidden(Claim outer, Claim lastInner) {
    problems.warn(
        "prefixes that longer ones hide",
        outer.selector().origin(),
        () ->
            "%s of %s gets no frame: longer prefixes take all of it, such as %s of %s at %s"
                .formatted(
                    outer.prefix(),
                    quote(outer.session().name()),
                    lastInner.prefix(),
                    quote(lastInner.session().name()),
                    lastInner.selector().origin()));
  }

  private static boolean isInAnyVlan(Selector selector) {
    return selector.inVlan() == null && !(selector instanceof Selector.Vlan);
  }

  private static boolean contains(Claim outer, Claim inner) {
    return AddressKey.space(outer.kind()) == AddressKey.space(inner.kind())
        && outer.prefix().contains(inner.prefix());
  }

  /** Whether the second was written with the first, and begins where that ends. */
  private static boolean continues(Selector before, Selector after) {
    if (!(before instanceof Selector.Ip a && after instanceof Selector.Ip b)
        || !a.origin().equals(b.origin())
        || !Objects.equals(a.inVlan(), b.inVlan())) {
      return false;
    }
    Prefix last = lastAddress(a.prefix());
    long low = last.isIpv6() ? last.low() + 1 : 0;
    long high = last.high() + (!last.isIpv6() ? 1L << 32 : low == 0 ? 1 : 0);
    return b.prefix().isIpv6() == last.isIpv6()
        && b.prefix().high() == high
        && b.prefix().low() == low;
  }

  private static Range range(Selector first, Selector last) {
    Prefix start = ((Selector.Ip) first).prefix();
    return new Range(
        start.withLength(start.addressBits()), lastAddress(((Selector.Ip) last).prefix()));
  }

  private static Prefix lastAddress(Prefix prefix) {
    return new Prefix(
        prefix.isIpv6(),
        prefix.high() | ~Prefix.highMask(prefix.lengthBits()),
        prefix.low() | ~Prefix.lowMask(prefix.lengthBits()),
        prefix.addressBits());
  }

  private static int compare(Prefix a, Prefix b) {
    return a.high() != b.high()
        ? Long.compareUnsigned(a.high(), b.high())
        : Long.compareUnsigned(a.low(), b.low());
  }

  private static int compare(Claim a, Claim b) {
    int order = Integer.compare(AddressKey.space(a.kind()), AddressKey.space(b.kind()));
    order = order != 0 ? order : Long.compareUnsigned(a.high(), b.high());
    order = order != 0 ? order : Long.compareUnsigned(a.low(), b.low());
    return order != 0 ? order : Integer.compare(a.kind(), b.kind());
  }
}
