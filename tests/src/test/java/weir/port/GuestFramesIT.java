package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.port.FramesIT.udp;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.lab.Network;
import weir.linux.SendBatch;
import weir.linux.Tap;
import weir.policy.Link;
import weir.port.io.OffloadHeader;

/** A virtual machine's TAP may hand over work that a packet socket has no words for. */
class GuestFramesIT {
  private static final int GSO_UDP_FRAGMENTS = 3;
  private static final int TRANSPORT = 34;
  private static final int SCTP = 132;
  private static final byte[] ORDINARY = udp().length(100).bytes();
  private static final Frame TO_FRAGMENT = toFragment();

  @Test
  void inABridgeADatagramToBeFragmentedIsShapedAsFragmentsAndCostsNoOtherFrame() {
    try (PortTestbed bed = new PortTestbed(Network.wired())) {
      Tap guest = start(bed, true);
      Probe wan = bed.probe(bed.network.wan());

      for (int i = 0; i < 50; i++) {
        write(guest, TO_FRAGMENT);
        write(guest, Frames.view(ORDINARY));
      }

      assertThat(wan.await(200).stream().map(frame -> frame.length).toList())
          .startsWith(1_514, 1_514, 82, 100)
          .hasSize(200);
      PortTestbed.await("the receipts", () -> bed.up.sent() == 200);
      assertThat(bed.ports.health().ringRebuilds()).isZero();
    }
  }

  /** A kernel that has been mended drops the datagram, which on an idle ring looks the same. */
  @Test
  void onABareWireItStopsARingOnceAndNeverAgain() {
    try (PortTestbed bed = new PortTestbed(Network.wired())) {
      Tap guest = start(bed, false);
      Probe wan = bed.probe(bed.network.wan());
      write(guest, TO_FRAGMENT);
      PortTestbed.await(
          "a rebuild", () -> bed.ports.health().ringRebuilds() == 1 && bed.ports.isReady());

      byte[] tagged = udp().tag(0x88a8, 7).length(100).bytes();
      for (int i = 0; i < 50; i++) {
        write(guest, TO_FRAGMENT);
        write(guest, Frames.view(i % 2 == 0 ? ORDINARY : tagged));
      }

      assertThat(wan.await(50)).hasSize(50).startsWith(ORDINARY, tagged);
      PortTestbed.await("the losses", () -> bed.up.dropped() == 51);
      assertThat(bed.ports.health().ringRebuilds()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void sctpFromAVethLeavesWithItsCrc(boolean isBridged) {
    try (PortTestbed bed = new PortTestbed(Network.wired())) {
      bed.run("ethtool -K wan0 tx off");
      bed.start(PortTestbed.PortSetup.PACKET);
      Probe wan = bed.probe(bed.network.wan());
      byte[] frame = Frames.ip(SCTP, "192.0.2.1", "198.51.100.1").length(100).bytes();
      Arrays.fill(frame, TRANSPORT, TRANSPORT + 8, (byte) 7);
      long offload = Offload.of(Offload.NEEDS_CHECKSUM, Offload.GSO_NONE, 0, TRANSPORT, 8);
      if (isBridged) {
        bed.middle.wiring().addBridge(Network.BRIDGE, Network.LAN_PORT, Network.WAN_PORT);
        PortTestbed.await(
            "the bridge", () -> bed.ports.health().failsOpen() && bed.ports.isReady());
      }

      bed.probe(bed.network.lan()).send(new Frame().wrap(ByteBuffer.wrap(frame), 0, 100, offload));

      var crc = new CRC32C();
      crc.update(frame, TRANSPORT, frame.length - TRANSPORT);
      ByteBuffer arrived = ByteBuffer.wrap(wan.await(1).get(0)).order(ByteOrder.LITTLE_ENDIAN);
      assertThat(arrived.getInt(TRANSPORT + 8)).isEqualTo((int) crc.getValue());
    }
  }

  private static Tap start(PortTestbed bed, boolean isBridged) {
    Tap guest = bed.network.own(bed.middle.call(() -> Tap.open("guest")));
    bed.middle.wiring().setUp("guest");
    if (isBridged) {
      bed.middle.wiring().addBridge(Network.BRIDGE, "guest", Network.WAN_PORT);
    }
    bed.start(PortTestbed.link(Link.Mode.WIRE, Network.WAN_PORT, "guest"), 1);
    return guest;
  }

  private static Frame toFragment() {
    Frame frame = udp().payload(new byte[3_000]).superFrame(1_480);
    long offload = Offload.of(Offload.NEEDS_CHECKSUM, GSO_UDP_FRAGMENTS, 1_480, TRANSPORT, 6);
    return frame.wrap(frame.buffer(), 0, frame.lengthBytes(), offload);
  }

  private static void write(Tap guest, Frame frame) {
    var batch = new SendBatch(1, OffloadHeader.BYTES + frame.lengthBytes());
    int offset = batch.add(OffloadHeader.BYTES + frame.lengthBytes());
    OffloadHeader.write(batch.bytes(), offset, frame.offload());
    frame.copyTo(batch.bytes(), offset + OffloadHeader.BYTES);
    assertThat(batch.writeTo(guest, 0)).isEqualTo(1);
  }
}
