package weir.classify;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.classify.PrefixTable.NO_MATCH;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.Claims.Claim;
import weir.classify.PrefixTable.PrefixEntry;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.VlanId;

/**
 * Finds a frame's session: by the first match rule that fits, else the longest prefix, else MAC
 * address, else VLAN, else {@code default}.
 *
 * <p>It never changes, so both directions share it. An {@link #edit} gives a new one that shares
 * with it all that the edit did not touch.
 */
public final class Classifier {
  private static final int[] NOBODY = {};

  /** Tables of up to so many prefixes stay in the cache by themselves. */
  private static final int CACHED_PREFIXES = 2_048;

  private final Outline outline;
  private final SessionRules rules;
  private final Claims claims;
  private final PrefixTable exempt;
  private final int defaultNode;

  // So that a frame pays only for what the policy uses.
  private final boolean hasExempt;
  private final boolean hasHostSessions;
  private final boolean hasAddressesInVlans;
  private final boolean isLarge;

  private final int @Nullable [] losers;

  /**
   * Where an address leads when no match rule takes the frame first.
   *
   * @param selector null if nothing names the address
   */
  public record Explanation(int node, @Nullable Selector selector) {}

  public Classifier(Outline outline) {
    this(outline, new SessionRules(outline), Claims.of(outline), exemptions(outline), null);
  }

  private Classifier(
      Outline outline,
      SessionRules rules,
      Claims claims,
      PrefixTable exempt,
      int @Nullable [] losers) {
    this.outline = outline;
    this.rules = rules;
    this.claims = claims;
    this.exempt = exempt;
    this.losers = losers;
    defaultNode = outline.defaultNode();
    hasExempt = exempt.size() > 0;
    hasHostSessions = claims.hasHosts();
    hasAddressesInVlans = claims.hasAddressesInVlans();
    isLarge = claims.prefixCount() > CACHED_PREFIXES;
  }

  /**
   * The classifier of an outline that differs in these nodes and exempts the same. It costs as much
   * as their selectors, unless a rule has changed: then all rules are indexed anew.
   */
  @API(status = INTERNAL)
  public Classifier edit(Outline next, int[] nodes) {
    var lost = new Losers(claims, defaultNode);
    List<Runnable> binds = new ArrayList<>();
    Claims edited = claims;
    boolean keepsRules = true;
    boolean touchesRules = false;
    for (int node : nodes) {
      List<Selector.Match> matches = SessionRules.of(next, node);
      touchesRules |= !matches.isEmpty();
      keepsRules &= matches.equals(SessionRules.of(outline, node));
      List<Claim> before = Claim.all(outline, node);
      List<Claim> after = Claim.all(next, node);
      if (!before.equals(after)) {
        Claims fork = edited == claims ? claims.fork() : edited;
        for (Claim claim : without(before, after)) {
          fork.unbind(claim, node);
          lost.add(node);
        }
        for (Claim claim : without(after, before)) {
          binds.add(() -> fork.bind(claim, node));
          lost.addFor(claim);
        }
        edited = fork;
      }
    }
    // Last, since an address may pass from a later node to an earlier one.
    binds.forEach(Runnable::run);
    if (keepsRules && (!touchesRules || Arrays.equals(outline.ruleNodes(), next.ruleNodes()))) {
      return new Classifier(next, rules, edited, exempt, edited == claims ? NOBODY : lost.nodes());
    }
    return new Classifier(next, new SessionRules(next), edited, exempt, null);
  }

  /** The sessions that may have lost frames to the edit that made this one. Null for anyone. */
  @API(status = INTERNAL)
  public int @Nullable [] losers() {
    return losers;
  }

  /** The session that has this very prefix, MAC address or VLAN, or {@link Outline#NO_NODE}. */
  @API(status = INTERNAL)
  public int holder(Selector selector) {
    return selector instanceof Selector.Match
        ? Outline.NO_NODE
        : claims.holder(Claim.of(selector, 0));
  }

  public boolean isExempt(Headers headers, Direction direction) {
    return hasExempt && Endpoint.remote(direction).lookUp(exempt, headers) != NO_MATCH;
  }

  /**
   * Whether the far address is a session's and the near one nobody's, as if the ports were swapped.
   */
  @API(status = INTERNAL)
  public boolean isSwapped(Headers headers, Direction direction) {
    return headers.isIp()
        && ofAddress(Endpoint.remote(direction), headers) != NO_MATCH
        && ofAddress(Endpoint.customer(direction), headers) == NO_MATCH;
  }

  /** Brings into the cache what {@link #session} is about to read of a large table. */
  public long fetch(Headers headers, Direction direction) {
    Endpoint customer = Endpoint.customer(direction);
    return isLarge
        ? claims.fetch(firstSlot(customer, headers)) + fetchInVlan(customer, headers)
        : 0;
  }

  /** The node of a configured session. If that is per-host, its {@link HostTable} goes on. */
  public int session(Headers headers, Direction direction) {
    return session(headers, direction, firstSlot(Endpoint.customer(direction), headers));
  }

  /**
   * Finds the {@link #session} of each frame of a burst. A large table is read in a loop that does
   * nothing else, because cache misses overlap only when few instructions lie between them.
   *
   * @return a sum of what was read, which the caller must store lest the compiler drop those reads
   */
  @API(status = INTERNAL)
  public long sessions(Headers[] frames, int count, Direction direction, int[] sessions) {
    if (!isLarge) {
      for (int i = 0; i < count; i++) {
        sessions[i] = session(frames[i], direction);
      }
      return 0;
    }
    Endpoint customer = Endpoint.customer(direction);
    int[] slots = sessions; // Each gives way to its frame's session.
    for (int i = 0; i < count; i++) {
      slots[i] = firstSlot(customer, frames[i]);
    }
    long sum = claims.fetch(slots, count);
    for (int i = 0; hasAddressesInVlans && i < count; i++) {
      sum += fetchInVlan(customer, frames[i]);
    }
    for (int i = 0; i < count; i++) {
      sessions[i] = session(frames[i], direction, slots[i]);
    }
    return sum;
  }

  private int firstSlot(Endpoint end, Headers headers) {
    return claims.firstSlot(headers.isIpv6(), end.high(headers), end.low(headers));
  }

  private long fetchInVlan(Endpoint end, Headers headers) {
    return claims.fetchInVlan(
        headers.isIpv6(), end.high(headers), end.low(headers), VlanScope.of(headers));
  }

  private int session(Headers headers, Direction direction, int firstSlot) {
    Endpoint customer = Endpoint.customer(direction);
    int node = rules.lookUp(headers, direction);
    if (node == NO_MATCH) {
      node = ofAddress(customer, headers, firstSlot);
    }
    if (node == NO_MATCH) {
      node = ofLinkLayer(customer.mac(headers), VlanScope.of(headers));
    }
    return hasHostSessions ? ofHost(node, customer, headers) : node;
  }

  /** Explains a customer's IP address, in a frame with no tag. */
  public Explanation explain(Prefix address) {
    return explain(address, null);
  }

  /** Explains a customer's MAC address, in a frame with no tag. */
  public Explanation explain(long mac) {
    return explain(mac, null);
  }

  @API(status = INTERNAL)
  public Explanation explain(Prefix address, @Nullable VlanId vlan) {
    int scope = VlanScope.of(vlan);
    int node = claims.ofAddress(address.isIpv6(), address.high(), address.low(), scope);
    node = node == NO_MATCH ? ofVlan(scope) : node;
    int host = claims.ofHost(node, address.isIpv6(), address.high(), address.low());
    return explanation(host == NO_MATCH ? node : host, address, false, scope);
  }

  @API(status = INTERNAL)
  public Explanation explain(long mac, @Nullable VlanId vlan) {
    int node = ofLinkLayer(mac, VlanScope.of(vlan));
    int host = claims.ofHost(node, mac);
    return explanation(
        host == NO_MATCH ? node : host, Claims.macPrefix(mac), true, VlanScope.of(vlan));
  }

  /** The VLANs in which an {@code in-vlan} session has this address. */
  @API(status = INTERNAL)
  public List<VlanId> vlansOf(Prefix address) {
    return vlans(Claims.Kind.IP_IN_VLAN, address);
  }

  @API(status = INTERNAL)
  public List<VlanId> vlansOf(long mac) {
    return vlans(Claims.Kind.MAC, Claims.macPrefix(mac));
  }

  /** The session that stands for one host of a per-host session, or {@link Outline#NO_NODE}. */
  @API(status = INTERNAL)
  public int hostSession(int perHostNode, Host host) {
    Prefix address = host.address();
    return address == null
        ? claims.ofHost(perHostNode, host.mac())
        : claims.ofHost(perHostNode, address.isIpv6(), address.high(), address.low());
  }

  private int ofAddress(Endpoint end, Headers headers) {
    return ofAddress(end, headers, firstSlot(end, headers));
  }

  private int ofAddress(Endpoint end, Headers headers, int firstSlot) {
    return headers.hasAddresses()
        ? claims.ofAddress(
            firstSlot, headers.isIpv6(), end.high(headers), end.low(headers), VlanScope.of(headers))
        : NO_MATCH;
  }

  private int ofLinkLayer(long mac, int vlan) {
    int node = claims.ofMac(mac, vlan);
    return node == NO_MATCH ? ofVlan(vlan) : node;
  }

  private int ofVlan(int vlan) {
    int node = claims.ofVlan(vlan);
    return node == NO_MATCH ? defaultNode : node;
  }

  private int ofHost(int parent, Endpoint customer, Headers headers) {
    int node = claims.ofHost(parent, customer.mac(headers));
    if (node == NO_MATCH && headers.hasAddresses()) {
      node = claims.ofHost(parent, headers.isIpv6(), customer.high(headers), customer.low(headers));
    }
    return node == NO_MATCH ? parent : node;
  }

  /** With the session's selector that fits best: an address before a VLAN, and then the longest. */
  private Explanation explanation(int node, Prefix address, boolean isMac, int vlan) {
    Selector best = null;
    int bestScore = -1;
    for (Selector selector : outline.session(node).selectors()) {
      int score =
          selector instanceof Selector.Match ? -1 : Claim.of(selector, 0).fit(address, isMac, vlan);
      if (score > bestScore) {
        best = selector;
        bestScore = score;
      }
    }
    return new Explanation(node, best);
  }

  private List<VlanId> vlans(Claims.Kind kind, Prefix address) {
    Set<Integer> scopes = new TreeSet<>();
    claims
        .table(kind)
        .forEach(
            entry -> {
              if (entry.scope() != VlanScope.ANY && entry.prefix().contains(address)) {
                scopes.add(entry.scope());
              }
            });
    return scopes.stream().map(VlanScope::id).toList();
  }

  private static List<Claim> without(List<Claim> claims, List<Claim> others) {
    Set<Claim> excluded = new HashSet<>(others);
    return claims.stream().filter(claim -> !excluded.contains(claim)).toList();
  }

  private static PrefixTable exemptions(Outline outline) {
    return new PrefixTable(
        outline.policy().exempt().stream().map(ip -> new PrefixEntry(ip.prefix(), 0)).toList());
  }
}
