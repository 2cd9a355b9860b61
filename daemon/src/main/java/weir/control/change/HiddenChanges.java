package weir.control.change;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.control.change.layers.Layers;
import weir.control.change.layers.Targets;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.policy.Group;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Wording;

/** Finds the values that a reload changed and an override keeps out of force. */
final class HiddenChanges {
  private HiddenChanges() {}

  static List<String> between(Layers before, Layers after) {
    List<String> warnings = new ArrayList<>();
    for (Map.Entry<String, List<ShareOverride>> each : after.overrides().byTarget().entrySet()) {
      String target = each.getKey();
      Share was = written(before, target);
      Share is = written(after, target);
      if (was == null || is == null || after.overrides().heldBack().containsKey(target)) {
        continue;
      }
      List<ShareOverride> hiding =
          each.getValue().stream().filter(o -> value(was, o) != value(is, o)).toList();
      if (!hiding.isEmpty()) {
        boolean isLink = target.equals(ShareOverride.LINK);
        warnings.add(
            "an override hides the change to %s, which keeps %s until weir unset %s"
                .formatted(
                    isLink ? "link.rate" : Wording.quote(target),
                    OverrideText.values(hiding),
                    isLink ? "--link" : target));
      }
    }
    return warnings;
  }

  private static @Nullable Share written(Layers layers, String target) {
    if (target.equals(ShareOverride.LINK)) {
      return new Share(Rates.ZERO, layers.written().files().link().rate(), 1);
    }
    List<Targets.Place> places = layers.placements().of(new RateTarget.Member(target));
    Targets.Place place = places.isEmpty() ? Targets.Place.whole(target) : places.get(0);
    Group group = layers.written().members().group(place.owner());
    Session session = layers.written().members().session(place.owner());
    if (session == null) {
      return group == null ? null : group.share();
    }
    if (place.host() == null) {
      return session.share();
    }
    // A host of a plain session stays under that session's cap, so nothing is hidden.
    return session.perHost() == null ? null : session.perHost().share();
  }

  private static long value(Share share, ShareOverride override) {
    return switch (override.key()) {
      case MAX_DOWN_BPS -> share.max().downBps();
      case MAX_UP_BPS -> share.max().upBps();
      case MIN_DOWN_BPS -> share.min().downBps();
      case MIN_UP_BPS -> share.min().upBps();
      case WEIGHT -> share.weight();
    };
  }
}
