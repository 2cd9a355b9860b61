package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.NetlinkMessage.DUMP;

import java.nio.ByteBuffer;
import java.util.List;
import org.apiguardian.api.API;

/**
 * A queueing discipline of an interface, at its root or anywhere below.
 *
 * @param kind such as {@code htb} or {@code ingress}
 */
@API(status = INTERNAL)
public record Qdisc(int deviceIndex, String kind, boolean isRoot) {
  private static final int RTM_GETQDISC = 38;
  private static final int TCMSG_BYTES = 20;
  private static final int TCA_KIND = 1;
  private static final int TC_H_ROOT = -1;

  /** Those of every interface. */
  public static List<Qdisc> all(Netlink netlink) {
    var request = new NetlinkMessage(RTM_GETQDISC, DUMP).u32(0).u32(0).u32(0).u32(0).u32(0);
    return netlink.request(request, "list the qdiscs").stream().map(Qdisc::of).toList();
  }

  private static Qdisc of(ByteBuffer reply) {
    String kind = new Attributes(reply, TCMSG_BYTES).text(TCA_KIND);
    return new Qdisc(reply.getInt(4), kind, reply.getInt(12) == TC_H_ROOT);
  }
}
