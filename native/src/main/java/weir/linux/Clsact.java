package weir.linux;

import static weir.linux.NetlinkMessage.CREATE;
import static weir.linux.NetlinkMessage.DUMP;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import weir.linux.Bpf.AttachPoint;

/**
 * Attaches programs as filters of a {@code clsact} qdisc, for kernels that have no tcx.
 *
 * <p>A filter outlives a killed daemon, and then takes nothing (see {@link Diversion}). Its name
 * ends in that of an abstract socket which its daemon holds, so the next one can tell it from a
 * filter of a daemon that runs.
 */
final class Clsact implements AutoCloseable {
  private static final int RTM_DELQDISC = 37;
  private static final int RTM_GETQDISC = 38;
  private static final int RTM_NEWTFILTER = 44;
  private static final int RTM_DELTFILTER = 45;
  private static final int RTM_GETTFILTER = 46;

  private static final int TCMSG_BYTES = 20;
  private static final int TCA_KIND = 1;
  private static final int TCA_OPTIONS = 2;
  private static final int TCA_BPF_FD = 6;
  private static final int TCA_BPF_NAME = 7;
  private static final int TCA_BPF_FLAGS = 8;
  private static final int DIRECT_ACTION = 1;

  private static final int QDISC_HANDLE = 0xffff_0000;
  private static final int QDISC_PARENT = 0xffff_fff1;
  private static final int INGRESS = 0xffff_fff2;
  private static final int EGRESS = 0xffff_fff3;
  private static final int FILTER_HANDLE = 0x77656972;

  /** ETH_P_ALL, byte-swapped. */
  private static final int EVERY_PROTOCOL = 0x0300;

  private static final int LAST_PRIORITY = 100;
  private static final String OWNER_PREFIX = "@weir/";

  private final Netlink netlink = new Netlink();
  private final String owner = OWNER_PREFIX + UUID.randomUUID();
  private final Descriptor ownership = UnixDatagram.bind(owner);

  /** The interfaces whose qdisc is there for Weir's sake, and goes with its last filter. */
  private final Set<Integer> ownQdiscs = new HashSet<>();

  private record Filter(int deviceIndex, int parent, int handle, int info, String name) {}

  TrafficControl.Attachment attach(TcProgram program, Device device) {
    ensureQdisc(device);
    int parent = program.point == AttachPoint.TCX_INGRESS ? INGRESS : EGRESS;
    Filter filter = add(program, device, parent);
    return new TrafficControl.Attachment() {
      @Override
      public boolean isInPlace() {
        return filters(device.index(), parent).contains(filter);
      }

      @Override
      public void close() {
        if (isInPlace()) {
          remove(filter);
        } else {
          ownQdiscs.remove(device.index());
        }
      }
    };
  }

  int removeLeftovers() {
    List<Filter> leftovers = new ArrayList<>();
    for (ByteBuffer qdisc : ingressQdiscs()) {
      filters(qdisc.getInt(4)).stream().filter(Clsact::isLeftover).forEach(leftovers::add);
    }
    for (Filter filter : leftovers) {
      ownQdiscs.add(filter.deviceIndex());
      remove(filter);
    }
    return leftovers.size();
  }

  private void ensureQdisc(Device device) {
    String action = "add a clsact qdisc to " + device.name();
    try {
      netlink.request(qdisc(NetlinkMessage.RTM_NEWQDISC, CREATE, device.index()), action);
      ownQdiscs.add(device.index());
    } catch (LinuxException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      // The older kind has no egress, and would take a filter for that as one for its ingress.
      if (!ownQdiscs.contains(device.index())
          && ingressQdiscs().stream()
              .anyMatch(q -> q.getInt(4) == device.index() && !kind(q).equals("clsact"))) {
        throw new LinuxException(
            action + " until `tc qdisc del dev " + device.name() + " ingress` is run", e.errno());
      }
    }
  }

  /** Takes the first priority that holds no other kind of filter. Within one, the newest leads. */
  private Filter add(TcProgram program, Device device, int parent) {
    for (int priority = 1; ; priority++) {
      int info = priority << 16 | EVERY_PROTOCOL;
      var filter = new Filter(device.index(), parent, FILTER_HANDLE, info, program.name + owner);
      NetlinkMessage request = filter(RTM_NEWTFILTER, CREATE, filter);
      request.nest(
          TCA_OPTIONS,
          options ->
              options
                  .attribute(TCA_BPF_FD, program.program.number())
                  .attribute(TCA_BPF_NAME, filter.name())
                  .attribute(TCA_BPF_FLAGS, DIRECT_ACTION));
      try {
        netlink.request(request, "add a BPF filter to " + device.name());
        return filter;
      } catch (LinuxException e) {
        if (e.errno() != Errno.EINVAL || priority == LAST_PRIORITY) {
          removeQdiscIfUnused(device.index());
          throw e;
        }
      }
    }
  }

  private void remove(Filter filter) {
    removeUnlessGone(filter(RTM_DELTFILTER, 0, filter), "remove a BPF filter");
    removeQdiscIfUnused(filter.deviceIndex());
  }

  private void removeQdiscIfUnused(int deviceIndex) {
    if (filters(deviceIndex).isEmpty() && ownQdiscs.remove(deviceIndex)) {
      removeUnlessGone(qdisc(RTM_DELQDISC, 0, deviceIndex), "remove a clsact qdisc");
    }
  }

  private void removeUnlessGone(NetlinkMessage request, String action) {
    try {
      netlink.request(request, action);
    } catch (LinuxException e) {
      if (e.errno() != Errno.ENODEV && e.errno() != Errno.ENOENT) {
        throw e;
      }
    }
  }

  private static boolean isLeftover(Filter filter) {
    int at = filter.name().indexOf(OWNER_PREFIX);
    return filter.handle() == FILTER_HANDLE
        && at >= 0
        && !UnixDatagram.isBound(filter.name().substring(at));
  }

  private List<ByteBuffer> ingressQdiscs() {
    var request = new NetlinkMessage(RTM_GETQDISC, DUMP).trafficControl(0, 0, 0, 0);
    return netlink.request(request, "list the qdiscs").stream()
        .filter(qdisc -> qdisc.getInt(12) == QDISC_PARENT)
        .toList();
  }

  private List<Filter> filters(int deviceIndex) {
    List<Filter> both = new ArrayList<>(filters(deviceIndex, INGRESS));
    both.addAll(filters(deviceIndex, EGRESS));
    return both;
  }

  private List<Filter> filters(int deviceIndex, int parent) {
    var request = new NetlinkMessage(RTM_GETTFILTER, DUMP);
    return netlink
        .request(request.trafficControl(deviceIndex, 0, parent, 0), "list the filters")
        .stream()
        .map(r -> new Filter(deviceIndex, parent, r.getInt(8), r.getInt(16), programName(r)))
        .toList();
  }

  private static String kind(ByteBuffer reply) {
    return new Attributes(reply, TCMSG_BYTES).text(TCA_KIND);
  }

  private static String programName(ByteBuffer filter) {
    return kind(filter).equals("bpf")
        ? new Attributes(filter, TCMSG_BYTES).nest(TCA_OPTIONS).text(TCA_BPF_NAME)
        : "";
  }

  private static NetlinkMessage qdisc(int type, int flags, int deviceIndex) {
    return new NetlinkMessage(type, flags)
        .trafficControl(deviceIndex, QDISC_HANDLE, QDISC_PARENT, 0)
        .attribute(TCA_KIND, "clsact");
  }

  private static NetlinkMessage filter(int type, int flags, Filter filter) {
    return new NetlinkMessage(type, flags)
        .trafficControl(filter.deviceIndex(), filter.handle(), filter.parent(), filter.info())
        .attribute(TCA_KIND, "bpf");
  }

  @Override
  public void close() {
    ownership.close();
    netlink.close();
  }
}
