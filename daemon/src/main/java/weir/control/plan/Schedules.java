package weir.control.plan;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.change.Layer;
import weir.control.change.LivePolicy;
import weir.control.change.RateTarget;
import weir.plan.Timetable;
import weir.policy.Outline;
import weir.policy.RateWindow;
import weir.policy.ShareChange;
import weir.policy.Wording;

/** Keeps the open windows' rates in force. All who have the same schedule are looked at as one. */
final class Schedules {
  private static final Logger LOG = LoggerFactory.getLogger(Schedules.class);

  private final LivePolicy live;
  private final RateLayer layer;
  private final Map<List<RateWindow>, Followers> followers = new HashMap<>();
  private final Map<RateTarget, List<RateWindow>> schedules = new HashMap<>();

  private static final class Followers {
    final Set<RateTarget> targets = new HashSet<>();
    ShareChange rates;

    Followers(ShareChange rates) {
      this.rates = rates;
    }
  }

  Schedules(LivePolicy live) {
    this.live = live;
    layer = new RateLayer(live, Layer.SCHEDULE);
  }

  /** Takes every schedule anew from the policy. */
  void refreshAll(List<RateWindow> ofLink, Timetable now) {
    Outline outline = live.plan().outline();
    for (RateTarget target : List.copyOf(schedules.keySet())) {
      if (!(target instanceof RateTarget.WholeLink)
          && TargetTerms.of(outline, target).schedule().isEmpty()) {
        follow(target, List.of(), now);
      }
    }
    follow(new RateTarget.WholeLink(), ofLink, now);
    for (int node : outline.groupNodes()) {
      refresh(outline.name(node), now);
    }
    for (int node : outline.sessionNodes()) {
      if (outline.session(node).perHost() != null
          || !outline.session(node).terms().schedule().isEmpty()) {
        refresh(outline.name(node), now);
      }
    }
  }

  /** For one member that was made, changed or removed. */
  void refresh(String name, Timetable now) {
    for (RateTarget target : List.of(new RateTarget.Member(name), new RateTarget.HostsOf(name))) {
      follow(target, TargetTerms.of(live.plan().outline(), target).schedule(), now);
    }
  }

  void enforce(Timetable now) {
    int changed = 0;
    for (Map.Entry<List<RateWindow>, Followers> entry : followers.entrySet()) {
      Followers same = entry.getValue();
      ShareChange rates = now.change(entry.getKey());
      if (!rates.equals(same.rates)) {
        same.rates = rates;
        same.targets.forEach(target -> layer.ask(target, rates));
        changed += same.targets.size();
      }
    }
    layer.send();
    if (changed > 0) {
      LOG.info("a schedule changed the rates of {}", Wording.count(changed, "member"));
    }
  }

  private void follow(RateTarget target, List<RateWindow> schedule, Timetable now) {
    List<RateWindow> former = schedules.getOrDefault(target, List.of());
    if (!former.equals(schedule)) {
      schedules.remove(target);
      followers.computeIfPresent(
          former,
          (key, same) -> same.targets.remove(target) && same.targets.isEmpty() ? null : same);
      ShareChange rates = ShareChange.NONE;
      if (!schedule.isEmpty()) {
        Followers same = followers.computeIfAbsent(schedule, key -> new Followers(now.change(key)));
        same.targets.add(target);
        schedules.put(target, schedule);
        rates = same.rates;
      }
      if (layer.ask(target, rates)) {
        return;
      }
    }
    layer.askAgainIfDropped(target);
  }
}
