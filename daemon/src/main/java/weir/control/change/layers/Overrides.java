package weir.control.change.layers;

import static weir.control.change.RefusedChangeException.Reason.INVALID;
import static weir.control.change.RefusedChangeException.Reason.UNKNOWN_NAME;
import static weir.policy.ShareChange.UNSET;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.control.change.Layer;
import weir.control.change.RateTarget;
import weir.control.change.RefusedChangeException;
import weir.control.override.ShareOverride;
import weir.control.override.ShareOverride.Part;
import weir.policy.AddressText;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.ShareChange;

/** The operator's overrides, value by value. It fills {@link Layer#OVERRIDE} from them. */
public final class Overrides {
  static final int MAX_TARGETS = 10_000;

  private final Journal journal;
  private final RateLayers rates;
  private final Targets targets;
  private final Map<String, List<ShareOverride>> byTarget = new LinkedHashMap<>();

  /** The targets whose overrides would make the policy invalid, and why. */
  private final Map<String, String> heldBack = new HashMap<>();

  /** Null after a change. A change is stored and then published, and each needs this list. */
  private @Nullable List<ShareOverride> listed;

  Overrides(Journal journal, RateLayers rates, Targets targets) {
    this.journal = journal;
    this.rates = rates;
    this.targets = targets;
  }

  public static RateTarget target(String text) {
    return text.equals(ShareOverride.LINK)
        ? new RateTarget.WholeLink()
        : new RateTarget.Member(text);
  }

  public Map<String, List<ShareOverride>> byTarget() {
    return byTarget;
  }

  public List<ShareOverride> all() {
    if (listed == null) {
      List<ShareOverride> all = new ArrayList<>(byTarget.size());
      for (List<ShareOverride> ofTarget : byTarget.values()) {
        for (int i = 0; i < ofTarget.size(); i++) {
          all.add(ofTarget.get(i));
        }
      }
      listed = Collections.unmodifiableList(all);
    }
    return listed;
  }

  public Map<String, String> heldBack() {
    return heldBack;
  }

  /** Returns the override as it is kept, under its target's one spelling. */
  public ShareOverride set(ShareOverride asked) {
    boolean isLink = asked.target().equals(ShareOverride.LINK);
    boolean isCap = asked.key() == Part.MAX_DOWN_BPS || asked.key() == Part.MAX_UP_BPS;
    if (isLink && (!isCap || asked.value() == null)) {
      throw new RefusedChangeException(INVALID, "the link takes a rate, and nothing else");
    }
    ShareOverride override = isLink ? asked : asked.withTarget(targets.canonical(asked.target()));
    restore(override, null);
    if (byTarget.size() > MAX_TARGETS) {
      throw new RefusedChangeException(
          INVALID,
          "at most " + MAX_TARGETS + " names and addresses have overrides; unset some first");
    }
    return override;
  }

  /** Takes an override that was accepted earlier, whether or not its target exists now. */
  public void restore(ShareOverride override, @Nullable String whyHeldBack) {
    List<ShareOverride> values = new ArrayList<>(of(override.target()));
    values.removeIf(older -> older.key() == override.key());
    values.add(override);
    write(override.target(), List.copyOf(values), whyHeldBack);
  }

  /** Returns those that it ended. */
  List<ShareOverride> unset(String text) {
    List<ShareOverride> ended = find(text);
    ended.forEach(override -> write(override.target(), List.of(), null));
    return ended;
  }

  /** A target's overrides, however it is spelt. Throws if it has none. */
  public List<ShareOverride> find(String text) {
    Set<String> spellings = new LinkedHashSet<>(Set.of(text));
    Selector address = Targets.asAddress(text);
    if (address instanceof Selector.Ip ip) {
      spellings.add(ip.prefix().toString());
    } else if (address instanceof Selector.Mac mac) {
      spellings.add(AddressText.formatMac(mac.address()));
    }
    if (spellings.stream().noneMatch(byTarget::containsKey) && !text.equals(ShareOverride.LINK)) {
      spellings.add(targets.canonical(text));
    }
    List<ShareOverride> found = spellings.stream().flatMap(s -> of(s).stream()).toList();
    if (found.isEmpty()) {
      throw new RefusedChangeException(
          UNKNOWN_NAME,
          (text.equals(ShareOverride.LINK) ? "the link" : "\"" + text + "\"")
              + " has no override; weir status lists them");
    }
    return found;
  }

  /** Returns those that it ended. */
  public List<ShareOverride> expire(Instant now) {
    List<ShareOverride> ended = new ArrayList<>();
    byTarget
        .values()
        .forEach(all -> all.stream().filter(o -> o.hasExpired(now)).forEach(ended::add));
    for (ShareOverride override : ended) {
      String text = override.target();
      write(text, of(text).stream().filter(o -> !o.hasExpired(now)).toList(), heldBack.get(text));
    }
    return ended;
  }

  private List<ShareOverride> of(String text) {
    return byTarget.getOrDefault(text, List.of());
  }

  private void write(String text, List<ShareOverride> values, @Nullable String whyHeldBack) {
    listed = null;
    journal.onUndo(() -> listed = null);
    journal.set(byTarget, text, values.isEmpty() ? null : values);
    journal.set(heldBack, text, values.isEmpty() ? null : whyHeldBack);
    rates.set(Layer.OVERRIDE, target(text), whyHeldBack == null ? sum(values) : ShareChange.NONE);
  }

  private static ShareChange sum(List<ShareOverride> values) {
    return new ShareChange(
        new Rates(value(values, Part.MIN_DOWN_BPS, 0), value(values, Part.MIN_UP_BPS, 0)),
        new Rates(
            value(values, Part.MAX_DOWN_BPS, Rates.UNLIMITED_BPS),
            value(values, Part.MAX_UP_BPS, Rates.UNLIMITED_BPS)),
        (int) value(values, Part.WEIGHT, 1));
  }

  private static long value(List<ShareOverride> values, Part key, long none) {
    for (ShareOverride override : values) {
      if (override.key() == key) {
        return override.value() == null ? none : override.value();
      }
    }
    return UNSET;
  }
}
