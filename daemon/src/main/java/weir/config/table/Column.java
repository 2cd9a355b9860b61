package weir.config.table;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.policy.RateText;

/**
 * What a column of a customer table holds: its key under {@code columns}, and the headings that say
 * so, best first. These lists must not grow, since a heading that was ignored would then change a
 * policy. Further headings belong in {@link HeadingHints}.
 */
public enum Column {
  NAME(
      "name",
      "name session sessionname customer customername subscriber subscribername client clientname"
          + " account accountname user username circuitid customerid subscriberid clientid"
          + " accountid accountnumber id host hostname"),
  LABEL("label", "label displayname circuitname"),
  IP(
      "ip",
      "ip ips ipaddress ipaddresses ipaddr ipv4 ipv6 ipv4address ipv6address ipv4addresses"
          + " ipv6addresses ipv4prefix ipv6prefix ipprefix iprange ipsubnet framedipaddress"
          + " prefix prefixes subnet subnets cidr"),
  /** In billing exports these are as likely a street or a brand, so they count only alone. */
  ADDRESS("", "address addresses network networks"),
  MAC("mac", "mac macs macaddress macaddresses"),
  VLAN("vlan", "vlan vlans vlanid vid"),
  IN_VLAN("in-vlan", ""),
  GROUP("group", "group groupname parent parentgroup parentnode"),
  WEIGHT("weight", "weight"),
  PLAN("plan", ""),
  MAX("rate", ""),
  MAX_DOWN("download", ""),
  MAX_UP("upload", ""),
  MIN("min", ""),
  MIN_DOWN("min-download", ""),
  MIN_UP("min-upload", ""),
  DEVICE_ID("", "deviceid"),
  DEVICE_NAME("", "devicename"),
  PARENT_ID("", "parentnodeid"),
  ANCHOR_ID("", "anchornodeid"),
  SQM("", "sqm");

  private static final int LONGEST_HEADING = 100;
  private static final Pattern WORD_BREAK =
      Pattern.compile("[^\\p{L}\\d/]+|(?<=\\p{Ll}{2})(?=\\p{Lu})|(?<=\\p{Ll}{2})(?=[kmg]b(ps|it))");
  private static final Pattern RATE_WORD =
      Pattern.compile(
          "(?<down>down(?:load|stream|link)?|dl)|(?<up>up(?:load|stream|link)?|ul)"
              + "|(?<min>min(?:imum)?|guaranteed?|committed|cir)"
              + "|max(?:imum)?|cap|limit|ceil(?:ing)?|peak|mir|pir|rate|speed|bandwidth|bw|in");
  private static final Map<String, Column> BY_SYNONYM = new HashMap<>();

  static {
    for (Column column : values()) {
      column.synonyms().forEach(synonym -> BY_SYNONYM.put(synonym, column));
    }
  }

  private final String key;
  private final String synonyms;

  Column(String key, String synonyms) {
    this.key = key;
    this.synonyms = synonyms;
  }

  /**
   * One cell of the header.
   *
   * @param key its letters and digits in lower case, without the unit
   * @param unitBps the unit that it gives to bare numbers, or {@link RateText#NO_UNIT}
   */
  public record Heading(int index, String text, String key, @Nullable Column column, long unitBps) {
    /** Lower is better, among headings of one column. */
    int rank() {
      return column == null ? 0 : column.synonyms().indexOf(key);
    }

    /** Whether the configuration means this heading by the name. */
    boolean isCalled(String name) {
      return text.replaceAll("\\s+", " ").equalsIgnoreCase(name.replaceAll("\\s+", " "));
    }
  }

  static Heading heading(int index, String text) {
    var letters = new StringBuilder();
    long unitBps = RateText.NO_UNIT;
    String shortened = text.substring(0, Math.min(text.length(), LONGEST_HEADING));
    for (String word : WORD_BREAK.split(CellText.plain(shortened).replace("(s)", ""), -1)) {
      if (RateText.unitBps(word) != RateText.NO_UNIT) {
        unitBps = RateText.unitBps(word);
      } else {
        letters.append(word.toLowerCase(Locale.ROOT).replace("/", ""));
      }
    }
    String key = letters.toString().replace("donotduplicate", "");
    Column column = key.isEmpty() ? null : BY_SYNONYM.getOrDefault(key, rateColumn(key));
    return new Heading(index, text, key, column, unitBps);
  }

  /** Empty for a column that the configuration cannot name. */
  String key() {
    return key;
  }

  boolean isSelector() {
    return this == IP || this == MAC || this == VLAN;
  }

  boolean isRate() {
    return compareTo(MAX) >= 0 && compareTo(MIN_UP) <= 0;
  }

  boolean isMin() {
    return this == MIN || this == MIN_DOWN || this == MIN_UP;
  }

  private List<String> synonyms() {
    return List.of(synonyms.split(" ", -1));
  }

  /** The words of a rate's heading come in any order: "min download", "Download Max Mbps". */
  static @Nullable Column rateColumn(String key) {
    boolean isDown = false;
    boolean isUp = false;
    boolean isMin = false;
    Matcher word = RATE_WORD.matcher(key);
    for (int at = 0; at < key.length(); at = word.end()) {
      if (!word.region(at, key.length()).lookingAt()) {
        return null;
      }
      isDown |= word.group("down") != null;
      isUp |= word.group("up") != null;
      isMin |= word.group("min") != null;
    }
    if (isDown == isUp) {
      return key.equals("in") ? null : isMin ? MIN : MAX;
    }
    return isDown ? (isMin ? MIN_DOWN : MAX_DOWN) : (isMin ? MIN_UP : MAX_UP);
  }
}
