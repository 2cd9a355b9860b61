package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.port.FramesIT.udp;

import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Errno;
import weir.linux.PacketSockets;
import weir.linux.SendBatch;
import weir.linux.SendRing;
import weir.port.io.OffloadHeader;
import weir.port.io.SocketTxQueue;

/** Under XPS each core has a transmit queue of its own. Here the first one is slow. */
class TransmitQueuesIT {
  private static final int FRAMES = 40;

  @Test
  void aSenderThatChangesCoreKeepsItsFramesInOrder() {
    try (PortTestbed bed = new PortTestbed(Network.wired())) {
      bed.run("ip link del wan0");
      bed.run(
          "ip link add wan0 up numtxqueues 2 type veth peer eth0 numrxqueues 2 netns "
              + bed.network.wan().id());
      bed.run(bed.network.wan(), "ip link set eth0 up");
      bed.run("tc qdisc add dev wan0 root handle 1: mq");
      bed.run("tc qdisc add dev wan0 parent 1:1 tbf rate 1mbit burst 2k limit 1m");
      bed.middle.run(
          "unshare",
          "--mount",
          "sh",
          "-c",
          "mount -t sysfs sysfs /sys && cd /sys/class/net/wan0/queues"
              + " && echo 1 >tx-0/xps_cpus && echo 2 >tx-1/xps_cpus");
      Probe wan = bed.probe(bed.network.wan());

      bed.middle.call(() -> sendFromOneCoreAndThenAnother(bed.middle));

      List<Short> ids =
          wan.await(FRAMES).stream().map(frame -> ByteBuffer.wrap(frame).getShort(18)).toList();
      assertThat(ids).isSorted();
    }
  }

  private static boolean sendFromOneCoreAndThenAnother(Namespace host) throws Exception {
    String thread = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName().toString();
    try (var devices = new Devices()) {
      Device port = devices.find("wan0").orElseThrow();
      try (var ring = new SendRing(port);
          var socket = PacketSockets.sender(port)) {
        var queue = new SocketTxQueue(ring, socket, 1_500, true, PortTestbed.LIMIT.toNanos());
        for (int id = 0; id < FRAMES; id++) {
          if (id % (FRAMES / 2) == 0) {
            host.run("taskset", "-pc", id == 0 ? "0" : "1", thread);
          }
          byte[] frame = udp().id(id).length(1_000).bytes();
          var batch = new SendBatch(1, OffloadHeader.BYTES + frame.length);
          int offset = batch.add(OffloadHeader.BYTES + frame.length);
          batch.bytes().put(offset + OffloadHeader.BYTES, frame);
          PortTestbed.await("the queue to take it", () -> queue.send(batch, 0) != -Errno.EAGAIN);
        }
      }
    }
    return true;
  }
}
