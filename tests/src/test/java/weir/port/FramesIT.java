package weir.port;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.lab.Network;
import weir.lab.TcpFlow;
import weir.lab.Traffic;
import weir.policy.Direction;
import weir.policy.Link.Port;
import weir.port.PortTestbed.PortSetup;
import weir.port.io.SuperFrameRing;

/** Frames leave as they came, through every kind of port. */
class FramesIT {
  private static final long BROADCAST = 0xffff_ffff_ffffL;

  @ParameterizedTest
  @EnumSource
  void framesAndTcpCrossUnchanged(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup)) {
      if (setup.kind == Port.Kind.XDP) {
        bed.run(bed.network.lan(), "ethtool -K eth0 txvlan off tx-vlan-stag-hw-insert off");
      }
      bed.start(setup);
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());

      List<byte[]> frames = oddFrames();
      frames.forEach(lan::send);
      assertThat(wan.await(frames.size())).containsExactlyInAnyOrderElementsOf(frames);

      Frames[] partial = {udp().length(300), tcp().tag(0x8100, 7).length(301), udp6().length(302)};
      for (Frames frame : partial) {
        lan.send(withPartialChecksum(frame));
        frames.add(frame.bytes());
      }
      assertThat(wan.await(frames.size())).containsExactlyInAnyOrderElementsOf(frames);
      PortTestbed.await("the receipts", () -> bed.up.sent() == frames.size());
      assertThat(bed.up.received()).as("frames that came twice").isEqualTo(frames.size());
      assertThat(lan.heard()).as("frames that came back").isEmpty();

      Traffic traffic = bed.network.own(new Traffic(bed.network));
      for (Direction direction : Direction.values()) {
        TcpFlow flow = traffic.tcp(direction, Network.customer(1));
        PortTestbed.await("TCP with default offloads", () -> flow.receivedBytes() > 5_000_000);
        flow.stop();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "BRIDGE", "TAP"})
  void aSuperFrameKeepsItsTagAndItsOffload(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());
      List<Frame> sent =
          List.of(
              tcp().payload(noise(60_000)).superFrame(1_400),
              tcp().tag(0x8100, 0x2005).payload(noise(30_001)).superFrame(1_448),
              tcp().payload(noise(200)).superFrame(100));

      sent.forEach(lan::send);

      assertThat(wan.await(3))
          .containsExactlyElementsOf(sent.stream().map(Frames::bytesOf).toList());
      assertThat(wan.heard().stream().map(Frame::offload))
          .containsExactlyElementsOf(sent.stream().map(Frame::offload).toList());
    }
  }

  /** More wait than the ring of super-frames holds, so some come from it and some do not. */
  @Test
  void superFramesThatPileUpKeepTheirOrderAndTheirBytes() {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET).start(PortSetup.PACKET)) {
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());
      var random = new Random(1);
      List<byte[]> sent = new ArrayList<>();

      for (int round = 0; round < 3; round++) {
        var mayGo = new CompletableFuture<Void>();
        bed.up.onBurst = mayGo::join;
        for (int i = 0; i < 3 * SuperFrameRing.SLOTS; i++) {
          byte[] payload = new byte[List.of(20_000, 20_000, 20_000, 5_000, 1_401).get(i % 5)];
          random.nextBytes(payload);
          // UDP's headers are the same for all, and are never taken for the same frame.
          Frames frame = i % 7 == 0 ? udp() : tcp().sequence(sent.size(), 0x10);
          Frame superFrame = frame.payload(payload).superFrame(1_400);
          lan.send(superFrame);
          sent.add(Frames.bytesOf(superFrame));
        }
        mayGo.complete(null);
        wan.await(sent.size());
      }

      assertThat(wan.await(sent.size())).containsExactlyElementsOf(sent);
    }
  }

  @Test
  void aSuperFrameReachesADeviceThatCannotSplitIt() {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET)) {
      bed.run("ethtool -K wan0 tx off sg off tso off");
      bed.start(PortSetup.PACKET);
      Probe wan = bed.probe(bed.network.wan());

      bed.probe(bed.network.lan()).send(tcp().payload(noise(14_000)).superFrame(1_400));

      assertThat(wan.await(10)).hasSize(10).allMatch(frame -> frame.length == 1_454);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "BRIDGE"})
  void jumboFramesCrossOnceTheMtuAllows(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      var told = new AtomicInteger();
      bed.ports.onFrameLengthChange(told::set);
      assertThat(bed.ports.frameLengthBytes()).isEqualTo(1_522);

      bed.setEveryMtu(9_000);
      PortTestbed.await(
          "the new MTU",
          () ->
              bed.ports.isReady()
                  && bed.ports.states().get(1).mtuBytes() == 9_000
                  && told.get() == 9_022);
      List<byte[]> frames =
          List.of(
              udp().length(9_014).bytes(),
              udp().tag(0x8100, 5).length(9_018).bytes(),
              udp().tag(0x88a8, 5).tag(0x8100, 6).length(1_522).bytes());
      Probe wan = bed.probe(bed.network.wan());
      frames.forEach(bed.probe(bed.network.lan())::send);

      assertThat(wan.await(3)).containsExactlyElementsOf(frames);
      PortTestbed.await("the receipts", () -> bed.up.sent() == 3);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"READERS", "XDP"})
  void flowsKeepTheirOrderOverManyQueuesAndReaders(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup)) {
      bed.run("ip link del lan0");
      bed.run(
          "ip link add lan0 numrxqueues 4 numtxqueues 4 up type veth peer eth0 numrxqueues 4"
              + " numtxqueues 4 netns "
              + bed.network.lan().id());
      bed.run(bed.network.lan(), "ip link set eth0 up");
      bed.start(PortTestbed.wire(setup.kind, "lan0", "wan0"), 3);
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());

      int flows = 32;
      int each = 30;
      for (int i = 0; i < flows * each; i++) {
        lan.send(udp().ports(1_000 + i % flows, 7).id(i / flows).length(100).bytes());
      }

      List<ByteBuffer> heard = wan.await(flows * each).stream().map(ByteBuffer::wrap).toList();
      for (int flow = 0; flow < flows; flow++) {
        int port = 1_000 + flow;
        assertThat(
                heard.stream().filter(f -> f.getShort(34) == port).map(f -> (int) f.getShort(18)))
            .containsExactlyElementsOf(IntStream.range(0, each).boxed().toList());
      }
    }
  }

  private static List<byte[]> oddFrames() {
    return new ArrayList<>(
        List.of(
            udp().length(42).bytes(),
            udp().length(1_514).bytes(),
            udp().tag(0x8100, 0).length(64).bytes(),
            udp().tag(0x8100, 0xb064).length(1_518).bytes(),
            udp().tag(0x88a8, 100).length(200).bytes(),
            udp().tag(0x88a8, 0x3fff).tag(0x8100, 7).length(1_514).bytes(),
            udp().tag(0x9100, 9).length(90).bytes(),
            udp6().pppoe().length(500).bytes(),
            withWrongChecksum(udp().length(77).bytes()),
            Frames.ethernet(BROADCAST, 0x88b5, 1, 2, 3),
            Frames.ethernet(0x02_00_00_00_00_02L, 46, 0xaa, 0xaa, 3)));
  }

  private static byte[] withWrongChecksum(byte[] frame) {
    frame[frame.length - 1] ^= 1;
    return frame;
  }

  private static Frame withPartialChecksum(Frames frames) {
    Frame frame = frames.superFrame(1);
    long offload = frame.offload();
    int start = Offload.checksumStart(offload);
    return frame.wrap(
        frame.buffer(),
        0,
        frame.lengthBytes(),
        Offload.of(Offload.NEEDS_CHECKSUM, 0, 0, start, Offload.checksumOffset(offload)));
  }

  private static byte[] noise(int lengthBytes) {
    byte[] bytes = new byte[lengthBytes];
    new Random(lengthBytes).nextBytes(bytes);
    return bytes;
  }

  static Frames udp() {
    return Frames.udp("192.0.2.1", "198.51.100.1");
  }

  private static Frames udp6() {
    return Frames.udp("2001:db8::1", "2001:db8::2");
  }

  static Frames tcp() {
    return Frames.tcp("192.0.2.1", "198.51.100.1");
  }
}
