package weir.simulate.traffic;

import static weir.policy.Wording.quote;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.config.CodeNames;
import weir.config.Hocon;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Outline;
import weir.policy.RateText;
import weir.policy.Tree;
import weir.policy.Wording;
import weir.simulate.traffic.Source.Bucket;
import weir.simulate.traffic.Source.Kind;
import weir.simulate.traffic.Source.Spells;
import weir.simulate.traffic.Source.Timing;

/** Reads a workload file, whose sources name the sessions of a policy. */
public final class WorkloadReader {
  public static final Function<String, Duration> DURATION =
      Values.duration(Duration.ofMillis(1), Workload.LONGEST);

  static final int DEFAULT_HOSTS = 10;

  private static final Duration DEFAULT_DURATION = Duration.ofSeconds(10);
  private static final Function<String, Long> SIZE =
      Values.size(Workload.SHORTEST_FRAME_BYTES, Workload.JUMBO_FRAME_BYTES);
  private static final Function<String, Long> BURST =
      Values.size(Workload.SHORTEST_FRAME_BYTES, 256 << 20);
  private static final Function<String, Duration> INSTANT =
      Values.duration(Duration.ZERO, Workload.LONGEST);
  private static final Function<String, Duration> SPELL =
      Values.duration(Duration.ofNanos(1_000), Workload.LONGEST);

  private final Outline outline;
  private final Senders senders;
  private final List<Source> sources = new ArrayList<>();

  private WorkloadReader(Outline outline) {
    this.outline = outline;
    senders = new Senders(outline);
  }

  public static Workload read(Path file, Outline outline) {
    return Hocon.read(file, top -> read(top, outline));
  }

  /** Reads the keys of a workload from a document that may have others. */
  public static Workload read(Section top, Outline outline) {
    var reader = new WorkloadReader(outline);
    Duration duration = top.get("duration", DURATION, DEFAULT_DURATION);
    if (top.objects("sources", reader::addSources).isEmpty()) {
      top.refuse("no sources; add sources = [{ session = NAME, type = poisson, rate = 5mbit }]");
    }
    return new Workload(duration, reader.senders.list(), reader.sources, List.of(), List.of());
  }

  /** One entry makes an independent source for each session and host that it names. */
  private Source addSources(Section entry) {
    List<Integer> sessions = entry.list("session", this::session);
    if (!entry.has("session")) {
      entry.refuse("session is missing; add session = NAME, or a list of names");
    }
    int hosts = entry.get("hosts", Values.integer(1, Limits.MAX_SESSIONS), DEFAULT_HOSTS);
    if (entry.has("hosts") && !sessions.stream().allMatch(senders::isPerHost)) {
      entry.refuse("hosts", "only a per-host session has hosts; remove this key");
    }
    Source source = source(entry);
    for (int session : sessions) {
      int[] named = senders.of(session, hosts);
      if (entry.has("hosts") && senders.isPerHost(session) && named.length < hosts) {
        String room = Wording.count(named.length, "host");
        entry.refuse("hosts", quote(outline.name(session)) + " has room for only " + room);
      }
      if (sources.size() + named.length > Limits.MAX_SESSIONS) {
        entry.refuse("more than the limit of " + Wording.count(Limits.MAX_SESSIONS, "source"));
        break;
      }
      IntStream.of(named).forEach(sender -> sources.add(source.from(sender)));
    }
    return source;
  }

  private static Source source(Section entry) {
    long usual = Tree.USUAL_FRAME_BYTES;
    Sizes sizes =
        entry.isObject("size")
            ? entry.object("size", WorkloadReader::sizes, new Sizes(usual, usual))
            : entry.get("size", SIZE.andThen(n -> new Sizes(n, n)), new Sizes(usual, usual));
    long startNanos = entry.get("start", INSTANT, Duration.ZERO).toNanos();
    long stopNanos = entry.get("stop", INSTANT.andThen(Duration::toNanos), Long.MAX_VALUE);
    if (stopNanos <= startNanos) {
      entry.refuse("stop", "the source would never send; put stop after start");
    }
    int dscp = entry.get("dscp", CodeNames::dscp, 0);
    return new Source(
        0, timing(entry), (int) sizes.min, (int) sizes.max, dscp, startNanos, stopNanos);
  }

  private record Sizes(long min, long max) {}

  private static Sizes sizes(Section range) {
    long min = range.require("min", SIZE, (long) Workload.SHORTEST_FRAME_BYTES, "100");
    long max = range.require("max", SIZE, (long) Workload.JUMBO_FRAME_BYTES, "1500");
    if (min > max) {
      range.refuse("min", "this is above max; swap them");
    }
    return new Sizes(min, max);
  }

  private static Timing timing(Section entry) {
    Kind type =
        entry.require("type", text -> Keywords.parse(Kind.class, text), Kind.GREEDY, "poisson");
    List<String> keys = keysOf(type);
    for (String key : List.of("rate", "jitter", "burst", "on", "off", "police")) {
      if (entry.has(key) && !keys.contains(key) && namesType(entry, type)) {
        entry.refuse(key, "a " + Keywords.of(type) + " source has no such setting; remove it");
      }
    }
    if (type == Kind.GREEDY) {
      return Timing.GREEDY;
    }
    boolean hasSpells =
        type == Kind.ON_OFF || (type == Kind.POISSON && (entry.has("on") || entry.has("off")));
    return new Timing(
        type,
        rateBps(entry),
        entry.get("jitter", WorkloadReader::jitter, 0.0),
        type == Kind.TOKEN_BUCKET ? burstBytes(entry) : 0,
        hasSpells ? spells(entry) : null,
        police(entry));
  }

  /** False if the type is a stand-in, for one that is missing or misspelt. */
  private static boolean namesType(Section entry, Kind type) {
    return entry.get("type", text -> text.strip().equalsIgnoreCase(Keywords.of(type)), false)
        || type != Kind.GREEDY;
  }

  private static List<String> keysOf(Kind type) {
    return switch (type) {
      case CONSTANT -> List.of("rate", "jitter", "police");
      case POISSON, ON_OFF -> List.of("rate", "on", "off", "police");
      case TOKEN_BUCKET -> List.of("rate", "burst");
      case GREEDY -> List.of();
    };
  }

  private static Spells spells(Section entry) {
    return new Spells(
        entry.require("on", SPELL, DEFAULT_DURATION, "300ms").toNanos(),
        entry.require("off", SPELL, DEFAULT_DURATION, "700ms").toNanos());
  }

  private static @Nullable Bucket police(Section entry) {
    return entry.object("police", police -> new Bucket(rateBps(police), burstBytes(police)));
  }

  private static long rateBps(Section section) {
    return section.require("rate", RateText::parse, Limits.MIN_RATE_BPS, "5mbit");
  }

  private static long burstBytes(Section section) {
    return section.require("burst", BURST, 0L, "64kB");
  }

  private static double jitter(String text) {
    if (!text.strip().matches("0(\\.[0-4]\\d*|\\.50*|\\.?)")) {
      throw new BadInputException(quote(text) + " is not a fraction of the gap from 0 to 0.5");
    }
    return Double.parseDouble(text);
  }

  private int session(String text) {
    String name = Values.name(text);
    int node = outline.node(name);
    if (node >= outline.firstSessionNode()) {
      return node;
    }
    if (node != Outline.NO_NODE) {
      throw new BadInputException(quote(name) + " is a group; name the sessions in it");
    }
    List<String> names =
        IntStream.range(outline.firstSessionNode(), outline.namedSize())
            .mapToObj(outline::name)
            .toList();

    throw new BadInputException(
        "the configuration has no session " + quote(name) + Wording.hint(name, names));
  }
}
