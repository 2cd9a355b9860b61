package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.policy.Origin;

/**
 * One HTB class.
 *
 * @param parent a class id; one with no minor makes a top-level class
 * @param quantumBytes 0 if it follows from the rate
 */
public record HtbClass(
    int id, int parent, long rateBps, long ceilBps, int quantumBytes, int priority, Origin origin) {

  /** tc's own bursts come to about one frame, or a millisecond on old kernels. */
  private static final int USUAL_BURST_BYTES = 1_700;

  private static final Pattern SMALL_SIZE = Pattern.compile("(\\d{1,4})b?(?:/\\d+)?");

  static HtbClass read(int id, int parent, CommandWords words, ImportNotes notes) {
    long rateBps = 0;
    long ceilBps = 0;
    int quantumBytes = 0;
    int priority = 0;
    while (words.hasNext()) {
      boolean isRate = words.take("rate");
      if (isRate || words.take("ceil")) {
        long bps = FilterAction.rateBps(words, notes);
        rateBps = isRate ? bps : rateBps;
        ceilBps = isRate ? ceilBps : bps;
        continue;
      }
      String option =
          words.nextOf("prio", "mtu", "mpu", "overhead", "linklayer", "quantum", "burst", "cburst");
      switch (option) {
        case "prio" ->
            priority = (int) Math.min(7, TcText.decimal(words.next(), MaskedField.most(4)));
        case "quantum" -> quantumBytes = (int) TcText.decimal(words.next(), Integer.MAX_VALUE);
        case "burst", "buffer", "maxburst", "cburst", "cbuffer", "cmaxburst" ->
            noteBurst(words.next(), words, notes);
        case "overhead", "mpu", "linklayer" -> noteOverhead(option, words.next(), words, notes);
        case "mtu" -> words.next();
        default -> throw new UnreadableException("an HTB class has no option " + quote(option));
      }
    }
    if (rateBps == 0) {
      throw new UnreadableException("class " + TcText.name(id) + " needs a rate of at least 8bit");
    }
    return new HtbClass(
        id,
        parent,
        rateBps,
        ceilBps > 0 ? ceilBps : rateBps,
        quantumBytes,
        priority,
        words.origin());
  }

  HtbClass withParent(int newParent) {
    return new HtbClass(id, newParent, rateBps, ceilBps, quantumBytes, priority, origin);
  }

  public boolean isTopLevel() {
    return parent == TcText.qdiscOf(parent);
  }

  /** A top-level class has nobody to borrow from, so its rate is its cap too. */
  public long capBps() {
    return isTopLevel() ? Math.min(rateBps, ceilBps) : ceilBps;
  }

  private static void noteBurst(String size, CommandWords words, ImportNotes notes) {
    Matcher bytes = SMALL_SIZE.matcher(size);
    if (!bytes.matches() || Integer.parseInt(bytes.group(1)) > USUAL_BURST_BYTES) {
      notes.approximated(
          words.origin(), "burst and cburst have no equivalent: Weir paces a cap evenly");
    }
  }

  private static void noteOverhead(
      String option, String value, CommandWords words, ImportNotes notes) {
    if (!value.matches("0b?|ethernet")) {
      notes.leftOut(
          words.origin(),
          quote(option + " " + value)
              + " is not carried over: Weir has one link.overhead for all frames");
    }
  }
}
