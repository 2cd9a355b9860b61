package weir.kernels;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.kernels.PlacementChecks.run;

/**
 * One subnet across the shaper, and the awkward frames that may cross it.
 *
 * <pre>
 * customer 192.0.2.1, nic0 ---- lan0  shaper  wan0 ---- nic0, server 192.0.2.2
 * </pre>
 */
final class Wire {
  static final String SERVER = "192.0.2.2";
  static final String SERVER_V6 = "2001:db8:1::2";

  private Wire() {}

  static void plug(Medium lan) {
    Medium wan = lan == Medium.E1000E ? Medium.E1000E : Medium.VIRTIO;
    run(lan.asLan("lan0") + wan.asWan() + addresses("nic0"));
  }

  static void addBridge() {
    run(
        "ips shaper 'link add br0 up type bridge' 'link set lan0 master br0' 'link set wan0 master br0'");
  }

  /** Both ends in VLAN 7, whose tags e1000e strips and inserts in hardware. */
  static void plugTagged() {
    run(
        """
        plug eth1 lan0 customer
        plug eth2 wan0 server
        for host in customer server; do ips $host 'link add link nic0 name tagged up type vlan id 7'; done
        """
            + addresses("tagged"));
  }

  static String addresses(String device) {
    return """
        ips customer 'addr add 192.0.2.1/24 dev %1$s' 'addr add 2001:db8:1::1/64 dev %1$s'
        ips server 'addr add 192.0.2.2/24 dev %1$s' 'addr add 2001:db8:1::2/64 dev %1$s'
        """
        .formatted(device);
  }

  /**
   * Plugs in a lan0 that merges UDP datagrams into super-frames, which Linux 6.1 cannot describe to
   * a packet socket. It holds a burst back for a moment, as a faster NIC would have it all at once.
   */
  static void plugMergingUdp() {
    run(
        """
        ethtool -K eth4 rx-udp-gro-forwarding on
        echo 2000000 >/sys/class/net/eth4/gro_flush_timeout
        plug eth4 lan0 customer
        plug vio2 wan0 server
        """
            + addresses("nic0"));
  }

  /** Asserts that every datagram of several bursts arrives, and that no ring stops. */
  static void assertUdpPasses(Transfers transfers) {
    long rebuilds = transfers.daemon().counters().sum("weir_ring_rebuilds_total");
    Transfers.Window<String> window = transfers.undisturbed(Wire::sendDatagrams);
    assertThat(window.result()).as("datagrams received").isEqualTo("40");
    assertThat(window.after().sum("weir_ring_rebuilds_total")).isEqualTo(rebuilds);
  }

  /** Four bursts of ten, by UDP_SEGMENT. */
  private static String sendDatagrams() {
    return run(
        """
        : >/run/datagrams
        helper server perl -MSocket -e '
          socket(S, PF_INET, SOCK_DGRAM, 0); bind(S, sockaddr_in(5003, INADDR_ANY)) or die $!;
          open(OUT, ">>/run/datagrams"); syswrite(OUT, "listening\\n");
          eval {
            $SIG{ALRM} = sub { die }; alarm 40;
            while ($count < 40) { sysread(S, $_, 9000); $count++ if $_ eq "x" x 1000 }
          };
          close(S); syswrite(OUT, "got " . ($count + 0) . "\\n")'
        await 60 busybox grep listening /run/datagrams
        customer perl -MSocket -e '
          socket(S, PF_INET, SOCK_DGRAM, 0); setsockopt(S, 17, 103, 1000) or die $!;
          for (1..4) {
            send(S, "x" x 10000, 0, sockaddr_in(5003, inet_aton("192.0.2.2"))) or die $!;
            select(undef, undef, undef, 0.05)
          }'
        await 90 busybox grep got /run/datagrams
        busybox sed -n 's/^got //p' /run/datagrams
        """);
  }

  /**
   * Makes lan0 a TAP, as a virtual machine's port is. The helper that holds it writes ten UFO
   * datagrams for each line that it reads from /run/ufo, and otherwise passes frames to and from
   * the customer's own TAP.
   */
  static void plugVirtualMachine() {
    run(
        """
        plug vio2 wan0 server
        busybox rm -f /run/ufo; busybox mkfifo /run/ufo
        helper shaper perl -e '
          sub tap {
            open(my $tap, "+<", "/dev/net/tun") or die $!;
            ioctl($tap, 0x400454ca, my $request = pack("Z16 s x22", shift, 0x5002)) or die $!;
            $tap
          }
          @taps = (tap("lan0"), tap("nic0")); open(ORDERS, "+<", "/run/ufo");
          $ufo = pack("C C S4", 1, 3, 42, 1480, 34, 6)
            . pack("H*", "0200000000020200000000010800")
            . pack("n5 H*", 0x4500, 3028, 1, 0, 0x4011, "eb14c0000201c0000202")
            . pack("n4", 9, 9, 3008, 0) . "x" x 3000;
          vec($all, fileno($_), 1) = 1 for @taps, ORDERS;
          while (select($ready = $all, undef, undef, undef) > 0) {
            for $i (0, 1) {
              next unless vec($ready, fileno($taps[$i]), 1);
              sysread($taps[$i], $frame, 70000) or exit; syswrite($taps[1 - $i], $frame)
            }
            next unless vec($ready, fileno(ORDERS), 1);
            sysread(ORDERS, $_, 1); syswrite($taps[0], $ufo) or die $! for 1..10
          }'
        await 60 ips shaper 'link set nic0 netns customer up' 'link set lan0 up'
        """
            + addresses("nic0"));
  }

  static void sendUfo() {
    run("echo >/run/ufo");
  }

  /** Asserts that shaping goes on after such datagrams, with no ring replaced. */
  static void assertUfoDoesNoHarm(Transfers transfers) {
    long rebuilds = transfers.daemon().counters().sum("weir_ring_rebuilds_total");
    sendUfo();
    transfers.assertCapped("customer");
    assertThat(transfers.daemon().counters().sum("weir_ring_rebuilds_total")).isEqualTo(rebuilds);
  }

  /** A veth leaves SCTP's CRC32c to the next device, and e1000e computes none. */
  static void plugVeth() {
    run(
        """
        plug eth2 wan0 server
        ips shaper 'link add lan0 up type veth peer name nic0 netns customer'
        ips customer 'link set nic0 up'
        """
            + addresses("nic0"));
  }

  /** Asserts that a message comes back whole. A long one leaves as super-frames. */
  static void assertSctpPasses(int messageBytes) {
    run(
        """
        load-module sctp
        export BYTES=%d
        helper server perl -MSocket -e '
          socket(S, PF_INET, SOCK_STREAM, 132); setsockopt(S, SOL_SOCKET, SO_REUSEADDR, 1);
          bind(S, sockaddr_in(5003, INADDR_ANY)) or die $!; listen(S, 1);
          while (accept(C, S)) { read(C, $_, $ENV{BYTES}); syswrite(C, $_) }'
        await 60 customer perl -MSocket -e '
          alarm 20; socket(S, PF_INET, SOCK_STREAM, 132);
          connect(S, sockaddr_in(5003, inet_aton("192.0.2.2"))) or die $!;
          $sent = substr(join("", 0..99999), 0, $ENV{BYTES}); syswrite(S, $sent); read(S, $back, $ENV{BYTES});
          $back eq $sent or die "the message came back changed"'
        """
            .formatted(messageBytes));
  }
}
