package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.BpfCode.Helper.LOAD_BYTES_RELATIVE;
import static weir.linux.BpfCode.Helper.REDIRECT;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Register.R4;
import static weir.linux.BpfCode.Register.R5;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Width.U32;
import static weir.linux.BpfCode.Width.U64;
import static weir.linux.Skb.KEY;
import static weir.linux.Skb.PASS;
import static weir.linux.Skb.SCRATCH;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.linux.TcProgram.Site;

/**
 * The way from the kernel to Weir and back, for one direction: a hook moves a frame to the divert
 * device's egress, where Weir listens. A frame is moved or let pass and never copied, so none
 * travels both ways, whenever a hook comes, goes or stands aside.
 *
 * <p>It goes to the egress because there the kernel prepares it as for a simple NIC: it cuts up
 * each kind of super-frame that an offload header could not describe. One of those would otherwise
 * stop a packet ring for good, on kernels before 6.1.189 and 6.12.112 and some later ones.
 */
@API(status = INTERNAL)
public final class Diversion implements AutoCloseable {
  /** "weir", on a frame that Weir sends back. The hook that took the frame clears it. */
  public static final int RETURNED_MARK = 0x77656972;

  private static final int DIVERTED_MARK = RETURNED_MARK + 1;
  private static final int FROM_THE_IP_HEADER = 1;
  private static final String DISCARD = "discard";

  private final Device device;
  private final Lease lease;
  private final @Nullable Origins origins;

  /** The kernel empties it when the device goes, which tells a filter that outlives the daemon. */
  private final Descriptor presence = Bpf.map(Bpf.DEVICE_MAP, 4, 4, 1, 0);

  /** Without origins, all frames are taken at one place. */
  public Diversion(Device device, Lease lease, @Nullable Origins origins) {
    this.device = device;
    this.lease = lease;
    this.origins = origins;
    presence.setUp(map -> Bpf.put(map, Memory.struct(4), device.index()));
  }

  /** For the divert device's egress, if Weir sends on a port itself. */
  public TcProgram returnNothing() {
    return atDevice(admitDiverted());
  }

  /**
   * For the divert device's egress: what Weir sends there goes on at a port's ingress or egress.
   */
  public TcProgram returnTo(Device port, boolean toIngress) {
    return atDevice(Skb.redirect(admitReturned(), port, toIngress));
  }

  /** For the divert device's egress: what Weir sends there goes on from where it was taken. */
  public TcProgram returnToOrigin(Origins origins) {
    BpfCode code = admitReturned();
    origins.sendBack(code, DISCARD);
    return atDevice(code);
  }

  /** For the ingress of a divert device's far end, if it has one. */
  public static TcProgram dropAll() {
    return new TcProgram(new Site(true, true), "weir_drop", new BpfCode().set(R0, Skb.DROP).exit());
  }

  /** Starts a hook. What Weir has sent back goes to the label, without its mark. */
  static BpfCode begin(Site site, String returned) {
    BpfCode code = Skb.begin();
    String fresh = code.newLabel();
    code.load(U32, R0, R6, Skb.MARK).ifNotEqual(R0, RETURNED_MARK, fresh);
    code.store(U32, R6, Skb.MARK, 0).goTo(returned).label(fresh);
    if (site.isIngress() && !site.hasEthernetHeader()) {
      stripOuterHeaders(code);
    }
    return code;
  }

  /** Ends the program by taking the frame, if Weir is there to read it. */
  BpfCode take(BpfCode code, Site site) {
    return take(code, site, () -> {});
  }

  /** The same, with code that alters the frame and notes that in its origin. */
  BpfCode take(BpfCode code, Site site, Runnable alteration) {
    code.zeroStack(KEY, Long.BYTES).lookUp(presence, KEY).ifEqual(R0, 0, PASS);
    lease.take(code, PASS);
    if (!site.hasEthernetHeader()) {
      Skb.pushEthernetHeader(code);
    }
    if (origins != null) {
      origins.begin(code, site.isIngress());
      alteration.run();
      origins.file(code);
    }
    return Skb.redirect(code.store(U32, R6, Skb.MARK, DIVERTED_MARK), device, false);
  }

  /**
   * An IP tunnel may show its outer headers as if they were the link's. No helper removes them, but
   * a redirect does, so such a packet arrives once more.
   */
  private static void stripOuterHeaders(BpfCode code) {
    String bare = code.newLabel();
    Skb.read(code, 0, SCRATCH, 8).set(R1, R6).set(R2, 0).pointAtStack(R3, KEY).set(R4, 8);
    code.set(R5, FROM_THE_IP_HEADER).call(LOAD_BYTES_RELATIVE).ifNotEqual(R0, 0, bare);
    code.load(U64, R1, R10, SCRATCH).load(U64, R2, R10, KEY).ifEqual(R1, R2, bare);
    code.load(U32, R1, R6, Skb.DEVICE_INDEX).set(R2, 1).call(REDIRECT).exit().label(bare);
  }

  private static BpfCode admitDiverted() {
    return Skb.begin().load(U32, R0, R6, Skb.MARK).ifEqual(R0, DIVERTED_MARK, PASS);
  }

  private static BpfCode admitReturned() {
    return admitDiverted().ifNotEqual(R0, RETURNED_MARK, DISCARD);
  }

  /** Whatever the host itself sends on the device must not get onto the link. */
  private TcProgram atDevice(BpfCode code) {
    code.label(DISCARD).set(R0, Skb.DROP).exit();
    return new TcProgram(Site.egressOf(device), "weir_return", Skb.end(code));
  }

  @Override
  public void close() {
    presence.close();
  }
}
