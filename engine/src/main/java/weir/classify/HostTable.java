package weir.classify;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.classify.HostSlots.FREE;
import static weir.classify.HostSlots.IPV4;
import static weir.classify.HostSlots.IPV6;
import static weir.classify.HostSlots.MAC;
import static weir.classify.HostSlots.NONE;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.frame.Hash;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.PerHost;
import weir.policy.Prefix;

/**
 * Hands the places of one per-host session to the hosts seen in one direction.
 *
 * <p>A new host takes a place that is unused or has been idle for long. With none left it shares
 * the overflow session, unless it shows that it is real: it has <em>answered</em>, by sending a
 * frame up, or its frames keep coming. Then it takes the place of an address that never answered.
 * So a scan can fill the spare places, but takes none from anyone and keeps nobody out.
 *
 * <p>Only the packet loop writes. What other threads read may be a moment old.
 */
public final class HostTable {
  /** Reordering the ring for every frame would cost cache misses and gain nothing. */
  private static final long TOUCH_NANOS = 100_000_000;

  /** Each frame keeps a host that has not answered busy this much longer, up to the next. */
  private static final long BUSY_NANOS_PER_FRAME = 25_000_000;

  private static final long MOST_BUSY_NANOS = 1_000_000_000;

  /** How many places one frame may look at for its host. */
  private static final int MOST_TRIES = 8;

  private static final long LATELY_NANOS = 10_000_000_000L;

  /** What the table needs of the sessions behind its places. */
  public interface Tenancy {
    boolean hasFramesQueued(int node);

    void onNewHost(int node);

    /** The table of the same per-host session in the up direction, if there is one to ask. */
    @API(status = INTERNAL)
    default @Nullable HostTable upTable(int sessionNode) {
      return null;
    }
  }

  private final HostPlaces places;
  private final PerHost perHost;
  private final Endpoint customer;
  private final long idleNanos;
  private final long seed;
  private final RecentKeys placeless;
  private HostSlots slots;

  private long overflowedFrames;
  private long overflowNanos;
  private boolean hasLackedPlace;
  private long lackNanos;

  public HostTable(HostPlaces places, Direction direction, long idleNanos, long seed) {
    this.places = places;
    this.idleNanos = idleNanos;
    this.seed = seed;
    perHost = places.perHost();
    customer = Endpoint.customer(direction);
    placeless = new RecentKeys(places.count());
    slots = new HostSlots(places.count(), perHost.byMac(), seed);
  }

  public HostPlaces places() {
    return places;
  }

  /** How long a silent host keeps its place. */
  @API(status = INTERNAL)
  public long idleNanos() {
    return idleNanos;
  }

  /** The node of the frame's host. Only IP gives a host a place, unless it goes by MAC address. */
  public int node(Headers headers, Tenancy tenancy, long nowNanos) {
    byte kind = keyKind(headers);
    long high = keyHigh(kind, headers);
    long low = keyLow(kind, headers);
    int place = slots.find(kind, high, low);
    if (place != NONE) {
      use(place, tenancy, nowNanos);
    } else if (kind == MAC || headers.isIp()) {
      place = admit(kind, high, low, tenancy, nowNanos);
    }
    SeenAddresses addresses = slots.addresses;
    if (addresses != null && place != NONE && headers.isIp()) {
      addresses.note(
          place, headers.isIpv6(), customer.high(headers), customer.low(headers), nowNanos);
    }
    return nodeOf(place);
  }

  /** As {@link #node}, but it changes nothing: a host with no place gets the overflow session. */
  @API(status = INTERNAL)
  public int find(Headers headers) {
    byte kind = keyKind(headers);
    return nodeOf(slots.find(kind, keyHigh(kind, headers), keyLow(kind, headers)));
  }

  /**
   * Gives each host of the table before a reload the same place here, if there is one. That takes
   * no time if the places are as many and go by the same key.
   */
  public void adopt(HostTable previous) {
    overflowedFrames = previous.overflowedFrames;
    overflowNanos = previous.overflowNanos;
    hasLackedPlace = previous.hasLackedPlace;
    lackNanos = previous.lackNanos;
    if (previous.perHost.byMac() != perHost.byMac()) {
      return;
    }
    boolean keepsIpv6 = previous.perHost.ipv6PrefixBits() == perHost.ipv6PrefixBits();
    if (keepsIpv6 && previous.slots.count == slots.count && previous.seed == seed) {
      slots = previous.slots;
    } else {
      slots.copy(previous.slots, keepsIpv6);
    }
  }

  /** The host at a node, or null if the place is free or its host has been idle for long. */
  public @Nullable Host host(int node, long nowNanos) {
    int place = node - nodeOf(0);
    if (place < 0 || !isHeld(place, nowNanos)) {
      return null;
    }
    long high = slots.high[place];
    return switch (slots.kind[place]) {
      case MAC -> new Host(null, high);
      case IPV4 -> new Host(new Prefix(false, high, 0, 32), 0);
      default -> new Host(Prefix.ipv6(high, slots.low[place], perHost.ipv6PrefixBits()), 0);
    };
  }

  /** The node of the host with this MAC address, or {@link Outline#NO_NODE}. */
  @API(status = INTERNAL)
  public int nodeOfMac(long mac, long nowNanos) {
    return heldNode(slots.find(MAC, mac, 0), nowNanos);
  }

  /** The node of the host that has this address, or was the last seen with it. */
  @API(status = INTERNAL)
  public int nodeOfAddress(Prefix address, long nowNanos) {
    SeenAddresses addresses = slots.addresses;
    if (addresses != null) {
      return heldNode(addresses.placeOf(address), nowNanos);
    }
    Prefix key = address.withLength(address.isIpv6() ? perHost.ipv6PrefixBits() : 32);
    return heldNode(slots.find(key.isIpv6() ? IPV6 : IPV4, key.high(), key.low()), nowNanos);
  }

  /** The last few addresses of the host at a node, if hosts go by MAC address. */
  @API(status = INTERNAL)
  public List<Prefix> addresses(int node) {
    SeenAddresses addresses = slots.addresses;
    return addresses == null || node < nodeOf(0) ? List.of() : addresses.of(node - nodeOf(0));
  }

  /** Whether the host at a node is known to have sent a frame up. A scanned address has not. */
  @API(status = INTERNAL)
  public boolean hasAnswered(int node) {
    return node >= nodeOf(0) && slots.hasAnswered[node - nodeOf(0)];
  }

  public int heldPlaces(long nowNanos) {
    int held = 0;
    for (int place = 0; place < slots.count; place++) {
      held += isHeld(place, nowNanos) ? 1 : 0;
    }
    return held;
  }

  /** Frames whose host found no place. */
  public long overflowedFrames() {
    return overflowedFrames;
  }

  /** Whether a frame has found no place in the last ten seconds, be it only a scan's. */
  @API(status = INTERNAL)
  public boolean isOverflowing(long nowNanos) {
    return overflowedFrames > 0 && nowNanos - overflowNanos < LATELY_NANOS;
  }

  /** Whether a host that has answered has found no place in the last ten seconds. */
  @API(status = INTERNAL)
  public boolean lacksPlaces(long nowNanos) {
    return hasLackedPlace && nowNanos - lackNanos < LATELY_NANOS;
  }

  private void use(int place, Tenancy tenancy, long nowNanos) {
    if (!slots.hasAnswered[place]) {
      long busyForNanos = Math.max(0, slots.busyNanos[place] - nowNanos) + BUSY_NANOS_PER_FRAME;
      slots.busyNanos[place] = nowNanos + Math.min(busyForNanos, MOST_BUSY_NANOS);
    }
    if (nowNanos - slots.seenNanos[place] > TOUCH_NANOS) {
      slots.seenNanos[place] = nowNanos;
      checkAnswered(place, tenancy, nowNanos);
      slots.makeNewest(place);
    }
  }

  private int admit(byte kind, long high, long low, Tenancy tenancy, long nowNanos) {
    boolean hasAnswered = hasAnswered(kind, high, low, tenancy, nowNanos);
    int place = slots.unused();
    place = place != NONE ? place : expired(false, tenancy, nowNanos);
    place = place != NONE ? place : expired(true, tenancy, nowNanos);
    if (place == NONE
        && (hasAnswered || placeless.isRepeated(Hash.of(seed + kind, high, low), nowNanos))) {
      place = unanswered(hasAnswered, tenancy, nowNanos);
    }
    if (place != NONE) {
      slots.occupy(place, kind, high, low, hasAnswered, nowNanos);
      tenancy.onNewHost(nodeOf(place));
      return place;
    }
    overflowedFrames++;
    overflowNanos = nowNanos;
    if (hasAnswered) {
      hasLackedPlace = true;
      lackNanos = nowNanos;
    }
    return NONE;
  }

  private int expired(boolean answered, Tenancy tenancy, long nowNanos) {
    int place = slots.oldest(answered);
    if (place == NONE || isHeld(place, nowNanos)) {
      return NONE;
    }
    if (tenancy.hasFramesQueued(nodeOf(place))) {
      slots.seenNanos[place] = nowNanos;
      slots.makeNewest(place);
      return NONE;
    }
    return place;
  }

  /**
   * A place to take from an address that never answered. A busy one yields only to one that has.
   */
  private int unanswered(boolean mayTakeBusy, Tenancy tenancy, long nowNanos) {
    int busy = NONE;
    for (int tries = 0; tries < MOST_TRIES && slots.oldest(false) != NONE; tries++) {
      int place = slots.oldest(false);
      if (!checkAnswered(place, tenancy, nowNanos) && !tenancy.hasFramesQueued(nodeOf(place))) {
        if (nowNanos - slots.busyNanos[place] >= 0) {
          return place;
        }
        busy = place;
      }
      slots.makeNewest(place);
    }
    return mayTakeBusy ? busy : NONE;
  }

  private boolean checkAnswered(int place, Tenancy tenancy, long nowNanos) {
    if (!slots.hasAnswered[place]) {
      slots.hasAnswered[place] =
          hasAnswered(slots.kind[place], slots.high[place], slots.low[place], tenancy, nowNanos);
    }
    return slots.hasAnswered[place];
  }

  /** Reads the other loop's table, which may miss a host for a moment, and is asked again. */
  private boolean hasAnswered(byte kind, long high, long low, Tenancy tenancy, long nowNanos) {
    if (customer == Endpoint.SOURCE) {
      return true;
    }
    HostTable up = tenancy.upTable(places.sessionNode());
    return up != null && up.heldNode(up.slots.find(kind, high, low), nowNanos) != Outline.NO_NODE;
  }

  private boolean isHeld(int place, long nowNanos) {
    return slots.kind[place] != FREE
        && nowNanos - slots.seenNanos[place] <= idleNanos + TOUCH_NANOS;
  }

  /** A tunnel's frames have no MAC address, so its hosts go by their IP addresses. */
  private byte keyKind(Headers headers) {
    if (perHost.byMac() && customer.mac(headers) != 0) {
      return MAC;
    }
    return !headers.hasAddresses() ? FREE : headers.isIpv6() ? IPV6 : IPV4;
  }

  private long keyHigh(byte kind, Headers headers) {
    return kind == MAC
        ? customer.mac(headers)
        : customer.high(headers) & (kind == IPV6 ? Prefix.highMask(perHost.ipv6PrefixBits()) : -1);
  }

  private long keyLow(byte kind, Headers headers) {
    return kind == IPV6 ? customer.low(headers) & Prefix.lowMask(perHost.ipv6PrefixBits()) : 0;
  }

  private int heldNode(int place, long nowNanos) {
    return place != NONE && isHeld(place, nowNanos) ? nodeOf(place) : Outline.NO_NODE;
  }

  /** {@link HostSlots#NONE} gives the overflow session. */
  private int nodeOf(int place) {
    return places.overflowNode() + 1 + place;
  }
}
