package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What the configuration says of the daemon, as against the traffic.
 *
 * @param metricsSessions the most sessions that are exported one by one
 * @param metricsHosts whether each host of a per-host session is exported
 * @param bufferBytes the frame pool of each direction; zero to derive it from the policy
 * @param readers how many threads read each port
 * @param workers how many threads in each direction work for the one that schedules
 * @param fleet null for a daemon on its own
 */
public record Settings(
    InetSocketAddress httpListen,
    Path controlSocket,
    Path stateDir,
    int metricsSessions,
    boolean metricsHosts,
    long bufferBytes,
    int readers,
    int workers,
    Api api,
    Usage usage,
    @Nullable Fleet fleet) {

  /**
   * Where the secrets of the HTTP listener are. They are no part of the configuration, which is
   * copied into the state folder.
   *
   * @param tokenFile null while the write API is off
   */
  @API(status = INTERNAL)
  public record Api(@Nullable Path tokenFile, @Nullable Tls tls) {
    public static final Api OFF = new Api(null, null);
  }

  /** Two PEM files. */
  @API(status = INTERNAL)
  public record Tls(Path certificate, Path key) {}

  /** Whether usage is written to disk, and how many months of it are kept before the present. */
  @API(status = INTERNAL)
  public record Usage(boolean isStored, int keptMonths) {
    public static final Usage DEFAULT = new Usage(true, 13);
  }

  /**
   * The fleet that this daemon is a node of.
   *
   * @param advertise where the other nodes reach this one's HTTP listener
   * @param tls null to trust the system's authorities, and show no certificate
   * @param compacts whether the nodes discard etcd's old history
   */
  @API(status = INTERNAL)
  public record Fleet(
      List<URI> etcd,
      String name,
      String node,
      URI advertise,
      @Nullable EtcdTls tls,
      @Nullable EtcdLogin login,
      boolean compacts) {}

  /** The authority that signed etcd's certificates, and this node's own. Each may be left out. */
  @API(status = INTERNAL)
  public record EtcdTls(@Nullable Path authority, @Nullable Tls identity) {}

  @API(status = INTERNAL)
  public record EtcdLogin(String user, Path passwordFile) {}

  public Settings(
      InetSocketAddress httpListen,
      Path controlSocket,
      Path stateDir,
      int metricsSessions,
      boolean metricsHosts,
      long bufferBytes,
      int readers) {
    this(
        httpListen,
        controlSocket,
        stateDir,
        metricsSessions,
        metricsHosts,
        bufferBytes,
        readers,
        readers > 1 ? readers : AUTO_WORKERS,
        Api.OFF,
        Usage.DEFAULT,
        null);
  }

  /** Stands for {@code metrics.sessions = all}. */
  @API(status = INTERNAL)
  public static final int ALL_SESSIONS = Integer.MAX_VALUE;

  /** Stands for {@code link.workers = auto}. */
  @API(status = INTERNAL)
  public static final int AUTO_WORKERS = -1;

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

  Settings withLink(long newBufferBytes, int newReaders, int newWorkers) {
    return new Settings(
        httpListen,
        controlSocket,
        stateDir,
        metricsSessions,
        metricsHosts,
        newBufferBytes,
        newReaders,
        newWorkers,
        api,
        usage,
        fleet);
  }
}
