package weir.shape;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import weir.frame.Burst;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.Tree;

/**
 * A loop that takes time for each frame, behind a ring that overflows as the kernel's does. It
 * carries a flood of short frames at 10.0.0.0 and on, and a bystander's at {@link #BYSTANDER}.
 */
final class SlowLoop {
  static final String BYSTANDER = "192.0.2.1";
  static final int BYSTANDER_FRAME_BYTES = 200;

  private static final int RING_FRAMES = 7_680;
  private static final long READ_NANOS = 300;
  private static final long SEND_NANOS = 4_000;
  private static final long NAP_NANOS = 100_000;
  private static final int SLOT_BYTES = 256;
  private static final int STAMP = 100;
  private static final int TARGET = 32;

  final Shaper shaper;

  /** Of the bystander's frames that got through. */
  final List<Long> delaysNanos = new ArrayList<>();

  int bystanderFrames;
  long overruns;

  /** A flooded address's number, or else minus the time at which the bystander sent. */
  private final ArrayDeque<Long> ring = new ArrayDeque<>();

  private final Frame flood = Frames.udp("203.0.113.1", "10.0.0.0").length(60).frame();
  private final Frame bystander =
      Frames.udp("203.0.113.1", BYSTANDER).length(BYSTANDER_FRAME_BYTES).frame();
  private final ByteBuffer slots = ByteBuffer.allocate(Burst.CAPACITY * SLOT_BYTES);
  private final Burst burst = new Burst();
  private long nowNanos;

  SlowLoop(Policy policy, int poolBytes) {
    shaper =
        new Shaper(
            Plan.compile(policy, Tree.USUAL_FRAME_BYTES),
            Direction.DOWN,
            ByteBuffer.allocate(poolBytes),
            new RecordingEgress(this::onWire),
            Shaper.CATCH_UP_NANOS,
            0);
  }

  /** For a second, and then a moment more for what the bystander has queued. */
  void run(int floodedAddresses, int floodFramesPerSecond, int bystanderFramesPerSecond) {
    for (long flooded = 0; nowNanos < 1_050_000_000; ) {
      for (; flooded < nowNanos * floodFramesPerSecond / 1_000_000_000; flooded++) {
        arrive(flooded % floodedAddresses);
      }
      long dueFrames = Math.min(nowNanos, 1_000_000_000) * bystanderFramesPerSecond / 1_000_000_000;
      while (bystanderFrames < dueFrames) {
        arrive(- ++bystanderFrames * 1_000_000_000L / bystanderFramesPerSecond);
      }
      turn();
    }
  }

  private void arrive(long frame) {
    if (ring.size() < RING_FRAMES) {
      ring.add(frame);
    } else {
      overruns++;
    }
  }

  private void turn() {
    burst.clear();
    while (burst.hasRoom() && !ring.isEmpty()) {
      long arrival = ring.remove();
      int at = burst.size() * SLOT_BYTES;
      Frame frame = arrival < 0 ? bystander : flood;
      frame.copyTo(slots, at);
      if (arrival < 0) {
        slots.putLong(at + STAMP, -arrival);
      } else {
        slots.putShort(at + TARGET, (short) arrival);
      }
      burst.add().wrap(slots, at, frame.lengthBytes(), Offload.NONE);
    }
    if (!ring.isEmpty()) {
      burst.setMoreBehind();
    }
    long turnNanos = nowNanos;
    shaper.receive(burst, turnNanos);
    long waitNanos = shaper.drain(turnNanos);
    nowNanos += burst.size() * READ_NANOS + (ring.isEmpty() && waitNanos > 0 ? NAP_NANOS : 1);
  }

  private void onWire(Frame frame) {
    nowNanos += SEND_NANOS;
    if (frame.lengthBytes() == BYSTANDER_FRAME_BYTES) {
      delaysNanos.add(nowNanos - frame.buffer().getLong(STAMP));
    }
  }
}
