package weir.linux;

import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Register.R4;
import static weir.linux.BpfCode.Register.R6;

import weir.linux.Bpf.AttachPoint;

/**
 * The programs that take frames out of the kernel's hands.
 *
 * <p>Each one either moves a frame or lets it pass, and never copies it, so no frame travels both
 * ways, whenever a program comes or goes. What Weir sends has no ingress interface, and so passes.
 */
public final class Hooks {
  // Fields of __sk_buff and xdp_md.
  private static final int PACKET_TYPE = 4;
  private static final int MARK = 8;
  private static final int PROTOCOL = 16;
  private static final int INGRESS_INDEX = 36;
  private static final int XDP_QUEUE = 16;

  // Helpers.
  private static final int MAP_LOOKUP = 1;
  private static final int REDIRECT = 23;
  private static final int LOAD_BYTES = 26;
  private static final int REDIRECT_MAP = 51;
  private static final int COARSE_CLOCK = 160;
  private static final int XDP_LOAD_BYTES = 189;

  private static final int TCX_NEXT = -1;
  private static final int TCX_DROP = 2;
  private static final int XDP_PASS = 2;
  private static final int TO_INGRESS = 1;
  private static final int BROADCAST = 1;
  private static final int MULTICAST = 2;

  // Ethernet types, byte-swapped as a program reads them.
  private static final int IPV4 = 0x0008;
  private static final int ARP = 0x0608;
  private static final int IPV6 = 0xdd86;

  /** "weir". It lives from one hook to the next, so no firewall rule ever sees it. */
  private static final int SHAPED = 0x77656972;

  private static final int KEY = -OwnAddresses.KEY_BYTES;
  private static final String PASS = "pass";

  private Hooks() {}

  /** Takes what a bridge is about to send from one of its ports to another. */
  public static Hook bridged(Device from, Device to, Device siding, Lease lease) {
    BpfCode code = new BpfCode().load32(R2, R1, INGRESS_INDEX).ifNotEqual(R2, from.index(), PASS);
    return new Hook(to, AttachPoint.TCX_EGRESS, "weir_bridged", divert(code, siding, lease));
  }

  /** Takes what a router forwards to its lan, and leaves what it sends itself. */
  public static Hook routedDown(Device lan, Device siding, Lease lease) {
    BpfCode code = new BpfCode().load32(R2, R1, INGRESS_INDEX).ifEqual(R2, 0, PASS);
    return new Hook(lan, AttachPoint.TCX_EGRESS, "weir_down", divert(code, siding, lease));
  }

  /** Takes the unicast that a router hears on its lan, unless it is shaped or for the router. */
  public static Hook routedUp(Device lan, Device siding, OwnAddresses own, Lease lease) {
    BpfCode code = new BpfCode().set(R6, R1);
    code.load32(R2, R6, MARK).ifEqual(R2, SHAPED, PASS);
    code.load32(R2, R6, PACKET_TYPE);
    code.ifEqual(R2, BROADCAST, PASS).ifEqual(R2, MULTICAST, PASS);
    code.load32(R0, R6, PROTOCOL).ifEqual(R0, ARP, PASS);
    code.set(R2, 14 + 16).set(R4, 4).ifEqual(R0, IPV4, "ip");
    code.set(R2, 14 + 24).set(R4, 16).ifNotEqual(R0, IPV6, "divert");

    passIfOwn(code.label("ip"), LOAD_BYTES, own);
    return new Hook(
        lan, AttachPoint.TCX_INGRESS, "weir_up", divert(code.label("divert"), siding, lease));
  }

  /** Has what is sent on a siding arrive on the lan again, marked for {@link #routedUp}. */
  public static Hook returnTo(Device lan, Device siding) {
    BpfCode code = new BpfCode().set(R2, SHAPED).store32(R1, MARK, R2);
    return new Hook(siding, AttachPoint.TCX_EGRESS, "weir_return", redirect(code, lan));
  }

  /** Clears that mark. It stays while the queues drain, after {@link #routedUp} has let go. */
  public static Hook unmark(Device lan) {
    BpfCode code = new BpfCode().load32(R2, R1, MARK).ifNotEqual(R2, SHAPED, PASS);
    code.set(R2, 0).store32(R1, MARK, R2).label(PASS).set(R0, TCX_NEXT).exit();
    return new Hook(lan, AttachPoint.TCX_INGRESS, "weir_unmark", code);
  }

  /** Keeps a siding's frames from the host's stack. Packet sockets have heard them by then. */
  public static Hook bufferStop(Device siding) {
    return new Hook(
        siding, AttachPoint.TCX_INGRESS, "weir_stop", new BpfCode().set(R0, TCX_DROP).exit());
  }

  /** Gives every frame to the socket of the queue on which it came. */
  public static Hook xdp(Device port, XdpSockets sockets, Lease lease) {
    return toSocket(new BpfCode().set(R6, R1), port, sockets, lease);
  }

  /** The same for a port of a bridge, which keeps group frames and those for its own MACs. */
  public static Hook xdpUnicast(Device port, XdpSockets sockets, OwnAddresses own, Lease lease) {
    BpfCode code = new BpfCode().set(R6, R1).set(R2, 0).set(R4, 6);
    passIfOwn(code, XDP_LOAD_BYTES, own).load32(R2, R10, KEY).ifAnyBit(R2, 1, PASS);
    return toSocket(code, port, sockets, lease);
  }

  private static Hook toSocket(BpfCode code, Device port, XdpSockets sockets, Lease lease) {
    passIfLapsed(code, lease).pointAtMap(R1, sockets.map).load32(R2, R6, XDP_QUEUE);
    code.set(R3, XDP_PASS).call(REDIRECT_MAP).exit();
    return new Hook(port, AttachPoint.XDP, "weir_xdp", code.label(PASS).set(R0, XDP_PASS).exit());
  }

  /** Looks up the R4 bytes at offset R2 of the frame in R6, and leaves them on the stack. */
  private static BpfCode passIfOwn(BpfCode code, int loadHelper, OwnAddresses own) {
    code.zeroStack64(KEY).zeroStack64(KEY + 8);
    code.set(R1, R6).pointAtStack(R3, KEY).call(loadHelper);
    code.pointAtMap(R1, own.map).pointAtStack(R2, KEY).call(MAP_LOOKUP);
    return code.ifNotEqual(R0, 0, PASS);
  }

  private static BpfCode passIfLapsed(BpfCode code, Lease lease) {
    return code.call(COARSE_CLOCK)
        .pointAtValue(R1, lease.map)
        .load64(R1, R1, 0)
        .ifAbove(R0, R1, PASS);
  }

  private static BpfCode divert(BpfCode code, Device siding, Lease lease) {
    return redirect(passIfLapsed(code, lease), siding).label(PASS).set(R0, TCX_NEXT).exit();
  }

  private static BpfCode redirect(BpfCode code, Device target) {
    return code.set(R1, target.index()).set(R2, TO_INGRESS).call(REDIRECT).exit();
  }
}
