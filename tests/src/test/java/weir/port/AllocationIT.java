package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.UP;
import static weir.port.FramesIT.tcp;
import static weir.port.FramesIT.udp;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import weir.config.ConfigReader;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.lab.Wait;
import weir.policy.Policy;
import weir.port.PortTestbed.PortSetup;
import weir.shape.LinkCounts;
import weir.shape.Plan;
import weir.shape.Shaper;

/** A real shaper between real ports, with frames that pass, wait, are split and are dropped. */
class AllocationIT {
  private static final int ROUNDS = 20;

  private final Policy policy =
      ConfigReader.read(
              "weir.conf",
              """
              link { lan = lan0, wan = wan0, rate = 1gbit }
              sessions = [
                { name = capped, ip = "192.0.2.1", max = 20mbit }
                { name = policed, ip = "192.0.2.2", police { rate = 100kbit } }
              ]
              default.per-host.max = 500mbit
              """)
          .policy();

  @Test
  void theLoopAllocatesNothing() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      PacketLoop loop = bed.ports.loop(UP);
      Plan plan = Plan.compile(policy, bed.ports.frameLengthBytes());
      ByteBuffer pool = ByteBuffer.allocateDirect(8 << 20);
      var shaper =
          new Shaper(plan, UP, pool, loop.egress(), Shaper.CATCH_UP_NANOS, System.nanoTime());
      loop.start(shaper);
      Probe lan = bed.probe(bed.network.lan());
      long thread = CompletableFuture.supplyAsync(Thread::currentThread, loop).join().getId();
      var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
      long leastBytes = Long.MAX_VALUE;

      // The first rounds load classes, and any round may meet the compiler.
      for (int round = 0; round < ROUNDS && leastBytes > 0; round++) {
        long beforeBytes = threads.getThreadAllocatedBytes(thread);
        sendARound(lan, shaper);
        leastBytes = Math.min(leastBytes, threads.getThreadAllocatedBytes(thread) - beforeBytes);
      }

      assertThat(leastBytes).isZero();
      assertThat(shaper.linkCounts().droppedFrames(DropReason.POLICED)).isPositive();
    }
  }

  /** Lasts longer than the time between a busy loop's chores. */
  private static void sendARound(Probe lan, Shaper shaper) {
    long before = shaper.linkCounts().receivedFrames();
    Frame superFrame = tcp().payload(new byte[28_000]).superFrame(1_400);
    for (int i = 0; i < 10; i++) {
      lan.send(superFrame);
      lan.send(udp().length(1_000).bytes());
      for (int host = 2; host < 12; host++) {
        lan.send(Frames.udp("192.0.2." + host, "198.51.100.1").length(1_500).bytes());
      }
      Wait.sleep(Duration.ofMillis(6));
    }
    PortTestbed.await(
        "the queues to empty",
        () -> {
          LinkCounts counts = shaper.linkCounts();
          return counts.receivedFrames() == before + 310 && counts.queuedFrames() == 0;
        });
  }
}
