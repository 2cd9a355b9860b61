package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import java.util.Objects;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** One way for a frame to reach a session. Any one of a session's selectors is enough. */
public sealed interface Selector {
  Origin origin();

  /** The only VLAN in which this address counts. Null for all, and for what is not an address. */
  default @Nullable VlanId inVlan() {
    return null;
  }

  /** Whether the two differ at most in where they were written. */
  @API(status = INTERNAL)
  default boolean selectsLike(Selector other) {
    if (this instanceof Ip ip && other instanceof Ip otherIp) { // A million need no copy.
      return ip.prefix.equals(otherIp.prefix) && Objects.equals(ip.inVlan, otherIp.inVlan);
    }
    return withOrigin(other.origin()).equals(other);
  }

  /** The same selector, as if written elsewhere. */
  default Selector withOrigin(Origin newOrigin) {
    if (this instanceof Ip ip) {
      return new Ip(ip.prefix, ip.inVlan, newOrigin);
    }
    if (this instanceof Mac mac) {
      return new Mac(mac.address, mac.inVlan, newOrigin);
    }
    if (this instanceof Match m) {
      return new Match(
          m.protocols,
          m.ports,
          m.dscps,
          m.remotes,
          m.vlans,
          m.ips,
          m.localPorts,
          m.remotePorts,
          m.direction,
          newOrigin);
    }
    if (this instanceof HostOfParent host) {
      return new HostOfParent(host.address, host.mac, newOrigin);
    }
    return new Vlan(((Vlan) this).id, newOrigin);
  }

  /** The customer's address lies in the prefix. */
  record Ip(Prefix prefix, @Nullable VlanId inVlan, Origin origin) implements Selector {
    public Ip(Prefix prefix, Origin origin) {
      this(prefix, null, origin);
    }
  }

  /** The customer's MAC address, in the low 48 bits. */
  record Mac(long address, @Nullable VlanId inVlan, Origin origin) implements Selector {
    public Mac(long address, Origin origin) {
      this(address, null, origin);
    }
  }

  /**
   * One host's frames among those that reach the parent, which is a per-host session. It claims
   * nothing elsewhere. Overrides and quotas make it; no file does.
   *
   * @param address null if the host is known by its MAC address
   */
  @API(status = INTERNAL)
  record HostOfParent(@Nullable Prefix address, long mac, Origin origin) implements Selector {}

  /** The frame's VLAN tags. */
  record Vlan(VlanId id, Origin origin) implements Selector {}

  /**
   * A rule that fits when every list does. A list fits when it is empty or one of its entries does.
   *
   * @param ports tried against both the source and the destination port
   * @param remotes tried against the address that is not the customer's
   * @param ips tried against the customer's address
   * @param localPorts tried against the customer's port
   * @param direction null for both
   */
  record Match(
      List<Integer> protocols,
      List<PortRange> ports,
      List<Integer> dscps,
      List<Prefix> remotes,
      List<VlanId> vlans,
      List<Prefix> ips,
      List<PortRange> localPorts,
      List<PortRange> remotePorts,
      @Nullable Direction direction,
      Origin origin)
      implements Selector {
    public Match(
        List<Integer> protocols,
        List<PortRange> ports,
        List<Integer> dscps,
        List<Prefix> remotes,
        List<VlanId> vlans,
        Origin origin) {
      this(protocols, ports, dscps, remotes, vlans, List.of(), List.of(), List.of(), null, origin);
    }
  }

  /** Both ends are included. */
  record PortRange(int first, int last) {}

  /** An outer VLAN id, and an inner one or {@link #ANY_INNER}. */
  record VlanId(int outer, int inner) {
    public static final int ANY_INNER = -1;

    @Override
    public String toString() {
      return inner == ANY_INNER ? Integer.toString(outer) : outer + "." + inner;
    }
  }
}
