package weir.control.change.layers;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import weir.config.HeapBudget;
import weir.frame.Hash;
import weir.policy.Group;
import weir.policy.Outline;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Groups and sessions, found by name or by address. It holds whatever it is given, valid or not.
 */
public final class WrittenMembers {
  private final SessionIndex byName;
  private final SessionIndex byAddress;
  private final Map<String, Group> groups = new LinkedHashMap<>();
  private final Map<String, Integer> childCounts = new HashMap<>();
  private final Set<String> byMacSessions = new TreeSet<>();
  private final int[] prefixesByLength = new int[129];
  private int sessionCount;
  private int macAndVlanClaims;
  private long hostPlaces;
  private long extraHeapBytes;

  WrittenMembers(Policy policy) {
    byName = new SessionIndex(policy.sessions().size());
    byAddress = new SessionIndex(policy.sessions().size());
    policy.groups().forEach(group -> replace(null, group));
    replace(null, policy.fallback());
    policy.sessions().forEach(session -> replace(null, session));
    byName.linkAll();
    byAddress.linkAll();
  }

  public @Nullable Session session(String name) {
    return byName.named(name);
  }

  public @Nullable Group group(String name) {
    return groups.get(name);
  }

  public boolean has(String name) {
    return groups.containsKey(name) || session(name) != null;
  }

  Collection<Group> groups() {
    return groups.values();
  }

  /** The sessions that name exactly this prefix, MAC address or VLAN, in whatever VLAN. */
  public List<Session> claimants(Selector address) {
    return claimants(address, name -> true);
  }

  /** Of the wanted names only. To look at a session takes as long as it has addresses. */
  List<Session> claimants(Selector address, Predicate<String> isWanted) {
    return byAddress.find(
        hash(address),
        session ->
            isWanted.test(session.name())
                && session.selectors().stream().anyMatch(s -> isSame(s, address)));
  }

  long extraHeapBytes() {
    return extraHeapBytes;
  }

  boolean hasPrefixOfLength(int lengthBits) {
    return prefixesByLength[lengthBits] > 0;
  }

  /** The names of the per-host sessions whose hosts are MAC addresses. */
  public Set<String> byMacSessions() {
    return byMacSessions;
  }

  int childCount(String parent) {
    return childCounts.getOrDefault(parent, 0);
  }

  public int count() {
    return sessionCount() + groups.size();
  }

  /** Without {@code default}. */
  int sessionCount() {
    return sessionCount - 1;
  }

  public boolean hasMacOrVlanClaims() {
    return macAndVlanClaims > 0;
  }

  public long hostPlaces() {
    return hostPlaces;
  }

  public void replace(@Nullable Group former, @Nullable Group next) {
    if (former != null) {
      countChild(former.parent(), -1);
      if (next == null) {
        groups.remove(former.name());
      }
    }
    if (next != null) {
      countChild(next.parent(), 1);
      groups.put(next.name(), next);
    }
  }

  public void replace(@Nullable Session former, @Nullable Session next) {
    if (former != null) {
      byName.remove(former.name().hashCode(), former);
      for (Selector selector : former.selectors()) {
        if (isAddress(selector)) {
          byAddress.remove(hash(selector), former);
          count(selector, -1);
        }
      }
      byMacSessions.remove(former.name());
      count(former, -1);
    }
    if (next != null) {
      byName.add(next.name().hashCode(), next);
      for (int i = 0; i < next.selectors().size(); i++) {
        Selector selector = next.selectors().get(i);
        if (isAddress(selector)) {
          byAddress.add(hash(selector), next);
          count(selector, 1);
        }
      }
      if (next.perHost() != null && next.perHost().byMac()) {
        byMacSessions.add(next.name());
      }
      count(next, 1);
    }
  }

  static boolean isAddress(Selector selector) {
    return selector instanceof Selector.Ip
        || selector instanceof Selector.Mac
        || selector instanceof Selector.Vlan;
  }

  /** Whether both are the same address, in whatever VLAN. */
  static boolean isSame(Selector one, Selector other) {
    if (one instanceof Selector.Ip a && other instanceof Selector.Ip b) {
      return a.prefix().equals(b.prefix());
    }
    if (one instanceof Selector.Mac a && other instanceof Selector.Mac b) {
      return a.address() == b.address();
    }
    return one instanceof Selector.Vlan a
        && other instanceof Selector.Vlan b
        && a.id().equals(b.id());
  }

  private void count(Session session, int step) {
    sessionCount += step;
    extraHeapBytes += step * HeapBudget.extraBytes(session);
    countChild(session.parent(), step);
    PerHost perHost = session.perHost();
    hostPlaces += perHost == null ? 0 : (long) step * Outline.hostCount(session, perHost);
  }

  private void count(Selector address, int step) {
    if (address instanceof Selector.Ip ip) {
      prefixesByLength[ip.prefix().lengthBits()] += step;
    } else {
      macAndVlanClaims += step;
    }
  }

  private void countChild(@Nullable String parent, int step) {
    if (parent != null) {
      childCounts.merge(parent, step, (count, more) -> count + more == 0 ? null : count + more);
    }
  }

  private static int hash(Selector address) {
    if (address instanceof Selector.Ip ip) {
      return (int) Hash.of(ip.prefix().lengthBits(), ip.prefix().high(), ip.prefix().low());
    }
    return address instanceof Selector.Mac mac
        ? (int) Hash.of(-1, mac.address(), 0)
        : ((Selector.Vlan) address).id().hashCode();
  }
}
