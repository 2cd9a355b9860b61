package weir.simulate.traffic;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.config.ConfigReader;
import weir.frame.Frames;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Outline;

class CaptureReaderTest {
  private static final String REMOTE = "203.0.113.9";
  private static final int SNAP_BYTES = 96;
  private static final long FIRST_SECOND = 1_700_000_000;
  private static final Outline OUTLINE =
      new Outline(
          ConfigReader.read(
                  "weir.conf",
                  """
                  link { lan = lan0, wan = wan0, rate = 10mbit }
                  sessions = [
                    { name = voice, match = [{ dscp = ef }] }
                    { name = library, ip = ["192.0.2.0/26", "2001:db8::/48"] }
                    { name = halls, ip = "198.51.100.0/24", per-host {} }
                  ]
                  """)
              .policy());

  /** One each millisecond. */
  private static final List<byte[]> FRAMES =
      List.of(
          Frames.udp(REMOTE, "192.0.2.1").length(1000).bytes(),
          Frames.udp(REMOTE, "192.0.2.1").dscp(46).length(200).bytes(),
          Frames.tcp("192.0.2.1", REMOTE).length(66).bytes(),
          Frames.tcp("2001:db8:ffff::1", "2001:db8::5").length(1514).bytes(),
          Frames.udp(REMOTE, "198.51.100.7").length(300).bytes(),
          Frames.udp(REMOTE, "198.51.100.1").ports(67, 68).length(342).bytes());

  @TempDir Path folder;

  @Test
  void everyFormOfOneCaptureGivesTheSameClassifiedFrames() throws IOException {
    for (byte[] file :
        List.of(
            pcap(LITTLE_ENDIAN, false, 1, FRAMES),
            pcap(BIG_ENDIAN, true, 1, FRAMES),
            pcapng(LITTLE_ENDIAN, 6),
            pcapng(BIG_ENDIAN, 9),
            pcap(LITTLE_ENDIAN, false, 101, each(frame -> withHeader(frame, 0, 0))),
            pcap(LITTLE_ENDIAN, false, 12, each(frame -> withHeader(frame, 0, 0))),
            pcap(LITTLE_ENDIAN, false, 14, each(frame -> withHeader(frame, 0, 0))),
            pcap(LITTLE_ENDIAN, false, 0, each(frame -> withHeader(frame, 4, 0))),
            pcap(LITTLE_ENDIAN, false, 113, each(frame -> withHeader(frame, 16, 14))),
            pcap(LITTLE_ENDIAN, false, 276, each(frame -> withHeader(frame, 20, 0))))) {
      Workload workload = read(file, Direction.DOWN);
      assertThat(workload.captured())
          .extracting(
              Arrival::nanos, a -> workload.senders().get(a.sender()).name(), Arrival::lengthBytes)
          .containsExactly(
              tuple(0L, "library", 1000),
              tuple(1_000_000L, "voice", 200),
              tuple(3_000_000L, "library", 1514),
              tuple(4_000_000L, "halls/198.51.100.7", 300));
      assertThat(workload.notes())
          .containsExactly(
              "Left out 1 frame going up.", "Left out 1 frame of exempt or control traffic.");
    }
  }

  @Test
  void theOtherDirectionTakesTheFramesThatCustomersSent() throws IOException {
    byte[] file = pcap(BIG_ENDIAN, false, 1, FRAMES.subList(2, 3));
    assertThat(read(file, Direction.UP).captured()).hasSize(1);
    assertRefused(file, "no frame to shape goes down; try --direction up");
  }

  @Test
  void aFrameMadeByOffloadsIsCutIntoFullFrames() throws IOException {
    byte[] merged = Frames.tcp(REMOTE, "192.0.2.1").length(66 + 7 * 1448 + 100).bytes();
    assertThat(read(pcap(BIG_ENDIAN, false, 1, List.of(merged)), Direction.DOWN).captured())
        .extracting(Arrival::lengthBytes)
        .containsExactly(1514, 1514, 1514, 1514, 1514, 1514, 1514, 166);
  }

  @Test
  void aCaptureThatIsCutOffOrUnsupportedIsRefusedWithItsCause() {
    for (byte[] file : List.of(pcap(LITTLE_ENDIAN, false, 1, FRAMES), pcapng(LITTLE_ENDIAN, 6))) {
      assertRefused(Arrays.copyOf(file, file.length - 5), "cut off after 5 frames");
      assertRefused(Arrays.copyOf(file, 10), "cut off after 0 frames");
    }
    assertRefused(pcap(LITTLE_ENDIAN, false, 127, FRAMES), "link type 127 is not supported");
    assertRefused(new byte[] {0x1f, (byte) 0x8b, 8, 0}, "unpack it with gunzip");
    assertRefused(new byte[0], "not a pcap or pcapng capture");
  }

  @Test
  void noDamageDoesWorseThanRefuseTheFile() {
    var random = new Random(1);
    for (int round = 0; round < 300; round++) {
      byte[] file = round % 2 == 0 ? pcap(BIG_ENDIAN, false, 1, FRAMES) : pcapng(BIG_ENDIAN, 9);
      random.ints(3, 0, file.length).forEach(at -> file[at] = (byte) random.nextInt());
      Throwable thrown = catchThrowable(() -> read(file, Direction.DOWN));
      if (thrown != null) {
        assertThat(thrown).isInstanceOf(BadInputException.class);
      }
    }
  }

  private void assertRefused(byte[] file, String cause) {
    assertThatThrownBy(() -> read(file, Direction.DOWN))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("traffic.pcap: ")
        .hasMessageContaining(cause);
  }

  private Workload read(byte[] file, Direction direction) throws IOException {
    return CaptureReader.read(
        Files.write(folder.resolve("traffic.pcap"), file), OUTLINE, direction);
  }

  private static List<byte[]> each(UnaryOperator<byte[]> change) {
    return FRAMES.stream().map(change).toList();
  }

  /** The frame with another header in place of Ethernet's, which has the type at this offset. */
  private static byte[] withHeader(byte[] frame, int headerBytes, int typeOffset) {
    ByteBuffer changed = ByteBuffer.allocate(headerBytes + frame.length - 14);
    return changed
        .put(typeOffset, frame, 12, 2)
        .put(headerBytes, frame, 14, frame.length - 14)
        .array();
  }

  private static byte[] pcap(ByteOrder order, boolean inNanos, int linkType, List<byte[]> frames) {
    ByteBuffer file = ByteBuffer.allocate(4_096).order(order);
    file.putInt(inNanos ? 0xa1b23c4d : 0xa1b2c3d4).putShort((short) 2).putShort((short) 4);
    file.putLong(0).putInt(SNAP_BYTES).putInt(linkType);
    for (int i = 0; i < frames.size(); i++) {
      int keptBytes = Math.min(frames.get(i).length, SNAP_BYTES);
      file.putInt((int) FIRST_SECOND).putInt(i * (inNanos ? 1_000_000 : 1_000));
      file.putInt(keptBytes).putInt(frames.get(i).length).put(frames.get(i), 0, keptBytes);
    }
    return Arrays.copyOf(file.array(), file.position());
  }

  /**
   * A section, an interface that counts time to so many digits, an idle one of a type that cannot
   * be read, an unknown block and the frames.
   */
  private static byte[] pcapng(ByteOrder order, int digits) {
    ByteBuffer file = ByteBuffer.allocate(4_096).order(order);
    file.putInt(0x0a0d0d0a).putInt(28).putInt(0x1a2b3c4d).putShort((short) 1).putShort((short) 0);
    file.putLong(-1).putInt(28);
    file.putInt(1).putInt(32).putShort((short) 1).putShort((short) 0).putInt(SNAP_BYTES);
    file.putShort((short) 9).putShort((short) 1).put(new byte[] {(byte) digits, 0, 0, 0});
    file.putInt(0).putInt(32);
    file.putInt(1).putInt(20).putShort((short) 127).putShort((short) 0).putInt(0).putInt(20);
    file.putInt(0xbad).putInt(16).putInt(0).putInt(16);
    for (int i = 0; i < FRAMES.size(); i++) {
      byte[] frame = FRAMES.get(i);
      int keptBytes = Math.min(frame.length, SNAP_BYTES);
      int paddedBytes = (keptBytes + 3) / 4 * 4;
      long ticks = (FIRST_SECOND * 1_000 + i) * (long) Math.pow(10, digits - 3);
      file.putInt(6).putInt(32 + paddedBytes).putInt(0).putInt((int) (ticks >>> 32));
      file.putInt((int) ticks).putInt(keptBytes).putInt(frame.length);
      file.put(Arrays.copyOf(frame, paddedBytes)).putInt(32 + paddedBytes);
    }
    return Arrays.copyOf(file.array(), file.position());
  }
}
