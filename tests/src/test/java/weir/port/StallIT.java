package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.frame.DropReason.RECEIVE_OVERRUN;
import static weir.frame.DropReason.STALLED;
import static weir.port.FramesIT.udp;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.lab.Wait;
import weir.port.PortHealth.Outage;
import weir.port.PortTestbed.PortSetup;

/** Whatever stops a direction, the kernel takes it over, and Weir takes it back. */
@Isolated
class StallIT {
  private static final Duration PROMISE = Duration.ofMillis(300);

  private int sent;

  @ParameterizedTest
  @EnumSource(names = {"BRIDGE", "BRIDGE_READERS", "XDP_BRIDGE"})
  void aHungLoopIsBypassedAndNothingStaleFollows(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());
      var hang = new Semaphore(0);
      bed.up.onBurst = hang::acquireUninterruptibly;

      sendForThePromisedTime(lan);
      int stale = sendOne(lan) - idsUpTo(wan, sent).size();
      assertThat(bed.ports.health().outage()).isEqualTo(Outage.STALLED);
      assertThat(bed.ports.health().isBypassed()).isTrue();
      assertThat(bed.ports.isReady()).isFalse();

      bed.up.onBurst = () -> {};
      hang.release();
      PortTestbed.await("Weir to take the traffic back", bed.ports::isReady);

      assertThat(idsUpTo(wan, sendOne(lan))).isSorted().hasSize(sent - stale);
      PortTestbed.await("the receipt", () -> bed.up.sent() == 1);
      assertThat(bed.up.dropped(STALLED)).isEqualTo(stale);
      PortHealth health = bed.ports.health();
      assertThat(health.staleFrames()).isBetween(1L, (long) stale);
      assertThat(List.of(health.bypasses(), health.ringRebuilds())).containsExactly(1L, 0L);
    }
  }

  @Test
  void framesThatNeverReachTheRingHaveItRebuilt() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());
      bed.run("tc qdisc replace dev weir-up0 root pfifo limit 0");

      sendForThePromisedTime(lan);
      assertThat(idsUpTo(wan, sendOne(lan))).doesNotContain(1);

      PortTestbed.await("a frame through Weir", () -> sendOne(lan) > 0 && bed.up.sent() > 0);
      PortHealth health = bed.ports.health();
      assertThat(List.of(health.bypasses(), health.ringRebuilds())).containsExactly(1L, 1L);
    }
  }

  /** A full ring takes this loop over a second, so every frame in it is older than the promise. */
  @Test
  void aFloodIsNoWayRoundWeir() {
    try (PortTestbed bed = new PortTestbed(PortSetup.BRIDGE).start(PortSetup.BRIDGE)) {
      Probe lan = bed.probe(bed.network.lan());
      long before = bed.network.wan().counters("eth0").receivedFrames();
      bed.up.onBurst = () -> Wait.sleep(Duration.ofMillis(10));

      byte[] frame = udp().length(100).bytes();
      for (long endNanos = System.nanoTime() + 2 * PROMISE.toNanos();
          System.nanoTime() < endNanos || bed.up.dropped() == 0;
          sent++) {
        lan.send(frame);
      }
      bed.up.onBurst = () -> {};

      PortTestbed.await("every frame", () -> bed.up.sent() + bed.up.dropped() == sent);
      assertThat(bed.up.dropped(RECEIVE_OVERRUN)).isEqualTo(bed.up.dropped());
      assertThat(bed.network.wan().counters("eth0").receivedFrames() - before)
          .isEqualTo(bed.up.sent());
      assertThat(bed.ports.health().bypasses()).isZero();
    }
  }

  private void sendForThePromisedTime(Probe from) {
    sendOne(from);
    for (long endNanos = System.nanoTime() + PROMISE.toNanos(); System.nanoTime() < endNanos; ) {
      Wait.sleep(Duration.ofMillis(2));
      sendOne(from);
    }
  }

  /** Returns the frame's id. They count from 1. */
  private int sendOne(Probe from) {
    from.send(udp().id(++sent).length(100).bytes());
    return sent;
  }

  /** The ids heard, once this one is among them. */
  private static List<Integer> idsUpTo(Probe at, int id) {
    PortTestbed.await("frame " + id, () -> ids(at).contains(id));
    return ids(at);
  }

  private static List<Integer> ids(Probe at) {
    return at.await(0).stream().map(frame -> (int) ByteBuffer.wrap(frame).getChar(18)).toList();
  }
}
