package weir.classify;

import org.jspecify.annotations.Nullable;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline.HostPlaces;
import weir.policy.PerHost;
import weir.policy.Prefix;

/**
 * Hands the places of one per-host session to the hosts seen in one direction.
 *
 * <p>The places form a ring in order of last use. A new host takes the oldest if that is free or
 * has been idle for long, and otherwise shares the overflow session: no flood of new addresses can
 * push out a host that is in use. Only the packet loop writes. What other threads read may be a
 * moment old.
 */
public final class HostTable {
  /** Reordering the ring for every frame would cost cache misses and gain nothing. */
  private static final long TOUCH_NANOS = 100_000_000;

  private static final byte FREE = 0;
  private static final byte IPV4 = 1;
  private static final byte IPV6 = 2;
  private static final byte MAC = 3;

  /** What the table needs of the sessions behind its places. */
  public interface Tenancy {
    boolean hasFramesQueued(int node);

    void onNewHost(int node);
  }

  private final HostPlaces places;
  private final PerHost perHost;
  private final Endpoint customer;
  private final long idleNanos;
  private final KeyTable placesByKey;
  private final byte[] kind;
  private final long[] high;
  private final long[] low;
  private final long[] seenNanos;
  private final int[] newer;
  private final int[] older;

  /** The ring's fixed point, between its newest and its oldest place. */
  private final int anchor;

  private long overflowedFrames;

  public HostTable(HostPlaces places, Direction direction, long idleNanos, long seed) {
    this.places = places;
    this.idleNanos = idleNanos;
    perHost = places.perHost();
    customer = Endpoint.customer(direction);
    anchor = places.count();
    placesByKey = new KeyTable(anchor, seed);
    kind = new byte[anchor];
    high = new long[anchor];
    low = new long[anchor];
    seenNanos = new long[anchor];
    newer = new int[anchor + 1];
    older = new int[anchor + 1];
    for (int place = 0; place <= anchor; place++) {
      newer[place] = (place + 1) % (anchor + 1);
      older[newer[place]] = place;
    }
  }

  public HostPlaces places() {
    return places;
  }

  /** The node of the frame's host. A frame with no IP address has no host and shares overflow. */
  public int node(Headers headers, Tenancy tenancy, long nowNanos) {
    if (perHost.byMac()) {
      return node(MAC, customer.mac(headers), 0, tenancy, nowNanos);
    }
    if (!headers.isIp()) {
      return places.overflowNode();
    }
    int bits = headers.isIpv6() ? perHost.ipv6PrefixBits() : 32;
    return node(
        headers.isIpv6() ? IPV6 : IPV4,
        customer.high(headers) & Prefix.highMask(bits),
        customer.low(headers) & Prefix.lowMask(bits),
        tenancy,
        nowNanos);
  }

  private int node(byte keyKind, long keyHigh, long keyLow, Tenancy tenancy, long nowNanos) {
    int place = placesByKey.get(keyHigh, keyLow, keyKind);
    if (place == KeyTable.MISSING) {
      place = newer[anchor];
      if (!vacate(place, tenancy, nowNanos)) {
        overflowedFrames++;
        return places.overflowNode();
      }
      occupy(place, keyKind, keyHigh, keyLow, nowNanos);
      tenancy.onNewHost(nodeOf(place));
    } else if (nowNanos - seenNanos[place] > TOUCH_NANOS) {
      touch(place, nowNanos);
    }
    return nodeOf(place);
  }

  /** Gives each host of the table before a reload the same place here, if there is one. */
  public void adopt(HostTable previous) {
    overflowedFrames = previous.overflowedFrames;
    if (previous.perHost.byMac() != perHost.byMac()) {
      return;
    }
    boolean keepsIpv6 = previous.perHost.ipv6PrefixBits() == perHost.ipv6PrefixBits();
    int end = previous.anchor;
    for (int place = previous.newer[end]; place != end; place = previous.newer[place]) {
      byte held = previous.kind[place];
      if (place < anchor && held != FREE && (held != IPV6 || keepsIpv6)) {
        occupy(place, held, previous.high[place], previous.low[place], previous.seenNanos[place]);
      }
    }
  }

  /** The host at a node, or null if the place is free or its host has been idle for long. */
  public @Nullable Host host(int node, long nowNanos) {
    int place = node - nodeOf(0);
    if (place < 0 || !isHeld(place, nowNanos)) {
      return null;
    }
    return switch (kind[place]) {
      case MAC -> new Host(null, high[place]);
      case IPV4 -> new Host(new Prefix(false, high[place], 0, 32), 0);
      default -> new Host(Prefix.ipv6(high[place], low[place], perHost.ipv6PrefixBits()), 0);
    };
  }

  public int heldPlaces(long nowNanos) {
    int held = 0;
    for (int place = 0; place < anchor; place++) {
      held += isHeld(place, nowNanos) ? 1 : 0;
    }
    return held;
  }

  /** Frames whose host found no place. */
  public long overflowedFrames() {
    return overflowedFrames;
  }

  private boolean isHeld(int place, long nowNanos) {
    return kind[place] != FREE && nowNanos - seenNanos[place] <= idleNanos + TOUCH_NANOS;
  }

  private boolean vacate(int place, Tenancy tenancy, long nowNanos) {
    if (isHeld(place, nowNanos)) {
      return false;
    }
    if (kind[place] != FREE) {
      if (tenancy.hasFramesQueued(nodeOf(place))) {
        touch(place, nowNanos);
        return false;
      }
      placesByKey.remove(high[place], low[place], kind[place]);
    }
    return true;
  }

  private void occupy(int place, byte keyKind, long keyHigh, long keyLow, long nowNanos) {
    kind[place] = keyKind;
    high[place] = keyHigh;
    low[place] = keyLow;
    placesByKey.putIfAbsent(keyHigh, keyLow, keyKind, place);
    touch(place, nowNanos);
  }

  private void touch(int place, long nowNanos) {
    seenNanos[place] = nowNanos;
    newer[older[place]] = newer[place];
    older[newer[place]] = older[place];
    older[place] = older[anchor];
    newer[place] = anchor;
    newer[older[anchor]] = place;
    older[anchor] = place;
  }

  private int nodeOf(int place) {
    return places.overflowNode() + 1 + place;
  }
}
