package weir.port.host;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import weir.policy.Link.Port;

/** Whether this process may do what the link needs. That is read once, since it cannot change. */
final class PrivilegeCheck {
  private static final String KIND = "privileges";
  private static final Path TUN = Path.of("/dev/net/tun");
  private static final long XDP_LOCKED_BYTES_PER_PORT = 10 << 20;

  private enum Capability {
    CAP_NET_ADMIN(12),
    CAP_NET_RAW(13),
    CAP_IPC_LOCK(14),
    CAP_SYS_ADMIN(21),
    CAP_SYS_NICE(23),
    CAP_BPF(39);

    private final int bit;

    Capability(int bit) {
      this.bit = bit;
    }
  }

  private final long effective = Long.parseUnsignedLong(field("status", "CapEff:", "0"), 16);
  private final long lockableBytes = limit("Max locked memory");
  private final long realTimePriority = limit("Max realtime priority");
  private final boolean canOpenTun = canOpenTun();

  /** The first user namespace maps every id to itself. */
  private final boolean isInUserNamespace =
      ProcFiles.ofThread("uid_map").stream().anyMatch(line -> !line.endsWith(" 4294967295"));

  void run(Topology topology, List<Finding> findings) {
    boolean needsBpf = !topology.isBareWire() || topology.names(Port.Kind.XDP);
    List<String> lacking = lacking(topology, needsBpf);
    if (!lacking.isEmpty()) {
      findings.add(
          Finding.error(
                  KIND,
                  "this process lacks %s. The systemd unit grants that, and so do sudo and a container's --cap-add"
                      .formatted(String.join(", ", lacking)))
              .mendedBy("sudo weir check --host"));
    } else if (needsBpf && isInUserNamespace) {
      findings.add(
          Finding.error(
              KIND,
              "the kernel loads no BPF program from a user namespace, such as a rootless container."
                  + " Only a bare wire works there"));
    } else if (!canOpenTun && topology.names(Port.Kind.TAP)) {
      findings.add(tun());
    } else if (Runtime.getRuntime().availableProcessors() == 1) {
      findings.add(
          Finding.warning(
              "real_time",
              "real-time priority takes a second core, so caps come out some percent low when this one is busy"));
    } else if (realTimePriority == 0 && !hasOnHost(Capability.CAP_SYS_NICE)) {
      findings.add(
          Finding.warning(
              "real_time",
              "real-time priority is not allowed, so caps come out some percent low when every core"
                  + " is busy. Grant CAP_SYS_NICE, or set LimitRTPRIO=1 as the systemd unit does"));
    }
  }

  boolean canSwitchOffloads() {
    return has(Capability.CAP_NET_ADMIN);
  }

  private List<String> lacking(Topology topology, boolean needsBpf) {
    List<Capability> needed = new ArrayList<>();
    if (needsBpf || topology.names(Port.Kind.PACKET)) {
      needed.add(Capability.CAP_NET_RAW);
    }
    if (needsBpf || topology.missing().stream().anyMatch(m -> m.port().kind() == Port.Kind.TAP)) {
      needed.add(Capability.CAP_NET_ADMIN);
    }
    if (needsBpf && !has(Capability.CAP_SYS_ADMIN)) {
      needed.add(Capability.CAP_BPF);
    }
    long xdpPorts = topology.ports().stream().filter(port -> port.is(Port.Kind.XDP)).count();
    if (lockableBytes < xdpPorts * XDP_LOCKED_BYTES_PER_PORT) {
      needed.add(Capability.CAP_IPC_LOCK);
    }
    return needed.stream().filter(capability -> !has(capability)).map(Enum::name).toList();
  }

  private static Finding tun() {
    String container = ". A container needs --device /dev/net/tun";
    return Files.exists(TUN)
        ? Finding.error("tun", "this process may not open " + TUN + container)
            .mendedBy("modprobe tun && chmod 666 %s", TUN)
        : Finding.error("tun", TUN + " is missing" + container).mendedBy("modprobe tun");
  }

  private boolean has(Capability capability) {
    return (effective >>> capability.bit & 1) != 0;
  }

  private boolean hasOnHost(Capability capability) {
    return has(capability) && !isInUserNamespace;
  }

  /** Opening it makes no device. */
  private static boolean canOpenTun() {
    try (var file = FileChannel.open(TUN, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      return file.isOpen();
    } catch (IOException e) {
      return false;
    }
  }

  private static long limit(String name) {
    String soft = field("limits", name, "unlimited");
    return soft.equals("unlimited") ? Long.MAX_VALUE : Long.parseLong(soft);
  }

  /** The first word after a line's name. */
  private static String field(String file, String name, String absent) {
    return ProcFiles.ofThread(file).stream()
        .filter(line -> line.startsWith(name))
        .map(line -> line.substring(name.length()).strip().split(" ", 2)[0])
        .findFirst()
        .orElse(absent);
  }
}
