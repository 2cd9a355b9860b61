package weir.config.keys;

import java.util.Set;
import java.util.function.Function;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.Limits;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Share;

/** {@code min}, {@code max} and {@code weight}, and the two forms of every rate. */
public final class ShareKeys {
  public static final Function<String, Integer> WEIGHT = Values.integer(1, Limits.MAX_WEIGHT);

  private static final Set<String> NO_MIN = Set.of("none", "0", "0bit", "0kbit", "0mbit", "0gbit");
  private static final Set<String> NO_CAP = Set.of("none", "unlimited");

  private ShareKeys() {}

  static Share read(Section section) {
    var share =
        new Share(
            rates(section, "min", NO_MIN, 0),
            rates(section, "max", NO_CAP, Rates.UNLIMITED_BPS),
            section.get("weight", WEIGHT, 1));
    return share.equals(Share.DEFAULT) ? Share.DEFAULT : share;
  }

  /** A cap that must be there, for one direction at least. */
  static Rates requiredCaps(Section section, String key) {
    if (!section.has(key)) {
      section.refuseMissing(key, key + " = 100mbit");
    }
    return rates(section, key, NO_CAP, Rates.UNLIMITED_BPS);
  }

  public static Rates requiredRates(Section section, String key) {
    if (!section.isObject(key)) {
      return Rates.both(requiredRate(section, key));
    }
    return section.object(
        key, each -> new Rates(requiredRate(each, "down"), requiredRate(each, "up")), Rates.ZERO);
  }

  private static long requiredRate(Section section, String key) {
    return section.require(key, RateText::parse, Limits.MAX_RATE_BPS, "100mbit");
  }

  private static Rates rates(
      Section section, String key, Set<String> wordsForUnset, long unsetBps) {
    Function<String, Long> parser =
        text -> wordsForUnset.contains(Keywords.normal(text)) ? unsetBps : RateText.parse(text);
    if (!section.isObject(key)) {
      return Rates.both(section.get(key, parser, unsetBps));
    }
    return section.object(
        key,
        each -> new Rates(each.get("down", parser, unsetBps), each.get("up", parser, unsetBps)),
        Rates.both(unsetBps));
  }
}
