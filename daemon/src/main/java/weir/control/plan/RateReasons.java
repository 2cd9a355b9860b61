package weir.control.plan;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.control.change.RateTarget;
import weir.control.override.ShareOverride;
import weir.plan.RateInForce;
import weir.plan.RateInForce.QuotaUse;
import weir.plan.RateInForce.Reason;
import weir.plan.TimeText;
import weir.plan.Timetable;
import weir.policy.Quota;
import weir.policy.RateWindow;
import weir.policy.Terms;

/**
 * Says, at one moment, which of an override, a quota, a schedule and a plan sets a member's rates.
 */
record RateReasons(Quotas quotas, Instant now, ZoneId zone) {
  RateInForce of(RateTarget target, Terms terms, List<ShareOverride> all) {
    LocalDate today = LocalDate.ofInstant(now, zone);
    List<QuotaUse> uses = terms.quotas().stream().map(q -> use(target, q, today)).toList();
    Quota step = Quotas.strictest(quotas.passed(target, today), today);
    // Only an override of a cap sets a quota's aside.
    List<ShareOverride> overrides = all.stream().filter(o -> step == null || isCap(o)).toList();
    if (!overrides.isEmpty()) {
      Instant firstEnd =
          overrides.stream()
              .map(ShareOverride::until)
              .filter(Objects::nonNull)
              .min(Comparator.naturalOrder())
              .orElse(null);
      return new RateInForce(terms.plan(), Reason.OVERRIDE, "an override", iso(firstEnd), uses);
    }
    if (step != null) {
      return new RateInForce(
          terms.plan(), Reason.QUOTA, Quotas.describe(step), reset(step, today), uses);
    }
    var timetable = new Timetable(now, zone);
    RateWindow window = timetable.open(terms.schedule());
    String until = terms.schedule().isEmpty() ? null : iso(timetable.nextChange(terms.schedule()));
    if (window != null) {
      String end = window.to().equals(LocalTime.MIDNIGHT) ? "24:00" : window.to().toString();
      String why = "its schedule from " + window.from() + " to " + end;
      return new RateInForce(terms.plan(), Reason.SCHEDULE, why, until, uses);
    }
    return terms.plan() == null
        ? new RateInForce(null, Reason.WRITTEN, RateInForce.WRITTEN.why(), until, uses)
        : new RateInForce(terms.plan(), Reason.PLAN, "its plan, " + terms.plan(), until, uses);
  }

  private static boolean isCap(ShareOverride override) {
    return override.key() == ShareOverride.Part.MAX_DOWN_BPS
        || override.key() == ShareOverride.Part.MAX_UP_BPS;
  }

  private QuotaUse use(RateTarget target, Quota quota, LocalDate today) {
    return new QuotaUse(
        quota.amountBytes(),
        quota.per().key(),
        quota.direction() == null ? null : quota.direction().key(),
        quotas.usedBytes(target, quota, today),
        reset(quota, today));
  }

  private String reset(Quota quota, LocalDate today) {
    return TimeText.iso(quota.nextStart(today).atStartOfDay(zone).toInstant(), zone);
  }

  private @Nullable String iso(@Nullable Instant time) {
    return time == null ? null : TimeText.iso(time, zone);
  }
}
