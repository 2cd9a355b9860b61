package weir.kernels;

import static weir.kernels.PlacementChecks.run;

/**
 * A router that masquerades, and forwards the transfers' ports to the customer. IPv6 is alike.
 *
 * <pre>
 * customer 192.0.2.1 ---- .254  shaper  198.51.100.254 ---- .1 server
 * </pre>
 */
final class Routed {
  static final String SERVER = "198.51.100.1";
  static final String SERVER_V6 = "2001:db8:2::1";
  static final String ROUTER = "198.51.100.254";
  static final String ROUTER_V6 = "2001:db8:2::254";

  /** An address that exists only in a DNAT rule, as a Kubernetes Service's does. */
  static final String SERVICE = "203.0.113.80";

  private static final String NAT =
      """
      firewall <<'END'
      table inet nat {
        chain arriving {
          type nat hook prerouting priority dstnat
          ip daddr 203.0.113.80 dnat ip to 198.51.100.1
          iifname wan0 tcp dport 5001-5004 dnat ip to 192.0.2.1
          iifname wan0 tcp dport 5001-5004 dnat ip6 to 2001:db8:1::1
        }
        chain leaving { type nat hook postrouting priority srcnat; oifname wan0 masquerade; }
      }
      END
      """;

  private Routed() {}

  static void plugWan(Medium wan) {
    run(
        wan.asWan()
            + """
            ips shaper 'addr add 198.51.100.254/24 dev wan0' 'addr add 2001:db8:2::254/64 dev wan0'
            ips server 'addr add 198.51.100.1/24 dev nic0' 'addr add 2001:db8:2::1/64 dev nic0'
            """);
  }

  static void plug(Medium lan, String lanName, Medium wan) {
    plugWan(wan);
    run(
        lan.asLan(lanName)
            + """
            ips shaper "addr add 192.0.2.254/24 dev $name" "addr add 2001:db8:1::254/64 dev $name"
            ips customer 'addr add 192.0.2.1/24 dev nic0' 'addr add 2001:db8:1::1/64 dev nic0' \\
              'route add default via 192.0.2.254' 'route add default via 2001:db8:1::254'
            """
            + NAT);
  }

  /** A decrypted packet arrives on the wan a second time, and must not be shaped again. */
  static void assertIpsecIsShapedOnce(Transfers ofTheRouter) {
    run(
        """
        protect() { # host, direction, from, to
          local tunnel="src $3 dst $4 proto esp"
          ips $1 "xfrm state add $tunnel spi 256 mode tunnel enc cbc(aes) 0x00112233445566778899aabbccddeeff" \\
            "xfrm policy add src $3 dst $4 proto tcp dir $2 tmpl $tunnel mode tunnel"
        }
        protect shaper out %1$s %2$s; protect server in %1$s %2$s
        protect shaper in %2$s %1$s; protect server out %2$s %1$s
        """
            .formatted(ROUTER, SERVER));
    try {
      ofTheRouter.assertCapped("router");
    } finally {
      run("for host in shaper server; do ips $host 'xfrm policy flush' 'xfrm state flush'; done");
    }
  }

  /** Offloads every forwarded connection to a flowtable named fast on these devices. */
  static void addFlowtable(String devices) {
    run(
        """
        firewall <<'END'
        table inet filter {
          flowtable fast { hook ingress priority 0; devices = { %s }; }
          chain forward { type filter hook forward priority 0; meta l4proto tcp flow add @fast; }
        }
        END
        """
            .formatted(devices));
  }
}
