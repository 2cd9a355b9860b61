package weir.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static weir.policy.Wording.quote;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.keys.ShareKeys;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Link;
import weir.policy.Link.Mode;
import weir.policy.Link.Overhead;
import weir.policy.Link.Port;
import weir.policy.Rates;

/** The {@code link} section: the link itself, and the settings that stand beside it. */
public record LinkKeys(Link link, Settings settings) {
  private static final Port NO_PORT = new Port(Port.Kind.PACKET, "");
  private static final int MAX_INTERFACE_NAME_BYTES = 15;
  private static final int MAX_OVERHEAD_BYTES = 256;
  private static final int MAX_READERS = 64;
  private static final long MIN_BUFFER_BYTES = 1_000_000;
  private static final long MAX_BUFFER_BYTES = 2_000_000_000;
  private static final Pattern PORT = Pattern.compile("(?:((?i)tap|xdp):)?([^\\s\\p{Cc}/:]+)");

  static final LinkKeys STAND_IN =
      new LinkKeys(
          new Link(Mode.WIRE, NO_PORT, NO_PORT, Rates.both(Limits.MAX_RATE_BPS), Overhead.NONE),
          Settings.DEFAULT);

  static LinkKeys read(Section link) {
    Mode mode = link.get("mode", text -> Keywords.parse(Mode.class, text), Mode.WIRE);
    Port lan = link.require("lan", LinkKeys::port, NO_PORT, "eth1, the port facing the customers");
    Port wan = null;
    if (mode == Mode.WIRE) {
      wan = link.require("wan", LinkKeys::port, NO_PORT, "eth2, or mode = router");
      if (!wan.equals(NO_PORT) && wan.name().equals(lan.name())) {
        link.refuse("wan", wan.name() + " is also lan; name two ports, or set mode = router");
      }
    } else if (link.has("wan")) {
      link.refuse("wan", "a router names only lan; remove wan, or set mode = wire");
    }
    Rates rate = ShareKeys.requiredRates(link, "rate");
    Overhead overhead = link.get("overhead", LinkKeys::overhead, Overhead.NONE);
    long bufferBytes = link.get("buffer", Values.size(MIN_BUFFER_BYTES, MAX_BUFFER_BYTES), 0L);
    int readers = link.get("readers", Values.integer(1, MAX_READERS), 1);
    return new LinkKeys(
        new Link(mode, lan, wan, rate, overhead), Settings.DEFAULT.withLink(bufferBytes, readers));
  }

  /** Reads {@code eth1}, {@code tap:NAME} or {@code xdp:eth1}. */
  public static Port port(String text) {
    Matcher form = PORT.matcher(text.strip());
    if (!form.matches()) {
      throw new BadInputException(
          quote(text) + " is not a port; write eth1, \"tap:NAME\" or \"xdp:eth1\"");
    }
    String name = form.group(2);
    if (name.getBytes(UTF_8).length > MAX_INTERFACE_NAME_BYTES) {
      throw new BadInputException(
          quote(name) + " is longer than the 15 bytes that Linux allows an interface's name");
    }
    String kind = form.group(1);
    return new Port(kind == null ? Port.Kind.PACKET : Keywords.parse(Port.Kind.class, kind), name);
  }

  private static Overhead overhead(String text) {
    String word = Keywords.normal(text);
    if (word.matches("-?\\d+")) {
      return new Overhead(Values.integer(-64, MAX_OVERHEAD_BYTES).apply(word), 0);
    }
    return switch (word) {
      case "none" -> Overhead.NONE;
      case "ethernet" -> Overhead.ETHERNET;
      default ->
          throw new BadInputException(
              quote(text) + " is unknown; write none, ethernet or a number of bytes");
    };
  }
}
