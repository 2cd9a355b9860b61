package weir.frame;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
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
