package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.apiguardian.api.API;

/**
 * What the configuration says of the daemon, as against the traffic.
 *
 * @param metricsSessions the most sessions that are exported one by one
 * @param metricsHosts whether each host of a per-host session is exported
 * @param bufferBytes the frame pool of each direction; zero to derive it from the policy
 * @param readers how many threads read each port
 */
public record Settings(
    InetSocketAddress httpListen,
    Path controlSocket,
    Path stateDir,
    int metricsSessions,
    boolean metricsHosts,
    long bufferBytes,
    int readers) {

  /** Stands for {@code metrics.sessions = all}. */
  @API(status = INTERNAL)
  public static final int ALL_SESSIONS = Integer.MAX_VALUE;

  public static final int MAX_SOCKET_PATH_BYTES = 107;

  public static final Settings DEFAULT =
      new Settings(
          new InetSocketAddress(InetAddress.getLoopbackAddress(), 9847),
          Path.of("/run/weir/control.sock"),
          Path.of("/var/lib/weir"),
          1_000,
          false,
          0,
          1);

  Settings withLink(long newBufferBytes, int newReaders) {
    return new Settings(
        httpListen,
        controlSocket,
        stateDir,
        metricsSessions,
        metricsHosts,
        newBufferBytes,
        newReaders);
  }
}
