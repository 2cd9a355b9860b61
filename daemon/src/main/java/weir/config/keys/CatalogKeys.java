package weir.config.keys;

import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.config.Section;
import weir.config.Values;
import weir.policy.BadInputException;
import weir.policy.Catalog;
import weir.policy.RateWindow;
import weir.policy.ServicePlan;
import weir.policy.Share;
import weir.policy.Terms;
import weir.policy.Wording;

/**
 * {@code plans} and {@code time-zone}. Any top-level key that a substitution refers to is the
 * operator's own variable and may hold anything. So where one of these is, nothing in it is an
 * error, and it counts only as far as it reads as Weir's key.
 */
public final class CatalogKeys {
  private static final String PLANS = "plans";
  private static final String TIME_ZONE = "time-zone";

  private CatalogKeys() {}

  public static Catalog read(Section top, List<RateWindow> linkSchedule) {
    return new Catalog(plans(top), linkSchedule, timeZone(top));
  }

  /** Whether {@code plans} is there for Weir alone, and so a table's column may refer to it. */
  public static boolean hasOwnPlans(Section top) {
    return top.has(PLANS) && !top.isVariable(PLANS);
  }

  private static Map<String, ServicePlan> plans(Section top) {
    boolean isVariable = top.isVariable(PLANS);
    return isVariable && !top.isObject(PLANS)
        ? Map.of()
        : top.object(PLANS, all -> entries(all, isVariable), Map.of());
  }

  private static Map<String, ServicePlan> entries(Section all, boolean isVariable) {
    Map<String, ServicePlan> plans = new HashMap<>();
    for (String key : all.keys()) {
      String name = Values.tidy(key);
      ServicePlan plan =
          isVariable
              ? all.objectIfValid(key, entry -> plan(entry, name))
              : all.object(key, entry -> plan(entry, name));
      if (plan != null) {
        plans.put(name, plan);
      }
    }
    return Map.copyOf(plans);
  }

  private static ServicePlan plan(Section plan, String name) {
    return new ServicePlan(
        SessionKeys.parent(plan, null),
        TermsKeys.share(plan, Share.DEFAULT),
        TreatmentKeys.read(plan),
        TermsKeys.read(plan, new Terms(name, List.of(), List.of(), 0)));
  }

  private static @Nullable ZoneId timeZone(Section top) {
    if (!top.isVariable(TIME_ZONE)) {
      return top.get(TIME_ZONE, CatalogKeys::zone);
    }
    String text = top.textIfScalar(TIME_ZONE);
    return text != null && ZoneId.getAvailableZoneIds().contains(text) ? ZoneId.of(text) : null;
  }

  private static ZoneId zone(String text) {
    try {
      return ZoneId.of(text.strip());
    } catch (DateTimeException unknown) {
      String hint = Wording.hint(text, ZoneId.getAvailableZoneIds());
      throw new BadInputException(
          Wording.quote(text)
              + " is not a time zone"
              + (hint.isEmpty() ? "; write one such as \"Europe/Prague\" or UTC" : hint));
    }
  }
}
