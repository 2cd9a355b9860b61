package weir.port;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.policy.Link;
import weir.policy.Link.Port;
import weir.policy.Rates;

/** Ports in this JVM, in the middle of a {@link Network}, with no shaper between them. */
final class PortTestbed implements AutoCloseable {
  static final Duration LIMIT = Duration.ofSeconds(5);

  /** Every way to stand on a wire. */
  enum PortSetup {
    PACKET(Port.Kind.PACKET, false, 1),
    READERS(Port.Kind.PACKET, false, 3),
    BRIDGE(Port.Kind.PACKET, true, 1),
    BRIDGE_READERS(Port.Kind.PACKET, true, 3),
    TAP(Port.Kind.TAP, false, 1),
    XDP(Port.Kind.XDP, false, 1),
    XDP_BRIDGE(Port.Kind.XDP, true, 1);

    final Port.Kind kind;
    final boolean isBridged;
    final int readers;

    PortSetup(Port.Kind kind, boolean isBridged, int readers) {
      this.kind = kind;
      this.isBridged = isBridged;
      this.readers = readers;
    }
  }

  final Network network;
  final Namespace middle;
  Ports ports;
  PassThrough up;
  PassThrough down;

  PortTestbed(Network network) {
    this.network = network;
    middle = network.middle();
    // A bridge would otherwise speak IGMP, and have netfilter trim and judge what it forwards.
    middle.sysctl("net.ipv4.igmp_link_local_mcast_reports", "0");
    middle.sysctl("net.bridge.bridge-nf-call-iptables", "0");
    middle.sysctl("net.bridge.bridge-nf-call-ip6tables", "0");
  }

  PortTestbed(PortSetup setup) {
    this(Network.wired());
    if (setup.isBridged) {
      middle.wiring().addBridge(Network.BRIDGE, Network.LAN_PORT, Network.WAN_PORT);
    }
  }

  static Link wire(Port.Kind kind, String lan, String wan) {
    Port wanPort = new Port(kind, wan);
    return new Link(Link.Mode.WIRE, new Port(kind, lan), wanPort, Rates.ZERO, Link.Overhead.NONE);
  }

  static Link link(Link.Mode mode, @Nullable String wan, String... lans) {
    return new Link(
        mode,
        Stream.of(lans).map(name -> new Port(Port.Kind.PACKET, name)).toList(),
        wan == null ? null : new Port(Port.Kind.PACKET, wan),
        Rates.ZERO,
        Link.Overhead.NONE,
        false);
  }

  static boolean pings(Namespace host, String address) {
    return host.attempt("ping", "-c", "1", "-W", "1", address).status() == 0;
  }

  static void await(String what, BooleanSupplier condition) {
    Wait.until(what, LIMIT, condition);
  }

  PortTestbed start(PortSetup setup) {
    if (setup != PortSetup.TAP) {
      return start(wire(setup.kind, Network.LAN_PORT, Network.WAN_PORT), setup.readers);
    }
    start(wire(setup.kind, "lantap", "wantap"), setup.readers);
    middle.wiring().addBridge("lanbr", Network.LAN_PORT, "lantap");
    middle.wiring().addBridge("wanbr", Network.WAN_PORT, "wantap");
    return this;
  }

  PortTestbed startRouter() {
    return start(link(Link.Mode.ROUTER, null, Network.LAN_PORT), 1);
  }

  PortTestbed start(Link link, int readers) {
    open(link, readers);
    await("the ports", ports::isReady);
    return this;
  }

  /** Starts, and does not wait until the ports are ready. */
  void open(Link link, int readers) {
    ports = network.own(middle.call(() -> Ports.open(link, readers)));
    up = new PassThrough(ports.loop(UP).egress());
    down = new PassThrough(ports.loop(DOWN).egress());
    ports.loop(UP).start(up);
    ports.loop(DOWN).start(down);
    middle.call(Executors.callable(ports::takeOver));
  }

  Probe probe(Namespace host) {
    return network.own(new Probe(host));
  }

  /** Runs a command line without quotes in the middle. */
  String run(String line) {
    return run(middle, line);
  }

  String run(Namespace host, String line) {
    return host.run(line.split(" ", -1));
  }

  void setEveryMtu(int mtuBytes) {
    run("ip link set lan0 mtu " + mtuBytes);
    run("ip link set wan0 mtu " + mtuBytes);
    run(network.lan(), "ip link set eth0 mtu " + mtuBytes);
    run(network.wan(), "ip link set eth0 mtu " + mtuBytes);
  }

  @Override
  public void close() {
    network.close();
  }
}
