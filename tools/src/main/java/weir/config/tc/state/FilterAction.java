package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.util.Set;
import java.util.regex.Pattern;
import weir.config.account.ImportNotes;
import weir.policy.RateText;

/** Reads the words that all classifiers share: where a packet goes, and what is done to it. */
final class FilterAction {
  private static final Set<String> OFFLOAD_FLAGS = Set.of("skip_hw", "skip_sw", "verbose");
  private static final Pattern VERDICT =
      Pattern.compile("drop|shot|reclassify|continue|pipe|pass|ok|goto|jump");

  private FilterAction() {}

  /** Returns false, having read nothing more, if the word is not one of them. */
  static boolean read(String word, CommandWords words, Filter filter, ImportNotes notes) {
    switch (word) {
      case "flowid", "classid" -> filter.classId = TcText.classId(words.next());
      case "police" -> police(words, filter, notes);
      case "action" -> action(words, filter, notes);
      default -> {
        return OFFLOAD_FLAGS.contains(word);
      }
    }
    return true;
  }

  /** A rate, with a note if its unit is the one that is so often written by mistake. */
  static long rateBps(CommandWords words, ImportNotes notes) {
    String rate = words.next();
    long rateBps = TcText.rateBps(rate);
    if (TcText.countsBytes(rate) && !words.isShown()) {
      notes.add(
          words.origin(),
          rate
              + " counts bytes, so tc has been enforcing "
              + RateText.format(rateBps)
              + ", and that is what was imported. If bits were meant, divide by 8");
    }
    return rateBps;
  }

  private static void police(CommandWords words, Filter filter, ImportNotes notes) {
    long rateBps = 0;
    String excess = "";
    while (isInAction(words)) {
      String word = words.next();
      if (word.equals("rate")) {
        rateBps = rateBps(words, notes);
      } else if (excess.isEmpty() && VERDICT.matcher(word).lookingAt()) {
        excess = word;
      }
    }
    // With no verdict the excess is classified again, which finds this policer until it is dropped.
    if (rateBps > 0 && excess.matches("(drop|shot|reclassify).*|")) {
      filter.policeBps = rateBps;
    } else {
      notes.leftOut(words.origin(), "a policer that does not drop above a rate has no equivalent");
    }
  }

  private static void action(CommandWords words, Filter filter, ImportNotes notes) {
    String kind = words.next();
    if (kind.equals("police")) {
      police(words, filter, notes);
      return;
    }
    boolean redirects = false;
    while (isInAction(words)) {
      String word = words.next();
      redirects |= kind.equals("mirred") && word.equals("redirect");
      if (redirects && word.equals("dev")) {
        filter.redirectDevice = words.next();
      }
    }
    // These only bring a connection's mark along to the ifb device.
    if (!redirects && !kind.matches("connmark|ctinfo")) {
      notes.leftOut(words.origin(), "the action " + quote(kind) + " has no equivalent");
    }
  }

  private static boolean isInAction(CommandWords words) {
    return words.hasNext()
        && !Set.of("flowid", "classid", "action", "match").contains(words.peek());
  }
}
