package weir.port;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import weir.frame.Burst;
import weir.frame.Checksum;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.linux.Descriptor;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.PacketRing;
import weir.linux.PacketSockets;
import weir.linux.SendBatch;
import weir.port.io.OffloadHeader;
import weir.port.io.RingRxQueue;

/** Sends and hears raw frames on a host's only port. */
final class Probe implements AutoCloseable {
  private final Descriptor sender;
  private final PacketRing ring;
  private final RingRxQueue inlet;
  private final SendBatch batch = new SendBatch(1, 70_000);
  private final Burst burst = new Burst();
  private final List<Frame> heard = new ArrayList<>();

  Probe(Namespace host) {
    Device device = host.call(Probe::port);
    sender = host.call(() -> PacketSockets.sender(device));
    ring = host.call(() -> PacketRing.of(device, 1_522, 8 << 20));
    ring.listen();
    inlet = new RingRxQueue(ring, null);
  }

  void send(byte[] frame) {
    send(Frames.view(frame));
  }

  void send(Frame frame) {
    batch.clear();
    int offset = batch.add(OffloadHeader.BYTES + frame.lengthBytes());
    OffloadHeader.write(batch.bytes(), offset, frame.offload());
    frame.copyTo(batch.bytes(), offset + OffloadHeader.BYTES);
    int result = batch.sendOn(sender, 0);
    if (result != 1) {
      throw new IllegalStateException("the probe's send failed with errno " + -result);
    }
  }

  /** Every frame so far, with its offload. */
  List<Frame> heard() {
    for (boolean hasMore = true; hasMore; inlet.release()) {
      burst.clear();
      hasMore = inlet.read(burst);
      for (int i = 0; i < burst.size(); i++) {
        Frame frame = burst.get(i);
        ByteBuffer copy = ByteBuffer.wrap(Frames.bytesOf(frame));
        heard.add(new Frame().wrap(copy, 0, copy.capacity(), frame.offload()));
      }
    }
    return heard;
  }

  /** Waits for so many frames in all, and returns them as a NIC would put them on a wire. */
  List<byte[]> await(int count) {
    Wait.until(count + " frames", Duration.ofSeconds(5), () -> heard().size() >= count);
    heard.forEach(Checksum::finish);
    return heard.stream().map(Frames::bytesOf).toList();
  }

  private static Device port() {
    try (var devices = new Devices()) {
      return devices.find(Network.HOST_PORT).orElseThrow();
    }
  }

  @Override
  public void close() {
    ring.close();
    sender.close();
  }
}
