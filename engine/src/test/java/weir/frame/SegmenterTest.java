package weir.frame;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SegmenterTest {
  private static final int MSS = 1_001;
  private static final int ACK = 0x10;
  private static final int FIN_PSH = 0x09;
  private static final int CWR = 0x80;
  private static final int TCP_WITH_CWR = Offload.GSO_TCP_IPV4 | Offload.GSO_ECN;
  private static final byte[] DATA = new byte[3 * MSS + 77];

  static {
    new Random(1).nextBytes(DATA);
  }

  private final Segmenter segmenter = new Segmenter();

  @ParameterizedTest
  @MethodSource("weir.frame.HeadersTest#wrappings")
  void segmentsAreWhatTheSenderWouldHaveSentOneByOne(UnaryOperator<Frames> wrap) {
    for (String address : List.of("192.0.2.1", "2001:db8::1")) {
      for (Frames frames : List.of(Frames.tcp(address, address), Frames.udp(address, address))) {
        List<byte[]> segments = split(whole(wrap.apply(frames)).superFrame(MSS));

        assertThat(segments).hasSize(4);
        for (int i = 0; i < 4; i++) {
          assertThat(segments.get(i)).isEqualTo(part(frames, i).bytes());
          assertThat(segmenter.lengthBytes(i)).isEqualTo(segments.get(i).length);
        }
      }
    }
  }

  @Test
  void everySegmentKeepsTheCwrOfAccurateEcn() {
    Frames frames = Frames.tcp("192.0.2.1", "192.0.2.2");
    Frame accurate = whole(frames).superFrame(MSS);
    long offload = Offload.of(Offload.NEEDS_CHECKSUM, Offload.GSO_TCP_IPV4, MSS, 34, 16);

    List<byte[]> segments =
        split(accurate.wrap(accurate.buffer(), 0, accurate.lengthBytes(), offload));

    assertThat(segments).hasSize(4).allMatch(segment -> (segment[34 + 13] & CWR) != 0);
    assertThat(segmenter.mayPassWhole()).isFalse();
  }

  @Test
  void aMergedFrameWithNoPartialChecksumGetsRightOnes() {
    Frames frames = Frames.tcp("192.0.2.1", "192.0.2.2");
    Frame merged = whole(frames).frame();
    merged.wrap(merged.buffer(), 0, merged.lengthBytes(), Offload.of(0, TCP_WITH_CWR, MSS, 0, 0));

    assertThat(split(merged).get(2)).isEqualTo(part(frames, 2).bytes());
  }

  @ParameterizedTest
  @ValueSource(strings = {"192.0.2.1", "2001:db8::1"})
  void aTunnelsHeadersAreRewrittenToo(String innerAddress) {
    Frames inner = Frames.tcp(innerAddress, innerAddress);
    Frames outer = Frames.udp("198.51.100.1", "198.51.100.2").ports(50_000, 4789);
    Frame tunnelled =
        outer.payload(vxlan(Frames.bytesOf(whole(inner).superFrame(MSS)))).id(65_534).frame();
    int checksumStart = outer.transportOffset() + 16 + inner.transportOffset();
    long offload = Offload.of(Offload.NEEDS_CHECKSUM, TCP_WITH_CWR, MSS, checksumStart, 16);

    List<byte[]> segments =
        split(tunnelled.wrap(tunnelled.buffer(), 0, tunnelled.lengthBytes(), offload));

    assertThat(segmenter.mayPassWhole()).isFalse();
    for (int i = 0; i < 4; i++) {
      assertThat(segments.get(i))
          .isEqualTo(outer.payload(vxlan(part(inner, i).bytes())).id(65_534 + i).bytes());
    }
  }

  @Test
  void anOffloadThatContradictsTheHeadersIsRefused() {
    Frame udp = whole(Frames.udp("192.0.2.1", "192.0.2.2")).frame();
    for (long offload :
        List.of(
            Offload.of(1, Offload.GSO_TCP_IPV4, MSS, 34, 16),
            Offload.of(1, Offload.GSO_UDP, 0, 34, 6),
            Offload.of(1, Offload.GSO_UDP, MSS, 60_000, 6),
            Offload.of(1, Offload.GSO_UDP, MSS, 4, 6),
            Offload.of(1, 3, MSS, 34, 6))) {
      udp.wrap(udp.buffer(), 0, udp.lengthBytes(), offload);

      assertThat(segmenter.begin(udp, new Headers().parse(udp))).isFalse();
    }
  }

  /** The sequence number and the IPv4 id are about to wrap. */
  private static Frames whole(Frames frames) {
    return frames.id(65_534).sequence(-1_500, ACK | FIN_PSH | CWR).payload(DATA);
  }

  private static Frames part(Frames frames, int index) {
    int flags = ACK | (index == 0 ? CWR : 0) | (index == 3 ? FIN_PSH : 0);
    return frames
        .id(65_534 + index)
        .sequence(-1_500 + index * MSS, flags)
        .payload(Arrays.copyOfRange(DATA, index * MSS, Math.min(DATA.length, (index + 1) * MSS)));
  }

  private static byte[] vxlan(byte[] frame) {
    return ByteBuffer.allocate(8 + frame.length).putLong(0x0800_0000_0000_2a00L).put(frame).array();
  }

  private List<byte[]> split(Frame superFrame) {
    assertThat(segmenter.begin(superFrame, new Headers().parse(superFrame))).isTrue();
    List<byte[]> segments = new ArrayList<>();
    while (segmenter.hasNext()) {
      Frame segment = segmenter.next();
      Checksum.finish(segment);
      segments.add(Frames.bytesOf(segment));
    }
    return segments;
  }
}
