package weir.config.keys;

import java.util.Set;
import java.util.function.Function;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.Limits;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.ShareChange;

/** {@code min}, {@code max} and {@code weight}, and the two forms of every rate. */
public final class ShareKeys {
  public static final Function<String, Integer> WEIGHT = Values.integer(1, Limits.MAX_WEIGHT);

  private static final Set<String> NO_MIN = Set.of("none", "0", "0bit", "0kbit", "0mbit", "0gbit");
  private static final Set<String> NO_CAP = Set.of("none", "unlimited");

  private ShareKeys() {}

  /** What the section sets of {@code min}, {@code max} and {@code weight}. */
  public static ShareChange change(Section section) {
    return new ShareChange(
        rates(section, "min", NO_MIN, 0),
        caps(section, "max"),
        section.get("weight", WEIGHT, ShareChange.UNSET));
  }

  /** A direction that is left out is {@link ShareChange#UNSET}. */
  static Rates caps(Section section, String key) {
    return rates(section, key, NO_CAP, Rates.UNLIMITED_BPS);
  }

  /** The same for rates that cannot be "none". */
  static Rates finiteRates(Section section, String key) {
    return rates(section, key, Set.of(), 0);
  }

  /** A cap that must be there, for one direction at least. */
  static Rates requiredCaps(Section section, String key) {
    requireOneDirection(section, key);
    return ShareChange.over(caps(section, key), Rates.UNLIMITED);
  }

  static void requireOneDirection(Section section, String key) {
    if (!section.has(key)) {
      section.refuseMissing(key, key + " = 100mbit");
    }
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

  private static Rates rates(Section section, String key, Set<String> wordsForNone, long noneBps) {
    Function<String, Long> parser =
        text -> wordsForNone.contains(Keywords.normal(text)) ? noneBps : RateText.parse(text);
    long unset = ShareChange.UNSET;
    if (!section.isObject(key)) {
      return Rates.both(section.get(key, parser, unset));
    }
    return section.object(
        key,
        each -> new Rates(each.get("down", parser, unset), each.get("up", parser, unset)),
        ShareChange.NO_RATES);
  }
}
