package weir.config;

import java.time.DayOfWeek;
import java.time.LocalTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.policy.BurstCap;
import weir.policy.DurationText;
import weir.policy.Quota;
import weir.policy.RateWindow;
import weir.policy.Rates;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Terms;
import weir.policy.VolumeText;

/** Writes a member's rates, and how they move. One on a plan gets the plan's keys as its own. */
final class TermsWriter {
  private static final int REMEMBERED = 10_000;

  /** Most of a large policy's members have one of a few. */
  private final Map<Share, ObjectText> shares = new HashMap<>();

  ObjectText add(ObjectText member, Share share, Terms terms) {
    if (shares.size() == REMEMBERED) {
      shares.clear();
    }
    return member
        .addAll(shares.computeIfAbsent(share, TermsWriter::share))
        .add("quota", terms.quotas(), TermsWriter::quota)
        .add("schedule", terms.schedule(), TermsWriter::window)
        .add("percentile", terms.percentile(), 0);
  }

  private static ObjectText share(Share share) {
    ObjectText member =
        new ObjectText()
            .add("min", share.min(), Rates.ZERO)
            .add("max", share.max(), Rates.UNLIMITED)
            .add("weight", share.weight(), 1);
    BurstCap burst = share.burst();
    if (burst != null) {
      var keys = new ObjectText().add("max", burst.max(), Rates.ZERO);
      member.add("burst", keys.add("for", DurationText.exact(burst.length())).toString());
    }
    return member;
  }

  private static String quota(Quota quota) {
    return new ObjectText()
        .add("amount", VolumeText.exact(quota.amountBytes()))
        .add("per", Keywords.of(quota.per()))
        .add("reset-day", Math.max(1, quota.resetDay()), 1)
        .add("direction", quota.direction() == null ? null : quota.direction().key())
        .add("max", quota.max(), Rates.UNLIMITED)
        .toString();
  }

  private static String window(RateWindow window) {
    boolean isDaily = window.days().equals(RateWindow.EVERY_DAY);
    List<DayOfWeek> days = isDaily ? List.of() : window.days().stream().sorted().toList();
    LocalTime to = window.to();
    return new ObjectText()
        .add("days", days, day -> Keywords.of(day).substring(0, 3))
        .add("from", "\"" + window.from() + "\"")
        .add("to", to.equals(LocalTime.MIDNIGHT) ? "\"24:00\"" : "\"" + to + "\"")
        .add("min", window.change().min(), ShareChange.NO_RATES)
        .add("max", window.change().max(), ShareChange.NO_RATES)
        .add("weight", window.change().weight(), ShareChange.UNSET)
        .toString();
  }
}
