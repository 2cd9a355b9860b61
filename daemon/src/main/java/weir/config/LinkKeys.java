package weir.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static weir.policy.Wording.quote;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.keys.OverheadText;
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
  private static final int MAX_LANS = 4_096;
  private static final int MAX_WORKERS = 64;
  private static final long MIN_BUFFER_BYTES = 1_000_000;
  private static final long MAX_BUFFER_BYTES = 2_000_000_000;
  private static final Pattern PORT = Pattern.compile("(?:((?i)tap|xdp):)?([^\\s\\p{Cc}/:]+)");

  static final LinkKeys STAND_IN =
      new LinkKeys(
          new Link(Mode.WIRE, NO_PORT, NO_PORT, Rates.both(Limits.MAX_RATE_BPS), Overhead.NONE),
          Settings.DEFAULT);

  static LinkKeys read(Section link) {
    Mode mode = link.get("mode", text -> Keywords.parse(Mode.class, text), Mode.WIRE);
    List<Port> lans = lans(link, mode);
    Port wan = wan(link, mode, lans);
    lans.forEach(lan -> requireKindFits(link, "lan", lan, mode));
    if (wan != null) {
      requireKindFits(link, "wan", wan, mode);
    }
    Rates rate = ShareKeys.requiredRates(link, "rate");
    Overhead overhead = link.get("overhead", OverheadText::parse, Overhead.NONE);
    boolean observe = link.get("observe", Values::flag, false);
    long bufferBytes = link.get("buffer", Values.size(MIN_BUFFER_BYTES, MAX_BUFFER_BYTES), 0L);
    int readers = link.get("readers", Values.integer(1, MAX_WORKERS), 1);
    int workers =
        link.get("workers", LinkKeys::workers, readers > 1 ? readers : Settings.AUTO_WORKERS);
    return new LinkKeys(
        new Link(mode, lans, wan, rate, overhead, observe),
        Settings.DEFAULT.withLink(bufferBytes, readers, workers));
  }

  private static int workers(String text) {
    try {
      return Keywords.normal(text).equals("auto")
          ? Settings.AUTO_WORKERS
          : Values.integer(0, MAX_WORKERS).apply(text);
    } catch (BadInputException e) {
      throw new BadInputException(
          quote(text) + " must be auto or a number from 0 to " + MAX_WORKERS);
    }
  }

  private static List<Port> lans(Section link, Mode mode) {
    if (mode == Mode.UPLINK) {
      if (link.has("lan")) {
        link.refuse("lan", "an uplink names only wan; remove lan, or set mode = router");
      }
      return List.of();
    }
    if (!link.has("lan") || link.isEmptyList("lan")) {
      link.refuseMissing("lan", "lan = eth1, the port facing the customers");
    }
    List<Port> lans = link.list("lan", LinkKeys::port);
    if (mode != Mode.ROUTER && (lans.size() > 1 || lans.stream().anyMatch(Port::isPattern))) {
      link.refuse("lan", "only a router has several LANs; name one port, or set mode = router");
    } else if (lans.size() > MAX_LANS) {
      link.refuse("lan", "more than " + MAX_LANS + " are named; use a pattern, as in \"ppp*\"");
    } else if (lans.stream().map(Port::name).distinct().count() < lans.size()) {
      link.refuse("lan", "an interface is named twice");
    }
    return lans.isEmpty() ? List.of(NO_PORT) : lans;
  }

  private static @Nullable Port wan(Section link, Mode mode, List<Port> lans) {
    Port wan =
        switch (mode) {
          case ROUTER -> link.get("wan", LinkKeys::port);
          case UPLINK -> link.require("wan", LinkKeys::port, NO_PORT, "eth0, the uplink");
          case WIRE, BRIDGE ->
              link.require("wan", LinkKeys::port, NO_PORT, "eth2, or mode = router");
        };
    if (wan == null || wan.equals(NO_PORT)) {
      return wan;
    }
    if (wan.isPattern()) {
      link.refuse("wan", quote(wan.name()) + " is a pattern; name one interface");
    } else if (lans.stream().anyMatch(lan -> lan.name().equals(wan.name()))) {
      link.refuse(
          "wan", wan.name() + " is also lan; name two ports, or only wan with mode = uplink");
    }
    return wan;
  }

  private static void requireKindFits(Section link, String key, Port port, Mode mode) {
    boolean fits =
        switch (port.kind()) {
          case PACKET -> true;
          case XDP -> mode == Mode.WIRE || mode == Mode.BRIDGE;
          case TAP -> mode == Mode.WIRE;
        };
    if (!fits) {
      link.refuse(
          key,
          "%s: ports do not work with mode = %s; write %s, or set mode = wire"
              .formatted(Keywords.of(port.kind()), Keywords.of(mode), port.name()));
    }
  }

  /** Reads {@code eth1}, {@code tap:NAME} or {@code xdp:eth1}. */
  public static Port port(String text) {
    Matcher form = PORT.matcher(text.strip());
    if (!form.matches()) {
      throw new BadInputException(
          quote(text) + " is not a port; write eth1, \"tap:NAME\" or \"xdp:eth1\"");
    }
    String name = form.group(2);
    if (name.lastIndexOf('*', name.length() - 2) >= 0) {
      throw new BadInputException(quote(name) + " has a star before its end; write as in \"ppp*\"");
    }
    if (name.getBytes(UTF_8).length > MAX_INTERFACE_NAME_BYTES) {
      throw new BadInputException(
          quote(name) + " is longer than the 15 bytes that Linux allows an interface's name");
    }
    String kind = form.group(1);
    return new Port(kind == null ? Port.Kind.PACKET : Keywords.parse(Port.Kind.class, kind), name);
  }
}
