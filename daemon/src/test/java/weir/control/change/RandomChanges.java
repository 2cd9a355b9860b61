package weir.control.change;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.override.ShareOverride;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.ShareChange;

/** Changes over so few names and addresses that many of them clash. */
final class RandomChanges {
  static final String FILES =
      """
      link { lan = a, wan = b, rate = 100mbit }
      scheduler = qos-fq
      groups = [{ name = g0, max = 60mbit }]
      sessions = [
        { name = s0, ip = ["192.0.2.1"], min = 10mbit, delay-bound = 8ms }
        { name = s1, parent = g0, ip = ["192.0.2.8/29"], per-host { max = 5mbit, limit = 4 } }
      ]
      """;

  private final Random random;
  private int line;

  RandomChanges(long seed) {
    random = new Random(seed);
  }

  /** Only changes of groups and sessions. */
  List<PolicyChange> memberBatch() {
    return Stream.generate(this::ofMember).limit(1 + random.nextInt(2)).toList();
  }

  List<PolicyChange> batch() {
    return Stream.generate(this::any).limit(1 + random.nextInt(2)).toList();
  }

  private PolicyChange any() {
    return switch (random.nextInt(10)) {
      case 0 -> new PolicyChange.Bind(address(), name("s"));
      case 1 -> new PolicyChange.Unbind(address());
      case 2, 3 -> new PolicyChange.SetOverrides(List.of(override()));
      case 4 -> new PolicyChange.UnsetOverrides(targetText());
      case 5, 6 ->
          new PolicyChange.SetRates(
              random.nextBoolean() ? Layer.QUOTA : Layer.SCHEDULE,
              target(),
              random.nextInt(3) == 0 ? ShareChange.NONE : ShareChange.ofMax(Rates.both(rateBps())));
      default -> ofMember();
    };
  }

  private PolicyChange ofMember() {
    var origin = new Origin("api", ++line);
    return switch (random.nextInt(8)) {
      case 0 -> new PolicyChange.RemoveSession(name("s"));
      case 1 -> new PolicyChange.RemoveGroup(name("g"));
      case 2, 3 -> new PolicyChange.PutGroup(new Group(name("g"), parent(), share(), origin));
      default -> new PolicyChange.PutSession(session(origin));
    };
  }

  private Session session(Origin origin) {
    Prefix prefix = random.nextInt(4) == 0 ? address().withLength(30) : address();
    return new Session(
        random.nextInt(12) == 0 ? address().toString() : name("s"),
        null,
        parent(),
        share(),
        List.of(new Selector.Ip(prefix, origin)),
        random.nextInt(8) == 0
            ? new PerHost(Share.DEFAULT, false, 128, 2, Duration.ofMinutes(1))
            : null,
        Session.DEFAULT.treatment(),
        origin);
  }

  private ShareOverride override() {
    ShareOverride.Part[] parts = ShareOverride.Part.values();
    ShareOverride.Part part = parts[random.nextInt(parts.length)];
    long value = part == ShareOverride.Part.WEIGHT ? 1 + random.nextInt(5) : rateBps();
    return new ShareOverride(targetText(), part, value, null);
  }

  private RateTarget target() {
    return switch (random.nextInt(6)) {
      case 0 -> new RateTarget.WholeLink();
      case 1 -> new RateTarget.HostsOf("s1");
      case 2 -> new RateTarget.Host("s1", new Host(address(), 0));
      default -> new RateTarget.Member(name(random.nextBoolean() ? "s" : "g"));
    };
  }

  private String targetText() {
    return switch (random.nextInt(8)) {
      case 0 -> ShareOverride.LINK;
      case 1 -> name("g");
      case 2, 3 -> name("s");
      default -> address().toString();
    };
  }

  private Share share() {
    Rates min = random.nextInt(3) == 0 ? Rates.both(rateBps()) : Rates.ZERO;
    Rates max = random.nextBoolean() ? Rates.both(rateBps()) : Rates.UNLIMITED;
    return new Share(min, max, 1 + random.nextInt(3));
  }

  private long rateBps() {
    return 1_000_000L << random.nextInt(10);
  }

  private @Nullable String parent() {
    return random.nextBoolean() ? null : name(random.nextInt(8) == 0 ? "s" : "g");
  }

  private String name(String kind) {
    return kind + random.nextInt(kind.equals("g") ? 4 : 7);
  }

  private Prefix address() {
    return Prefix.ipv4(0xc0000200 + random.nextInt(16), 32);
  }
}
