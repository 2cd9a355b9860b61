package weir.lab;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/**
 * Several edges of one network, and a management network that joins their shapers and etcd.
 *
 * <pre>
 *   edge 0:  lan ---- middle ---- wan      etcd 0      etcd 1 ...
 *                       | 10.9.0.1           | 10.9.0.101
 *   operator: 10.9.0.254 +-------------------+----------- (a bridge)
 *                       | 10.9.0.2
 *   edge 1:  lan ---- middle ---- wan
 * </pre>
 *
 * <p>Each edge is a {@link Network#wired} with the same addresses, so a customer's flow takes the
 * edge on which it is started, as it would by ECMP.
 */
@API(status = INTERNAL)
public final class FleetNetwork implements AutoCloseable {
  private static final String PORT = "mgmt0";
  private static final int FIRST_ETCD = 101;
  private static final int OPERATOR = 254;

  /** Frames for it are lost without a word, as on a path that has failed. */
  private static final String NOBODY = "02:00:00:00:00:00";

  private final List<Network> edges = new ArrayList<>();
  private final List<Namespace> etcdHosts = new ArrayList<>();
  private final Namespace operator = new Namespace();

  public FleetNetwork(int edgeCount, int etcdCount) {
    IntStream.range(0, edgeCount).forEach(i -> edges.add(Network.wired()));
    IntStream.range(0, etcdCount).forEach(i -> etcdHosts.add(new Namespace()));
    String[] ports = hosts().stream().map(this::plug).toArray(String[]::new);
    operator.wiring().addBridge(Network.BRIDGE, ports);
    operator.wiring().addAddress(Network.BRIDGE, inet(address(operator)), 24);
  }

  public Network edge(int index) {
    return edges.get(index);
  }

  /** Where the daemon of an edge runs. */
  public Namespace shaper(int index) {
    return edge(index).middle();
  }

  public List<Namespace> etcdHosts() {
    return List.copyOf(etcdHosts);
  }

  /** A host that reaches all others, and from which commands are run. */
  public Namespace operator() {
    return operator;
  }

  /** A host's address on the management network. */
  public String address(Namespace host) {
    if (host.equals(operator)) {
      return "10.9.0." + OPERATOR;
    }
    int etcd = etcdHosts.indexOf(host);
    return "10.9.0." + (etcd >= 0 ? FIRST_ETCD + etcd : 1 + hosts().indexOf(host));
  }

  /** Silently loses all that two hosts send each other. It needs {@code ip}. */
  public void cut(Namespace one, Namespace other) {
    one.run("ip", "neigh", "replace", address(other), "lladdr", NOBODY, "dev", PORT);
    other.run("ip", "neigh", "replace", address(one), "lladdr", NOBODY, "dev", PORT);
  }

  /** Cuts a host off from every shaper and from etcd. Its customers' traffic goes on. */
  public void isolate(Namespace host) {
    hosts().stream().filter(other -> !other.equals(host)).forEach(other -> cut(host, other));
  }

  /** Ends every cut. */
  public void heal() {
    hosts().forEach(host -> host.run("ip", "neigh", "flush", "dev", PORT, "nud", "all"));
  }

  @Override
  public void close() {
    edges.forEach(Network::close);
    etcdHosts.forEach(Namespace::close);
    operator.close();
  }

  private List<Namespace> hosts() {
    List<Namespace> hosts = new ArrayList<>(edges.stream().map(Network::middle).toList());
    hosts.addAll(etcdHosts);
    return hosts;
  }

  private String plug(Namespace host) {
    String port = "port" + hosts().indexOf(host);
    operator.wiring().addVeth(port, PORT, host.id());
    operator.wiring().setUp(port);
    host.wiring().setUp(PORT);
    host.wiring().addAddress(PORT, inet(address(host)), 24);
    return port;
  }

  private static InetAddress inet(String address) {
    return new InetSocketAddress(address, 0).getAddress();
  }
}
