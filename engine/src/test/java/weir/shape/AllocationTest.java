package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.PerHost;
import weir.policy.Policy;

class AllocationTest {
  private static final int TURNS = 8_000;

  private final Burst burst = new Burst();
  private final ByteBuffer scratch = ByteBuffer.allocate(8_192 * Burst.CAPACITY);
  private final Frame[] traffic = {
    Frames.udp("203.0.113.1", "192.0.2.1").length(1514).frame(),
    Frames.udp("203.0.113.1", "192.0.2.1").ports(1, 2).ecn(2).length(1514).frame(),
    Frames.udp("203.0.113.1", "192.0.2.2").tag(0x8100, 5).frame(),
    Frames.tcp("203.0.113.1", "198.51.100.1").payload(new byte[6_000]).superFrame(1460),
    Frames.udp("2001:db8::1", "2001:db8::2").length(4_000).frame(),
    Frames.view(Frames.ethernet(1, 0x0806)),
    Frames.udp("203.0.113.1", "10.0.0.0").frame()
  };
  private long nowNanos;

  @ParameterizedTest
  @EnumSource
  void theWarmPacketPathAllocatesNothing(Discipline discipline) {
    assertAllocatesNothing(discipline, false);
  }

  @Test
  void norDoesItWithWorkers() {
    assertAllocatesNothing(Discipline.WF2Q_M, true);
  }

  private void assertAllocatesNothing(Discipline discipline, boolean hasWorkers) {
    Policy policy =
        policy(
                200,
                List.of(group("g", null, cap(40))),
                session("a", "g", "192.0.2.1", cap(20)),
                session("b", "g", "192.0.2.2", cap(30)),
                session("hosts", "10.0.0.0/8", cap(50))
                    .withPerHost(new PerHost(cap(20), false, 128, 500, Duration.ofMillis(1))))
            .withDiscipline(discipline);
    WarmUp.run(policy, new RecordingEgress(frame -> {}));
    var shaper =
        new Shaper(
            Plan.compile(policy, 1514),
            Direction.DOWN,
            ByteBuffer.allocate(1 << 19),
            new RecordingEgress(frame -> {}),
            Shaper.CATCH_UP_NANOS,
            0);
    SimulatedWorkers workers =
        hasWorkers ? new SimulatedWorkers(shaper, List.of(new RecordingEgress(frame -> {}))) : null;
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    // The JVM itself allocates now and then as it compiles, so one clean round is the proof.
    long allocatedBytes = -1;
    for (int round = 0; round < 6 && allocatedBytes != 0; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      run(shaper, workers);
      allocatedBytes = threads.getCurrentThreadAllocatedBytes() - before;
    }

    assertThat(allocatedBytes).isZero();
    assertThat(shaper.linkCounts().sentFrames()).isGreaterThan(TURNS);
    assertThat(shaper.linkCounts().droppedFrames(DropReason.POOL_FULL)).isPositive();
  }

  private void run(Shaper shaper, SimulatedWorkers workers) {
    for (int turn = 0; turn < TURNS; turn++) {
      burst.clear();
      traffic[traffic.length - 1].buffer().putShort(32, (short) turn);
      for (Frame frame : traffic) {
        int at = 8_192 * burst.size();
        frame.copyTo(scratch, at);
        burst.add().wrap(scratch, at, frame.lengthBytes(), frame.offload());
      }
      nowNanos += turn < TURNS / 2 ? 200_000 : 5_000_000;
      if (workers == null) {
        shaper.receive(burst, nowNanos);
      } else {
        workers.read(burst, nowNanos);
        workers.handOver(nowNanos);
        workers.send(nowNanos);
      }
      shaper.drain(nowNanos);
    }
  }
}
