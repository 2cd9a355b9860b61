package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.BpfCode.Helper.LOAD_BYTES;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R4;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Width.U32;
import static weir.linux.Skb.PASS;

import java.util.concurrent.ThreadLocalRandom;
import org.apiguardian.api.API;
import weir.linux.TcProgram.Site;

/** The programs that choose a link's frames on a bridge, on a router's LANs and on an uplink. */
@API(status = INTERNAL)
public final class PortHooks {
  private static final int IPV4_DESTINATION = 16;
  private static final int IPV6_DESTINATION = 24;

  private PortHooks() {}

  /** On a bridge port's egress: what the bridge forwards from the other port. */
  public static TcProgram bridged(Device from, Diversion diversion) {
    var site = new Site(false, true);
    BpfCode code = Diversion.begin(site, PASS);
    code.load(U32, R0, R6, Skb.INGRESS_INDEX).ifNotEqual(R0, from.index(), PASS);
    return new TcProgram(site, "weir_bridged", Skb.end(diversion.take(code, site)));
  }

  /** On a LAN's egress: what the router forwards, and not what it sends itself. */
  public static TcProgram routedDown(Site site, Diversion diversion) {
    BpfCode code = Diversion.begin(site, PASS);
    code.load(U32, R0, R6, Skb.INGRESS_INDEX).ifEqual(R0, 0, PASS);
    return new TcProgram(site, "weir_down", Skb.end(diversion.take(code, site)));
  }

  /** On a LAN's ingress: what is sent to one of the router's MACs, and to none of its addresses. */
  public static TcProgram routedUp(
      Site site, Diversion diversion, OwnAddresses macs, OwnAddresses addresses) {
    BpfCode code = Diversion.begin(site, PASS);
    requireOwnMac(code, site, macs, PASS);
    passUnlessRouted(code, site.ipOffset(), addresses);
    return new TcProgram(site, "weir_up", Skb.end(diversion.take(code, site)));
  }

  /** On an uplink's egress: everything. */
  public static TcProgram leaving(Site site, Diversion diversion) {
    BpfCode code = Diversion.begin(site, PASS);
    return new TcProgram(site, "weir_up", Skb.end(diversion.take(code, site)));
  }

  /**
   * On an uplink's ingress: everything, once. IPsec has a packet arrive again when it is decrypted,
   * so a shaped one keeps a number in its {@code tc_index}, which no firewall rule can see.
   */
  public static TcProgram arriving(Site site, Diversion diversion) {
    int shaped = ThreadLocalRandom.current().nextInt(0x100, 0x10000);
    BpfCode code = Diversion.begin(site, "returned");
    diversion.take(code.load(U32, R0, R6, Skb.TC_INDEX).ifEqual(R0, shaped, PASS), site);
    code.label("returned").store(U32, R6, Skb.TC_INDEX, shaped);
    return new TcProgram(site, "weir_down", Skb.end(code));
  }

  /** Passes ARP, and packets for the router itself. */
  static void passUnlessRouted(BpfCode code, int ipOffset, OwnAddresses addresses) {
    String ip = code.newLabel();
    String routed = code.newLabel();
    code.load(U32, R0, R6, Skb.PROTOCOL).ifEqual(R0, Skb.ARP, PASS);
    code.set(R2, ipOffset + IPV4_DESTINATION).set(R4, 4).ifEqual(R0, Skb.IPV4, ip);
    code.set(R2, ipOffset + IPV6_DESTINATION).set(R4, 16).ifNotEqual(R0, Skb.IPV6, routed);
    addresses.lookUp(code.label(ip), LOAD_BYTES).ifNotEqual(R0, 0, PASS).label(routed);
  }

  /** Goes to the label for a group's frame, or one that is only overheard or bridged. */
  static void requireOwnMac(BpfCode code, Site site, OwnAddresses macs, String otherwise) {
    if (site.hasEthernetHeader()) {
      String own = code.newLabel();
      code.load(U32, R0, R6, Skb.PACKET_TYPE).ifEqual(R0, Skb.FOR_THIS_DEVICE, own);
      code.ifNotEqual(R0, Skb.FOR_ANOTHER_HOST, otherwise);
      macs.lookUp(code.set(R2, Skb.DESTINATION_MAC).set(R4, Skb.MAC_BYTES), LOAD_BYTES);
      code.ifEqual(R0, 0, otherwise).label(own);
    }
  }
}
