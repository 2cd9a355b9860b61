package weir.frame;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

class PartialChecksumsTest {
  private final PartialChecksums partial = new PartialChecksums();
  private final List<Frames> kinds =
      List.of(
          Frames.tcp("192.0.2.1", "192.0.2.2").length(1_001),
          Frames.udp("192.0.2.1", "192.0.2.2").tag(0x8100, 3).length(80),
          Frames.tcp("2001:db8::1", "2001:db8::2").extensions(60).length(300));

  @Test
  void anUnannouncedPartialChecksumCanBeFinished() {
    for (Frames kind : kinds) {
      Frame frame = Frames.view(Frames.bytesOf(kind.superFrame(1)));

      partial.mark(frame);
      Checksum.finish(frame);

      assertThat(Frames.bytesOf(frame)).isEqualTo(kind.bytes());
    }
  }

  @Test
  void sctpGetsItsCrcWhetherItIsAnnouncedOrNot() {
    byte[] packet = new byte[1_001];
    new Random(1).nextBytes(packet);
    Arrays.fill(packet, 8, 12, (byte) 0);
    Frames sctp = Frames.ip(132, "192.0.2.1", "192.0.2.2").tag(0x8100, 3).payload(packet);
    int start = sctp.transportOffset();
    var crc = new CRC32C();
    crc.update(packet);
    ByteBuffer expected = ByteBuffer.wrap(sctp.bytes()).order(ByteOrder.LITTLE_ENDIAN);
    expected.putInt(start + 8, (int) crc.getValue());

    Frame announced = sctp.frame();
    long offload = Offload.of(Offload.NEEDS_CHECKSUM, Offload.GSO_NONE, 0, start, 8);
    announced.wrap(announced.buffer(), announced.offset(), announced.lengthBytes(), offload);
    Checksum.finishSctp(announced);
    Frame unannounced = sctp.frame();
    partial.mark(unannounced);
    Checksum.finish(unannounced);

    for (Frame frame : List.of(announced, unannounced)) {
      assertThat(Frames.bytesOf(frame)).isEqualTo(expected.array());
      assertThat(frame.offload()).isEqualTo(Offload.NONE);
    }
  }

  @Test
  void noFinishedChecksumOfAPaddedFrameIsSpoiled() {
    for (int port = 0; port <= 0xffff; port++) {
      byte[] padded =
          Arrays.copyOf(
              Frames.tcp("192.0.2.1", "192.0.2.2").ports(port, 80).length(54).bytes(), 60);
      Frame frame = Frames.view(padded.clone());

      partial.mark(frame);
      Checksum.finish(frame);

      assertThat(Arrays.mismatch(Frames.bytesOf(frame), padded)).isNegative();
    }
  }

  @Test
  void aFinishedOrDamagedFrameIsLeftAlone() {
    for (Frames kind : kinds) {
      byte[] damaged = kind.bytes();
      damaged[damaged.length - 1] ^= 1;
      for (Frame frame : List.of(kind.frame(), Frames.view(damaged))) {
        partial.mark(frame);

        assertThat(frame.offload()).isEqualTo(Offload.NONE);
      }
    }
  }
}
