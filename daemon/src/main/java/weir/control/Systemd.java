package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.LinuxException;
import weir.linux.UnixDatagram;
import weir.policy.PlainText;

/** Tells the service manager how the daemon is, as sd_notify(3) describes. Silent without one. */
@API(status = INTERNAL)
public final class Systemd {
  private static final Logger LOG = LoggerFactory.getLogger(Systemd.class);

  private final String socketName;
  private final boolean wantsWatchdog;

  Systemd(Map<String, String> environment) {
    socketName = environment.getOrDefault("NOTIFY_SOCKET", "");
    wantsWatchdog = environment.containsKey("WATCHDOG_USEC");
  }

  public void ready(String status) {
    send("READY=1\nSTATUS=" + PlainText.of(status));
  }

  public void reloading() {
    // On Linux, nanoTime is CLOCK_MONOTONIC.
    send("RELOADING=1\nMONOTONIC_USEC=" + TimeUnit.NANOSECONDS.toMicros(System.nanoTime()));
  }

  void alive() {
    if (wantsWatchdog) {
      send("WATCHDOG=1");
    }
  }

  void stopping() {
    send("STOPPING=1");
  }

  private void send(String message) {
    if (socketName.isEmpty()) {
      return;
    }
    try {
      UnixDatagram.send(socketName, message);
    } catch (LinuxException e) {
      LOG.warn("cannot notify systemd: {}", e.getMessage());
    }
  }
}
