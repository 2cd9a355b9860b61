package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.NetlinkMessage.DUMP;

import java.nio.ByteBuffer;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Reads the firewall of a network namespace, which takes CAP_NET_ADMIN. */
@API(status = INTERNAL)
public final class Nftables implements AutoCloseable {
  private static final int NETLINK_NETFILTER = 12;
  private static final int EPROTONOSUPPORT = 93;
  private static final int NFGENMSG_BYTES = 4;
  private static final int GET_CHAIN = 10 << 8 | 4;
  private static final int GET_FLOWTABLE = 10 << 8 | 23;
  private static final int CHAIN_HOOK = 4;
  private static final int FLOWTABLE_TABLE = 1;
  private static final int FLOWTABLE_NAME = 2;
  private static final int FLOWTABLE_HOOK = 3;
  private static final int FLOWTABLE_FLAGS = 7;
  private static final int HOOK_DEVICES = 3;
  private static final int IN_HARDWARE = 1;

  /** Null if the kernel has no nftables. Each further request would have it run modprobe. */
  private @Nullable Netlink netlink;

  /** A fast path that forwards known connections straight from the ingress of its devices. */
  public record Flowtable(
      String family, String table, String name, List<String> devices, boolean isInHardware) {}

  public Nftables() {
    try {
      netlink = new Netlink(NETLINK_NETFILTER);
    } catch (LinuxException e) {
      if (e.errno() != EPROTONOSUPPORT) {
        throw e;
      }
    }
  }

  public List<Flowtable> flowtables() {
    return dump(GET_FLOWTABLE, "list the flowtables").stream().map(Nftables::flowtable).toList();
  }

  /** Whether any chain hooks IPv4 or IPv6. Those of iptables-nft are among them. */
  public boolean hasIpChains() {
    return dump(GET_CHAIN, "list the firewall's chains").stream()
        .anyMatch(
            reply ->
                !family(reply).isEmpty() && new Attributes(reply, NFGENMSG_BYTES).has(CHAIN_HOOK));
  }

  private List<ByteBuffer> dump(int type, String action) {
    try {
      return netlink == null
          ? List.of()
          : netlink.request(new NetlinkMessage(type, DUMP).u32(0), action);
    } catch (LinuxException e) {
      if (e.errno() != Errno.EINVAL) {
        throw e;
      }
      close();
      return List.of();
    }
  }

  private static Flowtable flowtable(ByteBuffer reply) {
    var attributes = new Attributes(reply, NFGENMSG_BYTES);
    return new Flowtable(
        family(reply),
        attributes.text(FLOWTABLE_TABLE),
        attributes.text(FLOWTABLE_NAME),
        attributes.nest(FLOWTABLE_HOOK).texts(HOOK_DEVICES),
        (attributes.bigEndianNumber(FLOWTABLE_FLAGS) & IN_HARDWARE) != 0);
  }

  /** As nft writes it, and empty for the families below IP. */
  private static String family(ByteBuffer reply) {
    return switch (reply.get(0)) {
      case 1 -> "inet";
      case 2 -> "ip";
      case 10 -> "ip6";
      default -> "";
    };
  }

  @Override
  public void close() {
    if (netlink != null) {
      netlink.close();
      netlink = null;
    }
  }
}
