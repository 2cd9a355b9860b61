package weir.linux;

import static weir.linux.BpfCode.Helper.REDIRECT_MAP;
import static weir.linux.BpfCode.Helper.XDP_LOAD_BYTES;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Register.R4;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Width.U32;
import static weir.linux.BpfCode.Width.U8;
import static weir.linux.Skb.PASS;

import weir.linux.Bpf.AttachPoint;

/**
 * The XDP programs, which give a port's frames to AF_XDP sockets.
 *
 * <p>The others here move frames to the ingress of a divert device, through tcx. They remain for
 * programs that call them; the daemon uses {@link PortHooks}.
 */
public final class Hooks {
  private static final int XDP_QUEUE = 16;
  private static final int XDP_PASS = 2;

  private Hooks() {}

  /** Gives every frame to the socket of the queue on which it came. */
  public static Hook xdp(Device port, XdpSockets sockets, Lease lease) {
    return toSocket(Skb.begin(), port, sockets, lease);
  }

  /** The same for a port of a bridge, which keeps group frames and those for its own MACs. */
  public static Hook xdpUnicast(Device port, XdpSockets sockets, OwnAddresses own, Lease lease) {
    BpfCode code = Skb.begin().set(R2, Skb.DESTINATION_MAC).set(R4, Skb.MAC_BYTES);
    own.lookUp(code, XDP_LOAD_BYTES).ifNotEqual(R0, 0, PASS);
    code.load(U8, R2, R10, OwnAddresses.KEY).ifAnyBit(R2, 1, PASS);
    return toSocket(code, port, sockets, lease);
  }

  /** Takes what a bridge is about to send from one of its ports to another. */
  public static Hook bridged(Device from, Device to, Device divert, Lease lease) {
    BpfCode code = Skb.begin().load(U32, R2, R6, Skb.INGRESS_INDEX);
    code.ifNotEqual(R2, from.index(), PASS);
    return new Hook(to, AttachPoint.TCX_EGRESS, "weir_bridged", divert(code, divert, lease));
  }

  /** Takes what a router forwards to its lan, and leaves what it sends itself. */
  public static Hook routedDown(Device lan, Device divert, Lease lease) {
    BpfCode code = Skb.begin().load(U32, R2, R6, Skb.INGRESS_INDEX).ifEqual(R2, 0, PASS);
    return new Hook(lan, AttachPoint.TCX_EGRESS, "weir_down", divert(code, divert, lease));
  }

  /** Takes the unicast that a router hears on its lan, unless it is shaped or for the router. */
  public static Hook routedUp(Device lan, Device divert, OwnAddresses own, Lease lease) {
    BpfCode code = Skb.begin().load(U32, R2, R6, Skb.MARK);
    code.ifEqual(R2, Diversion.RETURNED_MARK, PASS).load(U32, R2, R6, Skb.PACKET_TYPE);
    code.ifEqual(R2, Skb.BROADCAST, PASS).ifEqual(R2, Skb.MULTICAST, PASS);
    PortHooks.passUnlessRouted(code, Skb.ETHERNET_HEADER_BYTES, own);
    return new Hook(lan, AttachPoint.TCX_INGRESS, "weir_up", divert(code, divert, lease));
  }

  /** Has what is sent on a divert device arrive on the lan again, marked for {@link #routedUp}. */
  public static Hook returnTo(Device lan, Device divert) {
    BpfCode code = Skb.begin().store(U32, R6, Skb.MARK, Diversion.RETURNED_MARK);
    return new Hook(divert, AttachPoint.TCX_EGRESS, "weir_return", Skb.redirect(code, lan, true));
  }

  /** Clears that mark. It stays while the queues drain, after {@link #routedUp} has let go. */
  public static Hook unmark(Device lan) {
    BpfCode code = Skb.begin().load(U32, R2, R6, Skb.MARK);
    code.ifNotEqual(R2, Diversion.RETURNED_MARK, PASS).store(U32, R6, Skb.MARK, 0);
    return new Hook(lan, AttachPoint.TCX_INGRESS, "weir_unmark", Skb.end(code));
  }

  /** Keeps a divert device's frames from the host's stack, after packet sockets have heard them. */
  public static Hook bufferStop(Device divert) {
    return new Hook(
        divert, AttachPoint.TCX_INGRESS, "weir_stop", new BpfCode().set(R0, Skb.DROP).exit());
  }

  private static Hook toSocket(BpfCode code, Device port, XdpSockets sockets, Lease lease) {
    lease.take(code, PASS).pointAtMap(R1, sockets.map).load(U32, R2, R6, XDP_QUEUE);
    code.set(R3, XDP_PASS).call(REDIRECT_MAP).exit();
    return new Hook(port, AttachPoint.XDP, "weir_xdp", code.label(PASS).set(R0, XDP_PASS).exit());
  }

  private static BpfCode divert(BpfCode code, Device divert, Lease lease) {
    return Skb.end(Skb.redirect(lease.take(code, PASS), divert, true));
  }
}
