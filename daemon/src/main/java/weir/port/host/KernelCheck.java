package weir.port.host;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.policy.Link.Mode;
import weir.policy.Link.Port;

/**
 * Whether the kernel is new enough, and routes where the link needs it to.
 *
 * @param release as {@code uname -r} prints it
 */
record KernelCheck(String release) {
  private static final Pattern VERSION = Pattern.compile("(\\d{1,4})\\.(\\d{1,4})");

  /** Red Hat's kernels are years newer than their number. */
  private static final Pattern BACKPORTED = Pattern.compile("\\.el\\d");

  static KernelCheck ofThisMachine() {
    return new KernelCheck(System.getProperty("os.version", ""));
  }

  void run(Topology topology, List<Finding> findings) {
    if (!topology.isBareWire() && topology.names(Port.Kind.XDP)) {
      require(5, 18, "an xdp: port in a bridge", findings);
    } else if (!topology.isBareWire()) {
      require(5, 15, "shaping on a bridge, a router or an uplink", findings);
    } else if (topology.names(Port.Kind.XDP)) {
      require(5, 11, "an xdp: port", findings);
    } else {
      require(4, 20, "Weir", findings);
    }
    if (topology.link().mode() == Mode.ROUTER
        && !ProcFiles.isOn("net.ipv4.ip_forward")
        && !ProcFiles.isOn("net.ipv6.conf.all.forwarding")) {
      findings.add(
          Finding.warning("forwarding", "this host does not route, so nothing will cross it")
              .mendedBy("sysctl -w net.ipv4.ip_forward=1"));
    }
  }

  boolean hasTcx() {
    return isAtLeast(6, 6) || BACKPORTED.matcher(release).find();
  }

  /** A release that cannot be read is given the benefit of the doubt. */
  private boolean isAtLeast(int major, int minor) {
    Matcher version = VERSION.matcher(release);
    if (!version.lookingAt()) {
      return true;
    }
    int ownMajor = Integer.parseInt(version.group(1));
    return ownMajor > major || (ownMajor == major && Integer.parseInt(version.group(2)) >= minor);
  }

  private void require(int major, int minor, String what, List<Finding> findings) {
    if (isAtLeast(major, minor)) {
      return;
    }
    String text = "%s needs Linux %d.%d, and this is %s".formatted(what, major, minor, release);
    findings.add(
        BACKPORTED.matcher(release).find()
            ? Finding.warning("kernel", text + ", which may have what it needs from later ones")
            : Finding.error("kernel", text + ". Upgrade the kernel"));
  }
}
