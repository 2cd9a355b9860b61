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
import weir.shape.SessionCounts;
import weir.shape.Shaper;

/**
 * Turns one direction's counters into the bytes sent since they were last read. Readings go by name
 * and by host, so that no renumbering counts a byte twice.
 */
final class CounterReader {
  private final Shaper shaper;
  private final Direction direction;
  private final Listener listener;
  private final Map<String, Reading> members = new HashMap<>();
  private final Map<String, Places> places = new HashMap<>();

  /** Only a filter: a node whose counter stands where it stood is passed over. */
  private long[] bytesByNode = {};

  private long linkBytes;

  /** Hears of what was sent. */
  interface Listener {
    void onMember(Outline outline, int node, Direction direction, long bytes);

    /** Returns false to hear of these bytes again, with any that follow. */
    boolean onHost(Outline outline, int sessionNode, Host host, Direction direction, long bytes);
  }

  private static final class Reading {
    long bytes;
  }

  /** Who held each place of a per-host session when it was last read, and its counter. */
  private static final class Places {
    @Nullable Host[] hosts = {};
    long[] bytes = {};
  }

  CounterReader(Shaper shaper, Direction direction, Listener listener) {
    this.shaper = shaper;
    this.direction = direction;
    this.listener = listener;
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
    }
    for (int node = 1; node < outline.size(); node++) {
      long bytes = counts.sentBytes(node);
      if (bytes != bytesByNode[node]) {
        Outline.Kind kind = outline.kind(node);
        if (kind == Outline.Kind.SESSION || kind == Outline.Kind.GROUP) {
          if (isBehind && lastChanged.contains(outline.name(node))) {
            continue;
          }
          readMember(outline, node, bytes);
        }
        bytesByNode[node] = bytes;
      }
    }
    counts.hostTables().forEach(table -> readHosts(counts, table, nowNanos));
    return isBehind;
  }

  /** Reads one member and its hosts, if the policy has it. */
  void read(String name, long nowNanos) {
    SessionCounts counts = shaper.sessions();
    Outline outline = counts.plan().outline();
    int node = outline.node(name);
    if (node != Outline.NO_NODE) {
      readMember(outline, node, counts.sentBytes(node));
      for (HostTable table : counts.hostTables()) {
        if (table.places().sessionNode() == node) {
          readHosts(counts, table, nowNanos);
        }
      }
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
  }

  private void readMember(Outline outline, int node, long bytes) {
    if (bytes > 0) {
      Reading last = members.computeIfAbsent(outline.name(node), name -> new Reading());
      long sent = since(last.bytes, bytes);
      last.bytes = bytes;
      if (sent > 0) {
        listener.onMember(outline, node, direction, sent);
      }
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
          && Objects.equals(holder, table.host(node, nowNanos))
          && listener.onHost(
              outline, run.sessionNode(), host, direction, since(last.bytes[place], bytes))) {
        last.bytes[place] = bytes;
      }
    }
  }

  private Places places(String session, int count) {
    Places last = places.computeIfAbsent(session, name -> new Places());
    if (last.bytes.length != count) {
      last.hosts = Arrays.copyOf(last.hosts, count);
      last.bytes = Arrays.copyOf(last.bytes, count);
    }
    return last;
  }

  /** A counter that has gone down has started again. */
  private static long since(long lastBytes, long bytes) {
    return bytes < lastBytes ? bytes : bytes - lastBytes;
  }
}
