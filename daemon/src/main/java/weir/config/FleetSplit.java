package weir.config;

import java.util.List;
import java.util.stream.Stream;
import weir.policy.Policy;
import weir.policy.Selector;

/** Which keys of a fleet are each node's own, and which are published for all. */
final class FleetSplit {
  private static final List<String> PUBLISHED =
      List.of("groups", "sessions", "customers", "default", "plans", "time-zone");

  /** A substitution makes no variable of these: it is how a list is added to. */
  private static final List<String> LISTS = List.of("groups", "sessions", "customers");

  private static final List<String> OWN =
      List.of("link", "fleet", "http", "api", "control", "state-dir", "metrics", "usage");

  private FleetSplit() {}

  static void checkNode(Section top, Settings settings) {
    refuse(
        top,
        PUBLISHED,
        "in a fleet this comes from etcd; move it to the file for weir fleet apply");
    if (settings.api().tokenFile() == null) {
      top.refuse("fleet", "nodes prove themselves to each other with a token; set api.token-file");
    }
  }

  static void checkPolicy(Section top) {
    refuse(top, OWN, "this is each node's own, and cannot be published; move it to their files");
  }

  /** A node may exempt addresses of its own, beside the fleet's. */
  static Config withExempt(Config published, List<Selector.Ip> own) {
    if (own.isEmpty()) {
      return published;
    }
    Policy policy = published.policy();
    var joined =
        new Policy(
            policy.link(),
            policy.discipline(),
            policy.groups(),
            policy.sessions(),
            policy.fallback(),
            Stream.concat(own.stream(), policy.exempt().stream()).toList());
    return new Config(
        joined,
        published.settings(),
        published.warnings(),
        published.tables(),
        published.catalog());
  }

  /** Asks only for keys that are there, so that the others are never offered for a misspelling. */
  private static void refuse(Section top, List<String> keys, String why) {
    for (String key : keys) {
      if (top.keys().contains(key)
          && top.has(key)
          && (LISTS.contains(key) || !top.isVariable(key))) {
        top.refuse(key, why);
      }
    }
  }
}
