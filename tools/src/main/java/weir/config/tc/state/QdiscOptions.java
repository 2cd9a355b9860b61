package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.keys.OverheadText;
import weir.policy.BadInputException;
import weir.policy.Link.Overhead;
import weir.policy.Link.Overhead.Framing;
import weir.policy.Treatment.Tiers;

/** What the options of TBF, netem, CAKE and prio, and any qdisc's size table, mean to a policy. */
public final class QdiscOptions {
  private static final int ETHERNET_HEADER_BYTES = 14;
  private static final Pattern TIME =
      Pattern.compile("(\\d{1,10}(?:\\.\\d{0,6})?)(|[mu]?s)(?:ecs?)?");
  private static final Map<String, String> ROUND_TRIPS =
      Map.of(
          "datacentre", "100us",
          "lan", "1ms",
          "metro", "10ms",
          "regional", "30ms",
          "internet", "100ms",
          "oceanic", "300ms",
          "satellite", "1s",
          "interplanetary", "3600s");

  /** Zero if the qdisc does not shape. */
  public long rateBps;

  public Tiers tiers = Tiers.NONE;

  /** Zero unless it is given. */
  public Duration rtt = Duration.ZERO;

  /** CAKE's word for what it is fair to; empty for another qdisc. */
  public String flowMode = "";

  /** Of prio, the band for traffic that no filter or TOS picks. They count from 0. */
  public int usualBand = 1;

  public boolean looksBehindNat;
  public boolean isForIngress;

  private @Nullable Integer overheadBytes;
  private int leastBytes;
  private Framing framing = Framing.NONE;

  public Overhead overhead() {
    if (overheadBytes == null && leastBytes == 0 && framing == Framing.NONE) {
      return Overhead.NONE;
    }
    int bytes = overheadBytes == null ? ETHERNET_HEADER_BYTES : overheadBytes;
    return Overhead.ofIpPacket(Math.max(-64, Math.min(bytes, 256)), leastBytes, framing);
  }

  public boolean isFairToHosts() {
    return flowMode.contains("host") || flowMode.equals("triple-isolate");
  }

  /** Reads {@code stab}, whose overhead is added to a frame that has its Ethernet header. */
  void readSizeTable(CommandWords words) {
    while (words.peek().matches("mtu|mpu|tsize|overhead|linklayer")) {
      readFraming(words.next(), words.next());
    }
  }

  /** Reads the words after the kind. As in the kernel, they add to those of an earlier command. */
  void read(String kind, CommandWords words, ImportNotes notes) {
    if (kind.equals("cake") && flowMode.isEmpty()) {
      flowMode = "triple-isolate";
      tiers = Tiers.DIFFSERV3;
    }
    while (words.hasNext() && kind.matches("cake|tbf|netem|prio")) {
      String word = words.next();
      if (kind.equals("cake")) {
        readCake(word, words, notes);
      } else if (word.equals("priomap")) {
        usualBand = (int) TcText.decimal(words.next(), 15);
      } else if (word.equals("rate")) {
        rateBps = FilterAction.rateBps(words, notes);
      } else if (word.matches("mpu|overhead|linklayer")) {
        readFraming(word, words.next());
      } else if (word.matches("delay|loss|duplicate|corrupt|reorder") && kind.equals("netem")) {
        notes.leftOut(words.origin(), "netem's delay, loss and the like have no equivalent");
      }
    }
    if (kind.equals("tbf") && rateBps == 0) {
      throw new UnreadableException("tbf needs a rate. Is the file cut off?");
    }
  }

  private void readFraming(String option, String value) {
    switch (option) {
      case "overhead" -> overheadBytes = ETHERNET_HEADER_BYTES + bytes(value);
      case "mpu" -> leastBytes = Math.max(0, bytes(value));
      case "linklayer" -> framing = value.matches("atm|adsl") ? Framing.ATM : Framing.NONE;
      default -> {}
    }
    if (Integer.valueOf(ETHERNET_HEADER_BYTES).equals(overheadBytes)) {
      overheadBytes = null;
    }
  }

  private void readCake(String word, CommandWords words, ImportNotes notes) {
    switch (word) {
      case "bandwidth" ->
          rateBps = words.take("unlimited") ? 0 : FilterAction.rateBps(words, notes);
      case "unlimited" -> rateBps = 0;
      case "besteffort" -> tiers = Tiers.NONE;
      case "diffserv3" -> tiers = Tiers.DIFFSERV3;
      case "diffserv4", "diffserv" -> tiers = Tiers.DIFFSERV4;
      case "diffserv8", "precedence" -> {
        tiers = Tiers.DIFFSERV4;
        notes.approximated(
            words.origin(), "CAKE's " + word + " became the four tiers of diffserv4");
      }
      case "flowblind",
          "flows",
          "srchost",
          "dsthost",
          "hosts",
          "dual-srchost",
          "dual-dsthost",
          "triple-isolate" ->
          flowMode = word;
      case "nat", "nonat" -> looksBehindNat = word.equals("nat");
      case "ingress", "egress" -> isForIngress = word.equals("ingress");
      case "rtt" -> rtt = time(words.next());
      case "overhead" -> overheadBytes = bytes(words.next());
      case "mpu" -> leastBytes = Math.max(0, bytes(words.next()));
      case "ether-vlan" -> overheadBytes = (overheadBytes == null ? 0 : overheadBytes) + 4;
      case "atm" -> framing = Framing.ATM;
      case "ptm" -> framing = Framing.PTM;
      case "noatm" -> framing = Framing.NONE;
      case "raw" -> {
        overheadBytes = null;
        if (words.isShown() && words.take("overhead")) {
          words.next(); // A listing says "raw overhead 0".
        }
      }
      case "wash", "ack-filter", "ack-filter-aggressive", "autorate-ingress" ->
          notes.leftOut(words.origin(), "CAKE's " + word + " has no equivalent");
      case "memlimit", "fwmark" -> words.next();
      case "nowash", "no-ack-filter", "split-gso", "no-split-gso", "via-ethernet" -> {}
      default -> readCakeKeyword(word, words, notes);
    }
  }

  private void readCakeKeyword(String word, CommandWords words, ImportNotes notes) {
    if (ROUND_TRIPS.containsKey(word)) {
      rtt = time(ROUND_TRIPS.get(word));
      return;
    }
    try {
      Overhead line = OverheadText.parse("overhead 0 " + word);
      overheadBytes = line.ipOverheadBytes();
      leastBytes = Math.max(leastBytes, line.leastBytes());
      framing = line.framing();
    } catch (BadInputException notALineType) {
      if (!words.isShown()) {
        throw new UnreadableException("cake has no option " + quote(word));
      }
      notes.leftOut(words.origin(), "CAKE's " + quote(word) + " is not known");
    }
  }

  private static int bytes(String text) {
    int size = (int) TcText.decimal(text.replaceAll("^-|b$", ""), 256);
    return text.startsWith("-") ? -size : size;
  }

  /** A bare number is microseconds. */
  private static Duration time(String text) {
    Matcher time = TIME.matcher(text);
    if (!time.matches()) {
      throw new UnreadableException(quote(text) + " is not a time. Write it like 100ms");
    }
    int digits = time.group(2).equals("s") ? 6 : time.group(2).equals("ms") ? 3 : 0;
    long micros = new BigDecimal(time.group(1)).movePointRight(digits).longValue();
    return Duration.ofNanos(1_000 * Math.max(100, Math.min(micros, 3_600_000_000L)));
  }
}
