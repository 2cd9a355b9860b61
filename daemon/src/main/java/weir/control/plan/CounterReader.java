package weir.control.plan;

import static java.util.stream.Collectors.toSet;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.classify.HostTable;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.Terms;
import weir.shape.SessionCounts;
import weir.shape.Shaper;

/**
 * Turns one direction's counters into the bytes sent since they were last read. Readings go by name
 * and by host, so that no renumbering counts a byte twice.
 */
final class CounterReader {
  private final Shaper shaper;
  private final Direction direction;
  private final Payers payers;
  private final Map<String, Reading> members = new HashMap<>();
  private final Map<String, Places> places = new HashMap<>();

  /** Only a filter: a node whose counter stands where it stood is passed over. */
  private long[] bytesByNode = {};

  /** The readings of the nodes that no change has touched since they were last looked up. */
  private @Nullable Reading[] readingByNode = {};

  private long linkBytes;

  /** Takes the bytes of one member or host, until a change touches it. */
  interface Meter {
    void add(Direction direction, long bytes);
  }

  /** Says who pays. */
  interface Payers {
    Meter ofMember(Outline outline, int node);

    /** Null to be asked again about these bytes, with any that follow. */
    @Nullable Meter ofHost(
        Outline outline, int sessionNode, Host host, Direction direction, long bytes);
  }

  private static final class Reading {
    long bytes;
    @Nullable Meter meter;

    /** What the meter was made for. New terms alone do not make a node one that has changed. */
    Terms terms = Terms.NONE;
  }

  /** Who held each place of a per-host session when it was last read, and its counter. */
  private static final class Places {
    @Nullable Host[] hosts = {};
    @Nullable Meter[] meters = {};
    long[] bytes = {};
  }

  CounterReader(Shaper shaper, Direction direction, Payers payers) {
    this.shaper = shaper;
    this.direction = direction;
    this.payers = payers;
  }

  /** Whether anything has been sent since the last call. An idle link need not be read. */
  boolean hasNews() {
    long before = linkBytes;
    linkBytes = shaper.linkCounts().sentBytes();
    return linkBytes != before;
  }

  /**
   * Returns whether the shaper was still taking a change. The members of that change are then left
   * for the next reading, since those that it removes have been read for the last time.
   */
  @SuppressWarnings("ReferenceEquality") // The shaper is given the very outline that is in force.
  boolean read(Outline inForce, Set<String> lastChanged, long nowNanos) {
    SessionCounts counts = shaper.sessions();
    Outline outline = counts.plan().outline();
    boolean isBehind = outline != inForce;
    if (isBehind && !outline.sharesNodesWith(inForce)) {
      return true;
    }
    if (bytesByNode.length < outline.size()) {
      bytesByNode = Arrays.copyOf(bytesByNode, outline.size() + outline.size() / 8);
      readingByNode = Arrays.copyOf(readingByNode, bytesByNode.length);
    }
    for (int node = 1; node < outline.size(); node++) {
      long bytes = counts.sentBytes(node);
      if (bytes != bytesByNode[node]) {
        Reading reading = readingByNode[node];
        if (reading == null && isMember(outline.kind(node))) {
          if (isBehind && lastChanged.contains(outline.name(node))) {
            continue;
          }
          reading = lookUp(outline, node);
          readingByNode[node] = isBehind ? null : reading;
        }
        if (reading != null) {
          charge(reading, outline, node, bytes);
        }
        bytesByNode[node] = bytes;
      }
    }
    counts.hostTables().forEach(table -> readHosts(counts, table, nowNanos));
    if (isBehind) {
      forgetHostMeters();
    }
    return isBehind;
  }

  /** Reads one member and its hosts, if the policy has it. */
  void read(String name, long nowNanos) {
    SessionCounts counts = shaper.sessions();
    Outline outline = counts.plan().outline();
    int node = outline.node(name);
    if (node != Outline.NO_NODE) {
      if (counts.sentBytes(node) > 0) {
        charge(lookUp(outline, node), outline, node, counts.sentBytes(node));
      }
      for (HostTable table : counts.hostTables()) {
        if (table.places().sessionNode() == node) {
          readHosts(counts, table, nowNanos);
        }
      }
    }
  }

  /** For a node that a change is about to touch, which may have other hosts or a new member. */
  void forgetMeters(int node, @Nullable String name) {
    if (node < readingByNode.length) {
      readingByNode[node] = null;
    }
    Places ofHosts = places.get(name);
    if (ofHosts != null) {
      Arrays.fill(ofHosts.meters, null);
    }
  }

  /** A member that takes this name later starts from zero. */
  void forget(String name) {
    members.remove(name);
    places.remove(name);
  }

  /** For a policy whose nodes are numbered anew. */
  void forgetAllBut(Outline next) {
    members.keySet().removeIf(name -> next.node(name) == Outline.NO_NODE);
    places
        .keySet()
        .retainAll(
            next.hostPlaces().stream().map(run -> next.name(run.sessionNode())).collect(toSet()));
    Arrays.fill(bytesByNode, 0);
    Arrays.fill(readingByNode, null);
    forgetHostMeters();
  }

  static boolean isMember(Outline.Kind kind) {
    return kind == Outline.Kind.SESSION || kind == Outline.Kind.GROUP;
  }

  private void forgetHostMeters() {
    places.values().forEach(ofHosts -> Arrays.fill(ofHosts.meters, null));
  }

  private Reading lookUp(Outline outline, int node) {
    Reading reading = members.computeIfAbsent(outline.name(node), name -> new Reading());
    reading.meter = null;
    return reading;
  }

  @SuppressWarnings("ReferenceEquality") // Equal terms only cost a new meter.
  private void charge(Reading last, Outline outline, int node, long bytes) {
    long sent = bytes == 0 ? 0 : since(last.bytes, bytes);
    if (sent > 0) {
      last.bytes = bytes;
      Terms terms = TargetTerms.of(outline, node);
      if (last.meter == null || last.terms != terms) {
        last.meter = payers.ofMember(outline, node);
        last.terms = terms;
      }
      last.meter.add(direction, sent);
    }
  }

  private void readHosts(SessionCounts counts, HostTable table, long nowNanos) {
    Outline outline = counts.plan().outline();
    HostPlaces run = table.places();
    Places last = places(outline.name(run.sessionNode()), run.count());
    for (int place = 0; place < run.count(); place++) {
      int node = run.overflowNode() + 1 + place;
      if (counts.sentBytes(node) == 0) {
        continue;
      }
      Host holder = table.host(node, nowNanos);
      if (holder != null && !holder.equals(last.hosts[place])) {
        boolean mayBeUncleared = counts.sentBytes(node) == last.bytes[place];
        last.hosts[place] = holder;
        last.meters[place] = null;
        last.bytes[place] = 0;
        if (mayBeUncleared) {
          continue;
        }
      }
      Host host = last.hosts[place];
      long bytes = counts.sentBytes(node);
      // The loop may give the place to another host at any moment.
      if (bytes != last.bytes[place]
          && host != null
          && Objects.equals(holder, table.host(node, nowNanos))) {
        long sent = since(last.bytes[place], bytes);
        Meter meter = last.meters[place];
        meter =
            meter != null
                ? meter
                : payers.ofHost(outline, run.sessionNode(), host, direction, sent);
        if (meter != null) {
          meter.add(direction, sent);
          last.meters[place] = meter;
          last.bytes[place] = bytes;
        }
      }
    }
  }

  private Places places(String session, int count) {
    Places last = places.computeIfAbsent(session, name -> new Places());
    if (last.bytes.length != count) {
      last.hosts = Arrays.copyOf(last.hosts, count);
      last.meters = new Meter[count];
      last.bytes = Arrays.copyOf(last.bytes, count);
    }
    return last;
  }

  /** A counter that has gone down has started again. */
  private static long since(long lastBytes, long bytes) {
    return bytes < lastBytes ? bytes : bytes - lastBytes;
  }
}
