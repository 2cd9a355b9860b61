package weir.policy;

import java.util.List;

/** One way for a frame to reach a session. Any one of a session's selectors is enough. */
public sealed interface Selector {
  Origin origin();

  /** The customer's address lies in the prefix. */
  record Ip(Prefix prefix, Origin origin) implements Selector {}

  /** The customer's MAC address, in the low 48 bits. */
  record Mac(long address, Origin origin) implements Selector {}

  /** The frame's VLAN tags. */
  record Vlan(VlanId id, Origin origin) implements Selector {}

  /**
   * A rule that fits when every list does. A list fits when it is empty or one of its entries does.
   *
   * @param ports tried against both the source and the destination port
   * @param remotes tried against the address that is not the customer's
   */
  record Match(
      List<Integer> protocols,
      List<PortRange> ports,
      List<Integer> dscps,
      List<Prefix> remotes,
      List<VlanId> vlans,
      Origin origin)
      implements Selector {}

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
