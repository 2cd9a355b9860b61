package weir.observe.api;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;

/** What somebody typed, tried as part of a name and as every kind of address that it could be. */
public final class Search {
  private static final long NO_MAC = -1;
  private static final Pattern STARTED_IPV4 = Pattern.compile("\\d{1,3}(\\.\\d{1,3}){1,2}\\.?");

  private final String text;
  private final List<Prefix> prefixes;
  private final long mac;

  Search(String typed) {
    text = typed.strip();
    prefixes = prefixes(text);
    mac = mac(text);
  }

  boolean isEmpty() {
    return text.isEmpty();
  }

  public boolean is(String word) {
    return text.equals(word);
  }

  boolean fits(Session session) {
    if (fits(session.name()) || fits(session.label())) {
      return true;
    }
    if (prefixes.isEmpty() && mac == NO_MAC) {
      return false;
    }
    for (Selector selector : session.selectors()) {
      if ((selector instanceof Selector.Ip ip && fits(ip.prefix()))
          || (selector instanceof Selector.Mac its && fitsMac(its.address()))) {
        return true;
      }
    }
    return false;
  }

  public boolean fits(@Nullable String name) {
    for (int start = 0; name != null && start + text.length() <= name.length(); start++) {
      if (name.regionMatches(true, start, text, 0, text.length())) {
        return true;
      }
    }
    return false;
  }

  /** An address finds the prefix that holds it, and a prefix finds the addresses in it. */
  public boolean fits(Prefix prefix) {
    for (int i = 0; i < prefixes.size(); i++) {
      if (prefix.contains(prefixes.get(i)) || prefixes.get(i).contains(prefix)) {
        return true;
      }
    }
    return false;
  }

  public boolean fitsMac(long address) {
    return address == mac;
  }

  /** {@code 192.0.2} stands for 192.0.2.0/24, so results narrow while an address is being typed. */
  private static List<Prefix> prefixes(String text) {
    try {
      if (STARTED_IPV4.matcher(text).matches()) {
        String start = text.replaceFirst("\\.$", "");
        int octets = start.split("\\.", -1).length;
        return AddressText.prefixes(start + ".0".repeat(4 - octets) + "/" + 8 * octets);
      }
      return AddressText.prefixes(text);
    } catch (BadInputException notAnAddress) {
      return List.of();
    }
  }

  private static long mac(String text) {
    try {
      return AddressText.mac(text);
    } catch (BadInputException notAMac) {
      return NO_MAC;
    }
  }
}
