package weir.port.io;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import weir.linux.Device;
import weir.linux.Errno;
import weir.linux.Ethtool;
import weir.linux.LinuxException;
import weir.linux.XdpSocket;
import weir.linux.XdpSockets;
import weir.policy.BadInputException;
import weir.port.placement.CloseStack;
import weir.port.placement.NamedPort;

/** A socket on every receive queue of a device. The first one also sends. */
public record XdpPort(XdpSockets map, List<RxQueue> inlets, TxQueue outlet, String type) {
  /** For all queues together, each of which has at least enough to refill a NIC's own ring. */
  private static final int RECEIVE_FRAMES = 4_096;

  private static final int LEAST_RECEIVE_FRAMES = 2_048;
  private static final int SEND_FRAMES = 1_024;
  private static final int HEADER_AND_TAGS_BYTES = 22;

  /** Drivers whose frames come from a hypervisor's own stack, and have crossed no wire. */
  private static final Set<String> PARAVIRTUAL = Set.of("virtio_net", "vif", "hv_netvsc");

  /** The kernel frees a queue some time after its last socket was closed. */
  private static final int BUSY_QUEUE_TRIES = 20;

  private static final Duration BUSY_QUEUE_PAUSE = Duration.ofMillis(50);

  public static XdpPort open(NamedPort side, CloseStack parts) {
    Device device = side.device();
    if (device.mtuBytes() > XdpSocket.MAX_MTU_BYTES) {
      throw new BadInputException(
          "%s has MTU %d, and an xdp: port carries at most %d. Write its name without xdp:"
              .formatted(side, device.mtuBytes(), XdpSocket.MAX_MTU_BYTES));
    }
    var ethtool = new Ethtool(device.name());
    int queues = ethtool.receiveQueues();
    int frames = Math.max(Integer.highestOneBit(RECEIVE_FRAMES / queues), LEAST_RECEIVE_FRAMES);
    XdpSockets map = parts.add(new XdpSockets(queues));
    List<XdpSocket> sockets = new ArrayList<>();
    for (int queue = 0; queue < queues; queue++) {
      sockets.add(parts.add(bind(device, queue, frames)));
      map.put(queue, sockets.get(queue));
    }
    boolean isVirtual = !device.kind().isEmpty() || PARAVIRTUAL.contains(ethtool.driver());
    return new XdpPort(
        map,
        sockets.stream().<RxQueue>map(socket -> new XdpRxQueue(socket, isVirtual)).toList(),
        new XdpTxQueue(sockets.get(0), device.mtuBytes()),
        sockets.stream().allMatch(XdpSocket::isZeroCopy) ? "xdp-zero-copy" : "xdp-copy");
  }

  private static XdpSocket bind(Device device, int queue, int receiveFrames) {
    int frameBytes = device.mtuBytes() + HEADER_AND_TAGS_BYTES;
    for (int tries = 1; ; tries++) {
      try {
        return new XdpSocket(
            device, queue, frameBytes, receiveFrames, queue == 0 ? SEND_FRAMES : 1);
      } catch (LinuxException e) {
        if (e.errno() != Errno.EBUSY || tries == BUSY_QUEUE_TRIES) {
          throw e;
        }
        LockSupport.parkNanos(BUSY_QUEUE_PAUSE.toNanos());
      }
    }
  }
}
