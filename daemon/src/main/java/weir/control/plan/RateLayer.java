package weir.control.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import weir.control.change.Layer;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.change.RateTarget;
import weir.policy.ShareChange;

/** What one layer has asked of the live policy, so that it sends only the differences. */
final class RateLayer {
  private final LivePolicy live;
  private final Layer layer;
  private final Map<RateTarget, ShareChange> asked = new ConcurrentHashMap<>();
  private final List<PolicyChange> unsent = new ArrayList<>();

  RateLayer(LivePolicy live, Layer layer) {
    this.live = live;
    this.layer = layer;
  }

  /** Any thread may ask. */
  ShareChange of(RateTarget target) {
    return asked.getOrDefault(target, ShareChange.NONE);
  }

  Set<RateTarget> targets() {
    return Set.copyOf(asked.keySet());
  }

  /** Returns whether that is new. */
  boolean ask(RateTarget target, ShareChange rates) {
    if (rates.equals(of(target))) {
      return false;
    }
    asked.compute(target, (same, former) -> rates.equals(ShareChange.NONE) ? null : rates);
    unsent.add(new PolicyChange.SetRates(layer, target, rates));
    return true;
  }

  /** The live policy drops a member's rates when it is removed, even if it is then made again. */
  void askAgainIfDropped(RateTarget target) {
    if (asked.containsKey(target) && !of(target).equals(live.rates(layer, target))) {
      unsent.add(new PolicyChange.SetRates(layer, target, of(target)));
    }
  }

  /** If it throws, the changes are sent again with the next. */
  void send() {
    if (!unsent.isEmpty()) {
      live.applyWhatFits(List.copyOf(unsent));
      unsent.clear();
    }
  }
}
