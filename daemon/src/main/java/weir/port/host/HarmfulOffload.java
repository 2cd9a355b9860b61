package weir.port.host;

import java.util.List;
import java.util.stream.Stream;
import weir.policy.Link.Port;

/**
 * One of the few offloads that alter or withhold frames.
 *
 * @param feature the kernel's name for it, which ethtool takes
 * @param isVlanFilter promiscuous mode lifts these on most drivers, so one that is fixed may stay
 */
public record HarmfulOffload(String feature, String effect, boolean isVlanFilter) {
  private static final String UNREADABLE_UDP =
      "merges UDP into frames that older kernels lose before a packet socket";

  /** Where the kernel forwards, it copes with all others. */
  static final List<HarmfulOffload> ANYWHERE =
      List.of(
          new HarmfulOffload("rx-fcs", "leaves four bytes of checksum on each frame", false),
          new HarmfulOffload("rx-all", "lets damaged frames in", false));

  private static final List<HarmfulOffload> ON_A_WIRE =
      List.of(
          new HarmfulOffload("rx-lro", "merges frames beyond recovery", false),
          new HarmfulOffload("rx-udp-gro-forwarding", UNREADABLE_UDP, false),
          new HarmfulOffload("rx-gro-list", UNREADABLE_UDP, false),
          new HarmfulOffload("rx-vlan-filter", "may discard tagged frames", true),
          new HarmfulOffload("rx-vlan-stag-filter", "may discard 802.1ad frames", true));

  private static final List<HarmfulOffload> UNDER_XDP =
      List.of(
          new HarmfulOffload("rx-vlan-hw-parse", "hides VLAN tags from XDP", false),
          new HarmfulOffload("rx-vlan-stag-hw-parse", "hides 802.1ad tags from XDP", false));

  /** Those that Weir switches off on a port that it listens on directly. */
  public static List<HarmfulOffload> on(Port.Kind kind) {
    return Stream.of(
            ANYWHERE, ON_A_WIRE, kind == Port.Kind.XDP ? UNDER_XDP : List.<HarmfulOffload>of())
        .flatMap(List::stream)
        .toList();
  }
}
