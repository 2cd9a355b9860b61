package weir.policy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Short ways to write a policy in a test. Rates are in Mbit/s. */
public final class Policies {
  public static final double NO_CAP = Rates.UNLIMITED_BPS / 1e6;

  private Policies() {}

  public static Policy policy(double linkMbps, Session... sessions) {
    return policy(linkMbps, List.of(), sessions);
  }

  public static Policy policy(double linkMbps, List<Group> groups, Session... sessions) {
    var link =
        new Link(
            Link.Mode.WIRE,
            new Link.Port(Link.Port.Kind.PACKET, "lan"),
            new Link.Port(Link.Port.Kind.PACKET, "wan"),
            rates(linkMbps),
            Link.Overhead.NONE);
    return new Policy(
        link, Discipline.WF2Q_M, groups, List.of(sessions), Session.DEFAULT, List.of());
  }

  public static Policy withExempt(Policy policy, String prefix) {
    return new Policy(
        policy.link(),
        policy.discipline(),
        policy.groups(),
        policy.sessions(),
        policy.fallback(),
        List.of(ip(prefix)));
  }

  public static Policy withOverhead(Policy policy, Link.Overhead overhead) {
    Link link = policy.link();
    return new Policy(
        link.withOverhead(overhead),
        policy.discipline(),
        policy.groups(),
        policy.sessions(),
        policy.fallback(),
        policy.exempt());
  }

  public static Session session(String name, String prefix, Share share) {
    return session(name, null, prefix, share);
  }

  public static Session session(String name, @Nullable String parent, String prefix, Share share) {
    return Session.of(name, parent, share, List.of(ip(prefix)));
  }

  public static Session session(String name, Selector... selectors) {
    return Session.of(name, null, Share.DEFAULT, new ArrayList<>(Arrays.asList(selectors)));
  }

  public static Group group(String name, @Nullable String parent, Share share) {
    return new Group(name, parent, share, Origin.BUILT_IN);
  }

  public static Share share(double minMbps, double maxMbps, int weight) {
    return new Share(rates(minMbps), rates(maxMbps), weight);
  }

  public static Share cap(double maxMbps) {
    return share(0, maxMbps, 1);
  }

  public static Rates rates(double mbps) {
    return Rates.both(Math.round(mbps * 1e6));
  }

  public static Selector.Ip ip(String prefix) {
    return new Selector.Ip(prefix(prefix), Origin.BUILT_IN);
  }

  public static Prefix prefix(String text) {
    return AddressText.prefix(text);
  }
}
