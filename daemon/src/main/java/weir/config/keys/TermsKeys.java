package weir.config.keys;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.BadInputException;
import weir.policy.BurstCap;
import weir.policy.Direction;
import weir.policy.Quota;
import weir.policy.Quota.Period;
import weir.policy.Rates;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Terms;
import weir.policy.VolumeText;
import weir.policy.Wording;

/** What is sold: rates, burst, quota, schedule and percentile. A key beats its plan's. */
final class TermsKeys {
  private static final int MAX_QUOTAS = 16;
  private static final Duration LONGEST_BURST = Duration.ofHours(1);
  private static final Function<String, Duration> BURST_LENGTH =
      Values.duration(Duration.ofMillis(1), LONGEST_BURST);

  private TermsKeys() {}

  static Share share(Section section, Share plan) {
    Share share = ShareKeys.change(section).applyTo(plan);
    if (section.has("burst")) {
      share = share.withBurst(burst(section, share.max()));
    }
    if (!plan.min().equals(Rates.ZERO) && !section.has("min")) {
      share = ShareChange.withMinWithinMax(share);
    }
    return share.equals(plan) ? plan : share;
  }

  static Terms read(Section section, Terms plan) {
    var terms =
        new Terms(
            plan.plan(),
            section.has("quota") ? quotas(section) : plan.quotas(),
            section.has("schedule") ? ScheduleKeys.read(section) : plan.schedule(),
            section.get("percentile", TermsKeys::percentile, plan.percentile()));
    return terms.equals(plan) ? plan : terms;
  }

  static Terms ofGroup(Section group) {
    return new Terms(
        null,
        List.of(),
        ScheduleKeys.read(group),
        group.get("percentile", TermsKeys::percentile, 0));
  }

  private static @Nullable BurstCap burst(Section section, Rates cap) {
    if (!section.isObject("burst")) {
      section.get("burst", TermsKeys::noBurst);
      return null;
    }
    BurstCap burst = section.object("burst", TermsKeys::burst);
    if (burst != null
        && burst.max().downBps() <= cap.downBps()
        && burst.max().upBps() <= cap.upBps()) {
      section.warn(
          "bursts that lift nothing",
          "burst",
          "its max is not above the max beside it, so it lifts nothing");
    }
    return burst;
  }

  private static BurstCap burst(Section burst) {
    ShareKeys.requireOneDirection(burst, "max");
    return new BurstCap(
        ShareChange.over(ShareKeys.finiteRates(burst, "max"), Rates.ZERO),
        burst.require("for", BURST_LENGTH, LONGEST_BURST, "10s"));
  }

  private static String noBurst(String text) {
    if (!Keywords.normal(text).equals("none")) {
      throw new BadInputException(
          "a burst is a rate for a time; write burst { max = 300mbit, for = 10s }, or none");
    }
    return text;
  }

  private static List<Quota> quotas(Section section) {
    List<Quota> quotas = section.objects("quota", TermsKeys::quota);
    if (quotas.size() > MAX_QUOTAS) {
      section.refuse("quota", "more than the limit of " + MAX_QUOTAS + " steps");
    }
    return quotas;
  }

  private static Quota quota(Section quota) {
    long amountBytes = quota.require("amount", VolumeText::parse, 1L, "500GB");
    Period per =
        quota.require("per", text -> Keywords.parse(Period.class, text), Period.MONTH, "month");
    Rates max = ShareKeys.requiredCaps(quota, "max");
    return new Quota(
        amountBytes,
        per,
        quota.get("reset-day", text -> resetDay(per, text), 1),
        quota.get("direction", text -> Keywords.parse(Direction.class, text)),
        max);
  }

  private static int resetDay(Period per, String text) {
    return switch (per) {
      case MONTH -> Values.integer(1, 31).apply(text);
      case WEEK -> ScheduleKeys.day(text).getValue();
      case DAY -> throw new BadInputException("a day's quota resets at midnight; remove this");
    };
  }

  /** Reports name their fields after the 95th, which is the one that the trade bills by. */
  private static int percentile(String text) {
    return switch (Keywords.normal(text)) {
      case "95" -> 95;
      case "none" -> 0;
      default -> throw new BadInputException(Wording.quote(text) + " is neither 95 nor none");
    };
  }
}
