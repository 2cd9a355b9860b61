package weir.port.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.config.LinkKeys;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.policy.Link;
import weir.policy.Link.Mode;
import weir.policy.Link.Port;
import weir.policy.Rates;

/** Each fault is made in a real namespace, and mended by the command that its finding gives. */
class HostCheckIT {
  private static final String BRIDGED =
      "ip link add br0 up type bridge; ip link set lan0 master br0; ip link set wan0 master br0";

  private final Network network = Network.wired();
  private final Namespace host = network.middle();

  @AfterEach
  void close() {
    network.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          WIRE   | lan0 | wan0 | ip link set lan0 down                 | lan port lan0 is down
          WIRE   | lan0 | wan0 | ip link set wan0 mtu 1400             | the MTUs differ (lan0 1500, wan0 1400)
          WIRE   | lan0 | wan0 | ip link add br9 up type bridge; ip link set lan0 master br9 | lan0 and wan0 are not in one bridge
          WIRE   | lan0 | wan0 | ip link set wan0 gro_max_size 100000  | wan0 has a gro_max_size over 64 KiB
          WIRE   | lan0 | wan0 | tc qdisc add dev wan0 root htb        | wan0 has the qdisc htb, which
          BRIDGE | lan0 | wan0 | ip link add br0 type bridge           | lan0 and wan0 are not in one bridge
          BRIDGE | lan0 | wan0 | BRIDGED; ip link set wan0 nomaster    | lan0 and wan0 are not in one bridge
          BRIDGE | lan0 | wan0 | BRIDGED; ip link set br0 down         | until the bridge br0 is up
          BRIDGE | lan0 | wan0 | BRIDGED; ip link add "a;b'c" master br0 type veth | a;b'c is a third port
          BRIDGE | lan0 | wan0 | BRIDGED; nft 'add table ip t; add chain ip t c { type filter hook forward priority 0; }' | br_netfilter puts
          ROUTER | lan0 |      | sysctl -w net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0 | does not route
          ROUTER | br0  |      | BRIDGED; tc qdisc add dev lan0 root htb | lan0, below lan port br0, has the qdisc htb
          ROUTER | ppp* | wan0 | ip link add ppp7 type veth; tc qdisc add dev ppp7 root htb | lan port ppp7 has the qdisc
          UPLINK |      | wan0 | ip link add ifb4 up type ifb; tc qdisc add dev ifb4 root htb; tc qdisc add dev wan0 ingress | ifb4 has a shaper
          UPLINK |      | many | ip link add many up numtxqueues 2 type veth; ip link set veth0 up; tc qdisc add dev many root handle 7: mq; tc qdisc add dev many parent 7:2 htb | the qdisc htb below mq
          """)
  void aFindingsCommandMendsIt(Mode mode, String lan, String wan, String fault, String text) {
    Link link = link(mode, lan, wan);
    shell("sysctl -w net.ipv4.ip_forward=1; " + fault.replace("BRIDGED", BRIDGED));

    List<Finding> findings = check(link).findings();
    assertThat(findings).singleElement().asString().contains(text);
    shell(findings.get(0).remedy());

    assertThat(check(link).findings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          WIRE   | lan1      | wan0 | true                         | false | no interface named lan1. The interfaces here are lo,
          WIRE   | tap:lan0  | wan0 | true                         | false | lan0 exists and is not a TAP
          WIRE   | tun0      | wan0 | ip tuntap add tun0 mode tun  | false | tun0 is not an Ethernet interface
          UPLINK |           | lo   | true                         | false | lo carries neither
          BRIDGE | tap:new   | wan0 | true                         | false | needs link.mode = wire
          WIRE   | xdp:lan0  | wan0 | ip link set lan0 mtu 9000    | false | an xdp: port carries at most 3818
          WIRE   | lan0      | wan0 | ip addr add 192.0.2.1 dev lan0 | true | lan0 has an address of its own
          BRIDGE | xdp:lan0  | wan0 | BRIDGED; ip link set br0 type bridge stp_state 1 | true | past the bridge's spanning tree
          ROUTER | lan0 wg0  | wan0 | true                         | true  | no interface named wg0
          ROUTER | lan0      | ppp0 | true                         | false | link.wan: there is no interface named ppp0
          UPLINK |           | br0  | BRIDGED                      | false | br0 is a bridge
          ROUTER | lan0      |      | BRIDGED                      | true  | lan0 belongs to br0, which routes for it
          """)
  void aMistakeInTheConfigurationIsNamed(
      Mode mode, String lan, String wan, String setUp, boolean works, String text) {
    shell(setUp.replace("BRIDGED", BRIDGED));

    HostReport report = check(link(mode, lan, wan));

    assertThat(report.findings()).anySatisfy(finding -> assertThat(finding.text()).contains(text));
    assertThat(report.works()).isEqualTo(works);
  }

  @Test
  void aSoundHostHasNoFindingsAndTellsItsMtu() {
    shell(BRIDGED + "; ip link set lan0 mtu 9000; ip link set wan0 mtu 9000");
    Link link = link(Mode.BRIDGE, "lan0", "wan0");

    HostReport report = check(link);

    assertThat(report.findings()).isEmpty();
    assertThat(report.placement()).contains("both ports are in the bridge br0");
    assertThat(report.mtuBytes()).hasValue(9_000);
    assertThat(host.call(() -> HostCheck.mtuBytes(link))).hasValue(9_000);
  }

  @Test
  void manyInterfacesWithOneFaultMakeFewFindings() {
    shell(
        "sysctl -w net.ipv4.ip_forward=1; for n in $(seq 20); do echo link add ppp$n type ifb; done"
            + " | ip -batch -; for n in $(seq 20); do echo qdisc add dev ppp$n root htb; done | tc -batch -");

    assertThat(check(link(Mode.ROUTER, "ppp*", null)).findings())
        .hasSize(9)
        .last()
        .hasToString("and 12 more qdisc findings");
  }

  @Test
  void aDaemonsWarningStandsUntilItsCauseIsGone() {
    HostWatch watch = network.own(host.call(() -> new HostWatch(link(Mode.WIRE, "lan0", "wan0"))));
    shell("tc qdisc add dev lan0 root htb");
    assertThat(look(watch)).extracting(Finding::kind).contains("qdisc");

    shell("tc qdisc del dev lan0 root");

    Wait.until("the warning to go", Duration.ofSeconds(30), () -> look(watch).isEmpty());
  }

  private List<Finding> look(HostWatch watch) {
    host.call(Executors.callable(watch::look));
    return watch.findings();
  }

  private HostReport check(Link link) {
    return host.call(() -> HostCheck.of(link));
  }

  private void shell(String script) {
    host.run("sh", "-ec", script);
  }

  private static Link link(Mode mode, String lans, String wan) {
    List<Port> lanPorts =
        lans == null ? List.of() : Stream.of(lans.split(" ", -1)).map(LinkKeys::port).toList();
    Port wanPort = wan == null ? null : LinkKeys.port(wan);
    return new Link(mode, lanPorts, wanPort, Rates.ZERO, Link.Overhead.NONE, false);
  }
}
