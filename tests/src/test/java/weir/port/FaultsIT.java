package weir.port;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.frame.DropReason.PORT_DOWN;
import static weir.frame.DropReason.RECEIVE_OVERRUN;
import static weir.frame.DropReason.SEND_REFUSED;
import static weir.frame.DropReason.TOO_LONG;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;
import static weir.port.FramesIT.tcp;
import static weir.port.FramesIT.udp;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.Burst;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.lab.Network;
import weir.lab.Wait;
import weir.policy.BadInputException;
import weir.policy.Link;
import weir.policy.Link.Port;
import weir.port.PortState.Status;
import weir.port.PortTestbed.PortSetup;
import weir.port.loop.LoopFaults;

/** Whatever goes wrong at a port, each loss is counted and forwarding resumes. */
class FaultsIT {
  private static final byte[] FRAME = udp().length(100).bytes();
  private static final Link WIRE = PortTestbed.wire(Port.Kind.PACKET, "lan0", "wan0");

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "READERS", "BRIDGE", "XDP"})
  void forwardingResumesAfterAFlapALostCarrierAndAReplug(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      bed.run("ip link set lan0 down");
      awaitLan(bed, Status.DOWN);
      assertQuiet(bed);
      bed.run("ip link set lan0 up");
      assertForwards(bed);

      bed.run(bed.network.lan(), "ip link set eth0 down");
      awaitLan(bed, Status.NO_CARRIER);
      bed.run(bed.network.lan(), "ip link set eth0 up");
      assertForwards(bed);

      bed.run("ip link del lan0");
      awaitLan(bed, Status.MISSING);
      String master = setup.isBridged ? " master br0" : "";
      bed.run(
          "ip link add lan0%s up type veth peer eth0 netns %d"
              .formatted(master, bed.network.lan().id()));
      bed.run(bed.network.lan(), "ip link set eth0 up");
      assertForwards(bed);
    }
  }

  @Test
  void framesForAPortWithoutCarrierAreCountedAsLost() {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET).start(PortSetup.PACKET)) {
      bed.run(bed.network.lan(), "ip link set eth0 down");
      awaitLan(bed, Status.NO_CARRIER);

      bed.probe(bed.network.wan()).send(FRAME);

      PortTestbed.await("the drop", () -> bed.down.dropped(PORT_DOWN) == 1);
      assertThat(bed.down.sent()).isZero();
    }
  }

  @Test
  void anMtuPastWhatXdpCarriesIsWaitedOut() {
    try (PortTestbed bed = new PortTestbed(PortSetup.XDP).start(PortSetup.XDP)) {
      assertThat(bed.run("ethtool -k lan0")).contains("rx-vlan-offload: off");

      bed.run("ip link set lan0 down"); // A veth refuses this MTU while it has an XDP program.
      awaitLan(bed, Status.DOWN);
      PortTestbed.await("the hooks to go", () -> !bed.run("ip link").contains("xdp"));
      bed.run("ip link set lan0 mtu 4000");
      bed.run("ip link set lan0 up");
      awaitLan(bed, Status.UP);

      bed.run("ip link set lan0 mtu 1500");
      assertForwards(bed);
    }
  }

  @Test
  void aDeletedTapIsMadeAgainAndOneThatMovesAwayIsKept() {
    try (PortTestbed bed = new PortTestbed(PortSetup.TAP).start(PortSetup.TAP)) {
      bed.run("ip link del lantap");
      PortTestbed.await(
          "a new TAP", () -> bed.run("ip link").contains("lantap") && bed.ports.isReady());

      bed.run("ip link del lan0");
      bed.run("ip link set lantap netns %d name eth0".formatted(bed.network.lan().id()));
      bed.run(bed.network.lan(), "ip link set eth0 up");

      assertForwards(bed);
      assertThat(bed.run("ip link")).doesNotContain("lantap");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "XDP"})
  void aFrameThatCannotLeaveHoldsUpNoOther(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup)) {
      bed.setEveryMtu(1_600);
      bed.run("ip link set wan0 mtu 1500");
      bed.run(bed.network.wan(), "ip link set eth0 mtu 1000");
      bed.start(setup);
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());

      lan.send(udp().length(1_515).bytes());
      lan.send(udp().tag(0x88a8, 1).length(1_518).bytes());
      lan.send(udp().tag(0x8100, 1).tag(0x8100, 2).length(1_522).bytes());
      lan.send(tcp().payload(new byte[3_000]).superFrame(1_500));
      lan.send(udp().length(1_400).bytes()); // It fits the port, and the far end drops it.
      lan.send(FRAME);

      assertThat(wan.await(1)).containsExactly(FRAME);
      PortTestbed.await("the receipts", () -> bed.up.sent() + bed.up.dropped() == 7);
      assertThat(bed.up.dropped(TOO_LONG)).isEqualTo(5);
      assertThat(bed.up.dropped(SEND_REFUSED)).isEqualTo(1);
    }
  }

  /**
   * A short queue refuses frames, and a long one keeps the ring's slots and the socket's buffer.
   */
  @ParameterizedTest
  @ValueSource(strings = {"rate 10mbit limit 20k", "rate 8kbit limit 100m"})
  void aSlowDeviceGetsExactlyTheFramesCountedAsSent(String queue) {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET).start(PortSetup.PACKET)) {
      bed.run("tc qdisc add dev wan0 root tbf burst 2k " + queue);
      Probe lan = bed.probe(bed.network.lan());
      Probe wan = bed.probe(bed.network.wan());

      for (int i = 0; i < 5_000; i++) {
        lan.send(udp().id(i).length(1_000).bytes());
      }
      PortTestbed.await("every receipt", () -> bed.up.sent() + bed.up.dropped() == 5_000);
      assertThat(bed.up.dropped(SEND_REFUSED)).isPositive();

      bed.run("tc qdisc change dev wan0 root tbf burst 2m rate 1gbit limit 100m");
      lan.send(udp().id(5_000).length(1_000).bytes());
      PortTestbed.await("the last receipt", () -> bed.up.sent() + bed.up.dropped() == 5_001);
      int sent = (int) bed.up.sent();
      assertThat(
              wan.await(sent).stream().map(frame -> ByteBuffer.wrap(frame).getShort(18)).toList())
          .hasSize(sent)
          .doesNotHaveDuplicates()
          .isSorted();
    }
  }

  @Test
  void aMalformedFrameDoesNotHaltTheSendRing() {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET).start(PortSetup.PACKET)) {
      Probe wan = bed.probe(bed.network.wan());
      long pastTheEnd = Offload.of(Offload.NEEDS_CHECKSUM, Offload.GSO_NONE, 0, 90, 16);
      for (long offload : new long[] {pastTheEnd, Offload.NONE, pastTheEnd}) {
        var burst = new Burst();
        burst.add().wrap(ByteBuffer.wrap(FRAME), 0, FRAME.length, Offload.NONE);
        burst.add().wrap(ByteBuffer.wrap(FRAME), 0, offload == Offload.NONE ? 13 : 100, offload);
        burst.add().wrap(ByteBuffer.wrap(FRAME), 0, FRAME.length, Offload.NONE);
        bed.ports
            .loop(UP)
            .execute(
                () -> {
                  bed.up.receive(burst, 0);
                  bed.up.drain(0);
                });
      }

      PortTestbed.await("every receipt", () -> bed.up.sent() + bed.up.dropped() == 9);
      assertThat(bed.up.dropped(SEND_REFUSED)).isEqualTo(3);
      assertThat(wan.await(6)).hasSize(6).containsOnly(FRAME);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "TAP"})
  void whatTheKernelDropsBeforeItIsReadIsCounted(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      Probe lan = bed.probe(bed.network.lan());
      Frame superFrame = tcp().payload(new byte[60_000]).superFrame(1_400);
      var stall = new Semaphore(0);
      bed.up.onBurst = stall::acquireUninterruptibly;

      for (int i = 0; i < 10_000; i++) {
        lan.send(i < 400 ? superFrame : Frames.view(FRAME));
      }
      bed.up.onBurst = () -> {};
      stall.release();

      PortTestbed.await("every frame", () -> bed.up.sent() + bed.up.dropped() == 10_000);
      assertThat(bed.up.dropped(RECEIVE_OVERRUN)).isGreaterThan(2_000).isEqualTo(bed.up.dropped());
    }
  }

  @Test
  void aStrayExceptionCostsOneBurstAndEndlessOnesStopTheLoop() {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET).start(PortSetup.PACKET)) {
      Probe lan = bed.probe(bed.network.lan());
      PacketLoop loop = bed.ports.loop(UP);
      Runnable fault =
          () -> {
            throw new IllegalStateException("thrown by the test");
          };
      bed.up.onBurst = fault;
      lan.send(FRAME);
      PortTestbed.await("the fault", () -> loop.faults() == 1);
      bed.up.onBurst = () -> {};
      assertForwards(bed);

      bed.up.onBurst = fault;
      PortTestbed.await(
          "the loop to give up",
          () -> {
            for (int i = 0; i < 500; i++) {
              lan.send(FRAME);
            }
            return loop.faults() == LoopFaults.MOST_IN_A_WINDOW;
          });
      Wait.sleep(Duration.ofMillis(50));
      long lastTurnNanos = loop.lastTurnNanos();
      Wait.sleep(Duration.ofMillis(450));

      assertThat(loop.lastTurnNanos()).isEqualTo(lastTurnNanos);
      assertThat(bed.ports.loop(DOWN).lastTurnNanos() - lastTurnNanos).isPositive();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "TAP", "XDP"})
  void aTurnAllocatesNothing(PortSetup setup) {
    try (PortTestbed bed = new PortTestbed(setup).start(setup)) {
      Probe lan = bed.probe(bed.network.lan());
      PacketLoop loop = bed.ports.loop(UP);
      long thread = CompletableFuture.supplyAsync(Thread::currentThread, loop).join().getId();
      var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
      long leastBytes = Long.MAX_VALUE;

      // The first rounds load classes, and any round may meet the compiler.
      for (int round = 0; round < 10 && leastBytes > 0; round++) {
        long beforeBytes = threads.getThreadAllocatedBytes(thread);
        long expected = bed.up.sent() + 1_000;
        for (int i = 0; i < 1_000; i++) {
          lan.send(FRAME);
          Wait.sleep(Duration.ofMillis(i % 100 == 0 ? 2 : 0));
        }
        PortTestbed.await("the frames", () -> bed.up.sent() == expected);
        leastBytes = Math.min(leastBytes, threads.getThreadAllocatedBytes(thread) - beforeBytes);
      }

      assertThat(leastBytes).isZero();
    }
  }

  @Test
  void portsArePromiscuousOnlyWhileOpenAndAdmitOneDaemon() {
    try (PortTestbed bed = new PortTestbed(PortSetup.PACKET).start(PortSetup.PACKET)) {
      assertThat(bed.run("ip -d link show lan0")).contains("promiscuity 1");
      assertThatThrownBy(() -> bed.middle.call(() -> Ports.open(WIRE, 1)))
          .hasMessageContaining("another Weir is running on lan port lan0");

      bed.ports.close();

      assertThat(bed.run("ip -d link show lan0")).contains("promiscuity 0");
      assertForwards(bed.start(PortSetup.PACKET));
    }
  }

  @Test
  void aMissingPortIsNamedWithThoseThatExistAndALateOneIsWaitedFor() {
    try (PortTestbed bed = new PortTestbed(Network.wired())) {
      Link link = PortTestbed.wire(Port.Kind.PACKET, "lan0", "late0");
      assertThatThrownBy(() -> bed.middle.call(() -> Ports.open(link, 1, Duration.ZERO)))
          .isInstanceOf(BadInputException.class)
          .hasMessage(
              "link.wan: there is no interface named late0. The interfaces here are lo, lan0, wan0");

      Future<Ports> opening = bed.middle.submit(() -> Ports.open(link, 1));
      Wait.sleep(Duration.ofMillis(200));
      assertThat(opening).isNotDone();
      bed.run("ip link add late0 type veth");

      assertThat(bed.network.own(Wait.result(opening)).states())
          .extracting(PortState::status)
          .containsExactly(Status.UP, Status.DOWN);
    }
  }

  private static void awaitLan(PortTestbed bed, Status status) {
    PortTestbed.await("lan to be " + status, () -> bed.ports.states().get(0).status() == status);
    assertThat(bed.ports.isReady()).isFalse();
  }

  /** A loop that spun on its socket's error would turn thousands of times. */
  private static void assertQuiet(PortTestbed bed) {
    long turns = bed.ports.loop(UP).turns();
    Wait.sleep(Duration.ofMillis(100));
    assertThat(bed.ports.loop(UP).turns() - turns).isLessThan(20);
  }

  private static void assertForwards(PortTestbed bed) {
    Wait.until("the ports", Duration.ofSeconds(2), bed.ports::isReady);
    try (var lan = new Probe(bed.network.lan());
        var wan = new Probe(bed.network.wan())) {
      long up = bed.up.sent();
      long down = bed.down.sent();
      byte[] reply = udp().macs(0x02_00_00_00_00_02L, 0x02_00_00_00_00_01L).length(100).bytes();
      PortTestbed.await(
          "frames both ways",
          () -> {
            lan.send(FRAME);
            wan.send(reply);
            return bed.up.sent() > up && bed.down.sent() > down;
          });
      assertThat(wan.await(1)).contains(FRAME);
      assertThat(lan.await(1)).contains(reply);
    }
  }
}
