package weir.config.tc.show;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.UnreadableException;
import weir.policy.Origin;

/**
 * One qdisc, class or filter of tc's output, rewritten as the command that would make it.
 *
 * @param device empty if the output does not name it
 * @param id what no other entry of the same interface can have; empty if there is no such thing
 * @param words what follows {@code add dev NAME}; empty for a heading that makes nothing
 * @param hasBarePrio the mark of the versions that also print HTB's default in decimal
 */
record ShownEntry(
    String object,
    String device,
    String id,
    List<String> words,
    boolean hasBarePrio,
    Origin origin) {
  private static final Pattern KEY =
      Pattern.compile("match (\\p{XDigit}+)/(\\p{XDigit}+) at (\\S+)");
  private static final Pattern REDIRECT = Pattern.compile("Redirect to device (\\S+)\\)");
  private static final Pattern POLICE = Pattern.compile("police (?=(?:0x)?\\d).*?\\b(rate \\S+)");
  private static final Pattern EXCESS = Pattern.compile("police .*?action (\\S+)");
  private static final Pattern ACTION = Pattern.compile("action order \\d+: (\\w+)");

  /** Reads an entry's first line and the lines below it, each with single spaces. */
  static ShownEntry ofText(String first, List<String> details, Origin origin) {
    List<String> line = List.of(first.replace(" prio rate ", " rate ").split(" ", -1));
    if (line.size() < (first.startsWith("qdisc") ? 3 : 4)) {
      throw new UnreadableException("this line ends too early. Is the file cut off?");
    }
    List<String> words = new ArrayList<>();
    String object = line.get(0);
    String id = "";
    if (object.equals("filter")) {
      filter(line, details, words);
    } else {
      String kind = line.get(1);
      boolean isClass = object.equals("class");
      boolean isRoot = !line.contains("parent") && !kind.equals("ingress");
      words.addAll(isRoot ? List.of("root") : List.of());
      copy(line, words, "parent");
      details.stream()
          .filter(detail -> !isClass && detail.matches("(linklayer|overhead) .*"))
          .forEach(sizeTable -> words.addAll(split("stab " + sizeTable)));
      words.addAll(List.of(isClass ? "classid" : "handle", line.get(2), kind));
      id = isClass ? (kind.equals("htb") ? line.get(2) : "") : isRoot ? "root" : "";
      if (kind.equals("htb")) {
        htb(isClass, line, words);
      } else if (isClass) {
        words.clear(); // The buckets of a leaf qdisc, or the queues of the interface.
      } else {
        words.addAll(options(line));
      }
    }
    int dev = line.indexOf("dev");
    String device = dev < 0 || dev + 1 == line.size() ? "" : line.get(dev + 1);
    return new ShownEntry(object, device, id, words, first.contains(" prio rate "), origin);
  }

  /** What follows a qdisc's place, which tc prints much as it reads it. */
  private static List<String> options(List<String> line) {
    int at = 3;
    while (at < line.size() && line.get(at).matches("dev|parent|refcnt|root|offloaded")) {
      at += line.get(at).matches("root|offloaded") ? 1 : 2;
    }
    return line.subList(Math.min(at, line.size()), line.size());
  }

  private static void htb(boolean isClass, List<String> line, List<String> words) {
    if (!line.contains(isClass ? "burst" : "default")) {
      throw new UnreadableException("this line ends too early. Is the file cut off?");
    }
    if (isClass) {
      copy(line, words, "prio", "quantum", "rate", "ceil", "burst", "cburst");
      copy(line, words, "overhead", "mpu", "linklayer");
    } else {
      copy(line, words, "r2q", "default");
    }
  }

  private static void filter(List<String> line, List<String> details, List<String> words) {
    int pref = line.indexOf("pref");
    if (pref < 0 || pref + 2 >= line.size()) {
      throw new UnreadableException(
          "this filter has no pref and kind. Show all filters, or is the file cut off?");
    }
    String kind = line.get(pref + 2);
    String handleKey = kind.equals("u32") ? "fh" : "handle";
    int handle = line.indexOf(handleKey);
    if (handle < 0 || handle + 1 == line.size()) {
      return;
    }
    words.addAll(line.subList(1, pref).contains("ingress") ? List.of("ingress") : List.of());
    copy(line, words, "parent", "protocol", "pref", "chain");
    words.addAll(List.of("handle", line.get(handle + 1), kind));
    if (kind.equals("u32") && !line.contains("divisor")) {
      words.addAll(List.of("ht", line.get(handle + 1)));
    }
    copy(line, words, "divisor", "link");
    for (int i = 0; i + 1 < line.size(); i++) {
      if (line.get(i).matches("\\*?flowid|classid") && line.get(i + 1).contains(":")) {
        words.addAll(List.of("classid", line.get(i + 1)));
      }
    }
    boolean isInActions = false;
    List<String> actions = new ArrayList<>();
    action(String.join(" ", line), actions);
    for (String detail : details) {
      isInActions |= detail.startsWith("action ") || detail.startsWith("police ");
      // Old versions print a policer before the keys.
      if (isInActions && !detail.startsWith("match ")) {
        action(detail, actions);
      } else {
        words.addAll(split(kind.equals("u32") ? u32Key(detail) : otherKey(detail)));
      }
    }
    words.addAll(actions);
  }

  private static String u32Key(String detail) {
    Matcher key = KEY.matcher(detail);
    if (key.lookingAt()) {
      return "match u32 0x" + key.group(1) + " " + key.group(2) + " at " + key.group(3);
    }
    if (detail.startsWith("match")) {
      throw new UnreadableException(
          "cannot read " + quote(detail) + ". Save the whole output, and without tc -p");
    }
    if (detail.startsWith("hash mask ")) {
      return "hashkey" + detail.substring("hash".length());
    }
    if (detail.startsWith("mark ")) {
      return "match " + detail.replaceFirst(" \\(.*", "");
    }
    if (detail.startsWith("input dev ")) {
      return "indev" + detail.substring("input dev".length());
    }
    return detail.startsWith("offset ") && detail.contains("eat") ? "offset eat" : "";
  }

  private static String otherKey(String detail) {
    boolean isKey = detail.matches("[a-z]\\w+ \\S+|\\w+\\(.*") && !detail.startsWith("used_hw");
    return isKey ? detail.toLowerCase(Locale.ROOT) : "";
  }

  private static void action(String detail, List<String> actions) {
    Matcher redirect = REDIRECT.matcher(detail);
    Matcher police = POLICE.matcher(detail);
    Matcher other = ACTION.matcher(detail);
    if (redirect.find()) {
      actions.addAll(split("action mirred egress redirect dev " + redirect.group(1)));
    } else if (police.find()) {
      Matcher excess = EXCESS.matcher(detail);
      String verdict = excess.find() ? " " + excess.group(1) : "";
      actions.addAll(split("action police " + police.group(1) + verdict));
    } else if (other.lookingAt()) {
      actions.addAll(List.of("action", other.group(1)));
    }
  }

  /** Copies each of these keywords that the line has, with the word after it. */
  private static void copy(List<String> line, List<String> words, String... keywords) {
    for (String keyword : keywords) {
      int at = line.indexOf(keyword);
      if (at >= 0) {
        words.addAll(line.subList(at, Math.min(at + 2, line.size())));
      }
    }
  }

  private static List<String> split(String text) {
    return text.isEmpty() ? List.of() : List.of(text.split(" ", -1));
  }
}
