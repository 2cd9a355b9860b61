package weir.control.change.layers;

import static weir.policy.ShareChange.UNSET;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.control.change.Layer;
import weir.control.change.RateTarget;
import weir.policy.BurstCap;
import weir.policy.Rates;
import weir.policy.Share;
import weir.policy.ShareChange;

/** What schedules, quotas and overrides say of each target, whether or not it exists. */
public final class RateLayers {
  private static final List<Layer> LAYERS = List.of(Layer.values());

  private final List<Map<RateTarget, ShareChange>> entries =
      Stream.<Map<RateTarget, ShareChange>>generate(HashMap::new).limit(LAYERS.size()).toList();
  private final Journal journal;
  private final Consumer<RateTarget> observer;

  /** The observer hears of every step, and of its undoing. */
  RateLayers(Journal journal, Consumer<RateTarget> observer) {
    this.journal = journal;
    this.observer = observer;
  }

  public Map<RateTarget, ShareChange> entries(Layer layer) {
    return entries.get(layer.ordinal());
  }

  public ShareChange get(Layer layer, RateTarget target) {
    return entries(layer).getOrDefault(target, ShareChange.NONE);
  }

  public boolean isEmpty() {
    return entries.stream().allMatch(Map::isEmpty);
  }

  public boolean has(RateTarget target) {
    for (Map<RateTarget, ShareChange> layer : entries) {
      if (layer.containsKey(target)) {
        return true;
      }
    }
    return false;
  }

  public void set(Layer layer, RateTarget target, ShareChange rates) {
    journal.set(entries(layer), target, rates.equals(ShareChange.NONE) ? null : rates);
    observer.accept(target);
    journal.onUndo(() -> observer.accept(target));
  }

  /** The share in force, where all these targets mean the one that has this share written. */
  Share over(Share written, Collection<RateTarget> targets) {
    Share share = written;
    for (Layer layer : LAYERS) {
      for (RateTarget target : targets) {
        ShareChange rates = entries(layer).get(target);
        share = rates == null ? share : lay(layer, rates, share);
      }
    }
    // To slow a session down, the operator need not also take its minimum away.
    Rates min = lower(share.min(), share.max());
    return min.equals(share.min())
        ? share
        : new Share(min, share.max(), share.weight(), share.burst());
  }

  private static Share lay(Layer layer, ShareChange rates, Share below) {
    Share share = rates.applyTo(below);
    return new Share(
        share.min(),
        layer == Layer.QUOTA ? lower(share.max(), below.max()) : share.max(),
        share.weight(),
        layer == Layer.SCHEDULE ? below.burst() : withoutBurstWhereSet(below.burst(), rates.max()));
  }

  private static @Nullable BurstCap withoutBurstWhereSet(@Nullable BurstCap burst, Rates cap) {
    if (burst == null) {
      return null;
    }
    var max =
        new Rates(
            cap.downBps() == UNSET ? burst.max().downBps() : 0,
            cap.upBps() == UNSET ? burst.max().upBps() : 0);
    return max.equals(Rates.ZERO) ? null : new BurstCap(max, burst.length());
  }

  private static Rates lower(Rates one, Rates other) {
    return new Rates(
        Math.min(one.downBps(), other.downBps()), Math.min(one.upBps(), other.upBps()));
  }
}
