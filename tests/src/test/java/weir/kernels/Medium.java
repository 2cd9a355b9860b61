package weir.kernels;

/** Ways to join a device of the shaper to another host's nic0. */
enum Medium {
  E1000E("plug eth$n $name $host"),
  VIRTIO("plug vio$n $name $host"),

  /** virtio-net inserts no tags, so older kernels give this VLAN a header of 18 bytes. */
  VLAN_ON_VIRTIO(
      """
      plug vio$n below$n $host below
      ips shaper "link add link below$n name $name up type vlan id 10"
      ips $host 'link add link below name nic0 up type vlan id 10'
      """),

  BOND_OF_E1000E(
      """
      plug eth$n leg1 $host leg1
      plug eth3 leg2 $host leg2
      bond() {
        ips $1 "link add $2 type bond mode balance-xor xmit_hash_policy layer3+4 miimon 100" \\
          'link set leg1 down' 'link set leg2 down' "link set leg1 master $2" \\
          "link set leg2 master $2" "link set $2 up"
      }
      bond shaper $name
      bond $host nic0
      """),

  BRIDGE_OF_VIRTIO(
      """
      plug vio$n below$n $host
      ips shaper "link add $name up type bridge" "link set below$n master $name"
      """),

  WIREGUARD(
      """
      plug vio$n below$n $host below
      for end in 1 2; do [ -e /run/key$end ] || (umask 077; wg genkey >/run/key$end); done
      tunnel() { # host, the device below, the tunnel, this end, the other end
        ips $1 "addr add 10.9.$n.$4/24 dev $2" "link add $3 up type wireguard"
        on $1 wg set $3 listen-port 5182$n private-key /run/key$4 peer "$(wg pubkey </run/key$5)" \\
          endpoint 10.9.$n.$5:5182$n allowed-ips 0.0.0.0/0,::/0
      }
      tunnel shaper below$n $name 1 2
      tunnel $host below nic0 2 1
      """),

  /** The kernel's own PPPoE. Both ends are told the session, which spares them its discovery. */
  PPPOE(
      """
      plug vio$n below$n $host below
      dial() { # host, the device below, the PPP device, the addresses, the other host and device
        read -r _ _ mac _ < <(on $5 ip -br link show dev $6)
        helper $1 pppd plugin rp-pppoe.so nic-$2 rp_pppoe_sess $n:$mac ifname $3 $4 +ipv6 \\
          noauth nodetach noccp lcp-restart 1 lcp-max-configure 100 ipcp-restart 1
      }
      dial shaper below$n $name 10.8.$n.1:10.8.$n.2 $host below
      dial $host below nic0 10.8.$n.2:10.8.$n.1 shaper below$n
      await 120 reaches $host 10.8.$n.1
      """);

  private final String script;

  Medium(String script) {
    this.script = script;
  }

  /** A script that leads this device to the customer. */
  String asLan(String name) {
    return "n=1 host=customer name=" + name + "\n" + script + "\n";
  }

  /** A script that leads wan0 to the server. */
  String asWan() {
    return "n=2 host=server name=wan0\n" + script + "\n";
  }
}
