package weir.config;

import static weir.policy.Wording.quote;

import java.util.HashMap;
import java.util.Map;
import weir.policy.BadInputException;

/** The names of IP protocols and DSCP values. */
public final class CodeNames {
  private static final Map<String, Integer> PROTOCOLS =
      Map.of(
          "icmp", 1, "igmp", 2, "tcp", 6, "udp", 17, "gre", 47, "esp", 50, "ah", 51, "icmpv6", 58,
          "ospf", 89, "sctp", 132);
  private static final Map<String, Integer> DSCPS = dscps();

  private CodeNames() {}

  public static int protocol(String text) {
    return code(text, PROTOCOLS, 255, "a protocol; write tcp, udp, icmp, icmpv6, gre, esp, sctp");
  }

  public static int dscp(String text) {
    return code(text, DSCPS, 63, "a DSCP; write ef, af11 to af43, cs0 to cs7, va, le");
  }

  public static String protocolName(int protocol) {
    return name(protocol, PROTOCOLS);
  }

  public static String dscpName(int dscp) {
    return name(dscp, DSCPS);
  }

  private static int code(String text, Map<String, Integer> names, int highest, String advice) {
    String word = Keywords.normal(text);
    int code = names.getOrDefault(word, -1);
    if (word.matches("\\d{1,3}")) {
      code = Integer.parseInt(word);
    } else if (word.matches("0x\\p{XDigit}{1,2}")) {
      code = Integer.decode(word);
    }
    if (code < 0 || code > highest) {
      throw new BadInputException(
          quote(text) + " is not " + advice + " or a number from 0 to " + highest);
    }
    return code;
  }

  private static String name(int code, Map<String, Integer> names) {
    return names.entrySet().stream()
        .filter(entry -> entry.getValue() == code)
        .map(Map.Entry::getKey)
        .findAny()
        .orElse(Integer.toString(code));
  }

  private static Map<String, Integer> dscps() {
    var dscps = new HashMap<>(Map.of("le", 1, "va", 44, "ef", 46));
    for (int selector = 0; selector <= 7; selector++) {
      dscps.put("cs" + selector, 8 * selector);
    }
    for (int forwarding = 1; forwarding <= 4; forwarding++) {
      for (int drop = 1; drop <= 3; drop++) {
        dscps.put("af" + forwarding + drop, 8 * forwarding + 2 * drop);
      }
    }
    return Map.copyOf(dscps);
  }
}
