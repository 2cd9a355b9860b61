package weir.port.placement;

import java.util.List;
import java.util.stream.Collectors;
import weir.linux.Device;
import weir.linux.LinuxException;
import weir.port.PortException;

/** Turns what the kernel refused into what the operator can do about it. */
public final class KernelErrors {
  private static final int SHOWN_INTERFACES = 30;

  private KernelErrors() {}

  public static PortException of(LinuxException cause) {
    return new PortException(cause.getMessage() + advice(cause), cause);
  }

  public static PortException inUse(String side, String name, LinuxException cause) {
    return new PortException(
        "another Weir is running on "
            + side
            + " port "
            + name
            + ". Stop it first, or use `weir reload`",
        cause);
  }

  public static String missing(List<NamedPort> sides, List<Device> present) {
    String names =
        present.stream()
            .limit(SHOWN_INTERFACES)
            .map(Device::name)
            .collect(Collectors.joining(", "));
    int more = present.size() - SHOWN_INTERFACES;
    return sides.stream()
            .map(side -> "link." + side.key() + ": there is no interface named " + side.name())
            .collect(Collectors.joining("; "))
        + ". The interfaces here are "
        + names
        + (more > 0 ? " and " + more + " more" : "");
  }

  private static String advice(LinuxException cause) {
    String action = cause.action();
    if (action.contains("/dev/net/tun")) {
      return ". A tap: port needs that device: load the tun module, or pass"
          + " it to the container (--device /dev/net/tun)";
    }
    if (action.contains("lock memory")) {
      return needs("CAP_IPC_LOCK, or a higher `ulimit -l`,", "CAP_IPC_LOCK");
    }
    if (!cause.isDenied()) {
      return "";
    }
    if (action.contains("BPF")) {
      return needs("CAP_BPF and CAP_NET_ADMIN, outside any user namespace,", "CAP_BPF");
    }
    return needs(action.contains("socket") ? "CAP_NET_RAW" : "CAP_NET_ADMIN", "");
  }

  private static String needs(String lacking, String extraCapability) {
    return ". Weir needs "
        + lacking
        + " for that. Start it with sudo, or give its systemd unit AmbientCapabilities="
        + ("CAP_NET_RAW CAP_NET_ADMIN " + extraCapability).strip()
        + " (in a container, --cap-add). setcap works only on the java binary itself, so use it on"
        + " a private copy of the JVM";
  }
}
