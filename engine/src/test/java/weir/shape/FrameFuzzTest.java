package weir.shape;

import static weir.policy.Origin.BUILT_IN;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.withExempt;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.Fuzzing;
import weir.frame.Burst;
import weir.frame.Checksum;
import weir.frame.Ecn;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.PerHost;
import weir.policy.Selector;

/**
 * Any bytes with any offload go through the whole shaper. A frame fills its buffer to the last
 * byte, so a read past its end throws.
 */
public final class FrameFuzzTest {
  private static final Selector RULE =
      new Selector.Match(
          List.of(17),
          List.of(new Selector.PortRange(53, 53)),
          List.of(0),
          List.of(),
          List.of(),
          BUILT_IN);
  private static final Plan PLAN =
      Plan.compile(
          withExempt(
              policy(
                  100,
                  session("dns", RULE),
                  session("a", "192.0.2.0/28", cap(1)).withPerHost(PerHost.of(cap(1)))),
              "233.252.0.0/24"),
          1514);
  private static final Shaper SHAPER =
      new Shaper(
          PLAN,
          Direction.DOWN,
          ByteBuffer.allocate(1 << 18),
          new RecordingEgress(Checksum::finish),
          Shaper.CATCH_UP_NANOS,
          0);
  private static long nowNanos;

  @Test
  void noFrameStopsTheShaperOrEscapesItsCounts(@TempDir Path scratch)
      throws IOException, InterruptedException {
    List<byte[]> corpus =
        Stream.of(
                Frames.tcp("192.0.2.9", "192.0.2.1").ecn(1).tag(0x8100, 7).pppoe(),
                Frames.udp("192.0.2.9", "192.0.2.1").mpls(2),
                Frames.udp("192.0.2.9", "192.0.2.99"),
                Frames.tcp("2001:db8::1", "2001:db8::2").extensions(0, 43, 60))
            .map(frames -> frames.length(200).superFrame(40))
            .map(f -> ByteBuffer.allocate(208).putLong(f.offload()).put(Frames.bytesOf(f)).array())
            .toList();

    Fuzzing.run(FrameFuzzTest.class, "weir.frame.**:weir.classify.**", corpus, 40_000, scratch);
  }

  /** The input is an offload and then a frame. */
  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length < Long.BYTES) {
      return;
    }
    var burst = new Burst();
    ByteBuffer bytes = ByteBuffer.wrap(input.clone());
    Frame frame = burst.add().wrap(bytes, Long.BYTES, input.length - Long.BYTES, bytes.getLong(0));
    Ecn.mark(frame, new Headers().parse(frame));
    nowNanos += 100_000;
    SHAPER.receive(burst, nowNanos);
    SHAPER.drain(nowNanos);

    LinkCounts counts = SHAPER.linkCounts();
    if (counts.receivedFrames()
        != counts.sentFrames() + counts.droppedFrames() + counts.queuedFrames()) {
      throw new AssertionError(counts);
    }
  }
}
