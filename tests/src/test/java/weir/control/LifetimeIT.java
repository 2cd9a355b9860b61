package weir.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.control.Operator.PATIENCE;
import static weir.lab.Network.customer;
import static weir.policy.Direction.UP;

import com.sun.jdi.ArrayType;
import com.sun.jdi.Bootstrap;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.VMDisconnectedException;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.AttachingConnector;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.linux.Descriptor;
import weir.linux.Libc;
import weir.linux.UnixDatagram;
import weir.wire.Testbed;

class LifetimeIT {
  private static final String DEBUG_PORT = "5005";
  private static final int MSG_DONTWAIT = 0x40;

  @Test
  void systemdHearsOfEveryStepAndSigtermSendsWhatIsQueued() {
    try (Testbed bed = Testbed.wired();
        Descriptor socket = UnixDatagram.bind(bed.scratch().resolve("notify").toString())) {
      String policy =
          "link { lan = lan0, wan = wan0, rate = 1mbit }, default.queue { type = fifo, limit = 2s }";
      Path file = bed.scratch().write("unit.conf", policy);
      Path runtime = bed.scratch().resolve("weir-runtime");
      ProcessBuilder command = Daemon.command(file);
      command.environment().put("RUNTIME_DIRECTORY", runtime.toString());
      command.environment().put("STATE_DIRECTORY", bed.scratch().resolve("weir-state").toString());
      command.environment().put("NOTIFY_SOCKET", bed.scratch().resolve("notify").toString());
      command.environment().put("WATCHDOG_USEC", "10000000");
      var weir = new Daemon(bed.middle(), command);
      var systemd = new SystemdNotices(socket);
      assertThat(systemd.await("READY=1")).contains("STATUS=wf2q-m, 0 sessions");
      assertThat(weir.isReady()).isTrue();
      systemd.await("WATCHDOG=1");

      long beforeMicros = System.nanoTime() / 1_000;
      weir.signal("HUP");
      String stamp = systemd.await("RELOADING=1").replace("RELOADING=1\nMONOTONIC_USEC=", "");
      assertThat(Long.parseLong(stamp)).isBetween(beforeMicros, System.nanoTime() / 1_000);
      systemd.await("READY=1");

      bed.scratch().write("unit.conf", policy.substring(0, 20));
      String[] reload = {
        "env", "RUNTIME_DIRECTORY=" + runtime, Daemon.launcher(), "reload", "-c", file.toString()
      };
      assertThat(bed.middle().attempt(reload).status()).isEqualTo(2);
      assertThat(weir.metrics().sum("weir_reloads_total", "result=refused")).isEqualTo(1);

      UdpFlow flow = bed.traffic().udp(UP, customer(1), 2_000_000, 1_000);
      Wait.until("a second's backlog", PATIENCE, () -> flow.sentFrames() >= 250);
      flow.stop();
      systemd.skipAll();
      weir.signal("TERM");
      int arrivedAtSignal = bed.capture().of(flow).count();
      systemd.await("STOPPING=1");

      assertThat(weir.awaitExit()).isZero();
      assertThat((long) bed.capture().of(flow).count())
          .isEqualTo(flow.sentFrames())
          .isGreaterThan(arrivedAtSignal);
      assertThat(bed.capture().of(flow).rateBps()).isLessThan(1.02e6);
      assertThat(runtime).isEmptyDirectory();
      assertThat(bed.scratch().resolve("weir-state")).isDirectory();
    }
  }

  /** Its folders cannot be made, it is hung up on all through its start, and then it is flooded. */
  @Test
  void aDaemonInTroubleStillStartsAnswersAndStops() {
    try (Testbed bed = Testbed.wired()) {
      Path file = bed.scratch().write("file", "");
      Daemon weir =
          bed.launch(
              """
              link.rate = 64kbit, default.queue { type = fifo, limit = 1MB }
              control.socket = "%s/control.sock", state-dir = "%s/state"
              """
                  .formatted(file, file));
      ProcessHandle process = ProcessHandle.of(weir.pid()).orElseThrow();
      Wait.until("the JVM", PATIENCE, () -> process.info().command().orElse("").endsWith("/java"));
      while (!weir.isReady()) {
        weir.signal("HUP");
        Wait.sleep(Duration.ofMillis(50));
      }
      assertThat(weir.log())
          .containsOnlyOnce("set state-dir")
          .containsOnlyOnce("set control.socket");

      bed.traffic().udp(UP, customer(1), 40_000_000, 60);
      Wait.until("a flood", PATIENCE, () -> weir.metrics().account(UP).dropped() > 20_000);
      assertThat(weir.metrics().account(UP).isBalanced()).isTrue();
      bed.configure("link.rate = 32kbit, default.queue { type = fifo, limit = 1MB }");
      weir.signal("HUP");
      weir.awaitLog("link.rate changed");

      long startNanos = System.nanoTime();
      assertThat(weir.stop()).isZero();
      assertThat(Duration.ofNanos(System.nanoTime() - startNanos))
          .isLessThan(Duration.ofSeconds(10));
      assertThat(weir.log()).contains("frames that were still queued");
    }
  }

  /** A debugger holds one packet loop still, and leaves the rest of the daemon running. */
  @Test
  void aHungLoopGivesTheTrafficBackToTheKernel() {
    try (Testbed bed = Testbed.bridged()) {
      Daemon weir = startWithDebugger(bed);
      Flow flow = bed.traffic().udp(UP, customer(1), 3_000_000, 500);
      var operator = new Operator(bed);
      operator.awaitRate(flow, 1e6);

      VirtualMachine daemon = bed.middle().call(LifetimeIT::attach);
      ThreadReference loop =
          daemon.allThreads().stream()
              .filter(t -> t.name().startsWith("weir-up"))
              .findAny()
              .orElseThrow();
      loop.suspend();

      Wait.until("/healthz to fail", PATIENCE, () -> weir.get("/healthz").status() == 503);
      assertThat(weir.awaitExit()).isEqualTo(1);
      assertThat(weir.log()).contains("the up packet loop has stopped turning");
      operator.awaitRate(flow, 3e6);
    }
  }

  /** A debugger asks the daemon for an array that its heap cannot hold. */
  @Test
  void runningOutOfMemoryEndsTheDaemonAtOnce() {
    try (Testbed bed = Testbed.wired()) {
      Daemon weir = startWithDebugger(bed);
      VirtualMachine daemon = bed.middle().call(LifetimeIT::attach);
      var longs = (ArrayType) daemon.classesByName("long[]").get(0);

      assertThatThrownBy(() -> longs.newInstance(1 << 28))
          .isInstanceOf(VMDisconnectedException.class);

      assertThat(weir.awaitExit()).isEqualTo(3);
      assertThat(weir.log()).contains("OutOfMemoryError");
    }
  }

  private static Daemon startWithDebugger(Testbed bed) {
    ProcessBuilder command = Daemon.command(bed.configure("link.rate = 1mbit"));
    String agent = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:";
    command.environment().put("WEIR_JAVA_OPTS", "-Xmx256m " + agent + DEBUG_PORT);
    return new Daemon(bed.middle(), command).awaitReady();
  }

  private static VirtualMachine attach() throws Exception {
    AttachingConnector connector =
        Bootstrap.virtualMachineManager().attachingConnectors().stream()
            .filter(each -> each.name().equals("com.sun.jdi.SocketAttach"))
            .findAny()
            .orElseThrow();
    var arguments = connector.defaultArguments();
    arguments.get("hostname").setValue("127.0.0.1");
    arguments.get("port").setValue(DEBUG_PORT);
    return connector.attach(arguments);
  }

  /** The service manager's end of the notify socket. */
  private record SystemdNotices(Descriptor socket) {
    /** Skips messages until one starts with the text. */
    String await(String start) {
      List<String> heard = new ArrayList<>();
      Wait.until(
          start,
          PATIENCE,
          () -> heard.add(next()) && heard.get(heard.size() - 1).startsWith(start));
      return heard.get(heard.size() - 1);
    }

    /** The socket holds only a few messages. */
    void skipAll() {
      Wait.until("an empty socket", PATIENCE, () -> next().isEmpty());
    }

    private String next() {
      ByteBuffer bytes = ByteBuffer.allocateDirect(4_096);
      long length = Libc.C.recv(socket.number(), bytes, bytes.capacity(), MSG_DONTWAIT);
      return UTF_8.decode(bytes.limit((int) Math.max(0, length))).toString();
    }
  }
}
