#!/bin/bash
TC=$(which tc)
LAN=${LAN:-eth1}
DOWN=50000

half() {
  local dev=$1 way=$2 rate=$3
  $TC qdisc del dev "$dev" root 2>/dev/null
  $TC qdisc add dev "$dev" root handle 1: htb default 99
  $TC class add dev "$dev" parent 1: classid 1:1 htb rate $((rate * 9 / 10))kbit
  $TC -batch - <<EOF
class add dev $dev parent 1:1 classid 1:10 htb rate 1mbit ceil ${rate}kbit prio 1
class add dev $dev parent 1:1 classid 1:20 htb rate 2mbit burst 15k
class add dev $dev parent 1:1 classid 1:99 htb rate 64kbit
filter add dev $dev protocol ip prio 1 flower ip_proto udp dst_port 5060-5061 classid 1:20
filter add dev $dev protocol ip prio 2 flower ${way}_ip 203.0.113.0/28 classid 1:10
filter add dev $dev protocol 802.1q prio 3 flower vlan_id 7 classid 1:20
filter add dev $dev prio 4 u32 match ether $way 02:00:00:00:00:01 flowid 1:10
filter add dev $dev prio 5 handle 16 fw flowid 1:10
EOF
}

case "$1" in
  start)
    if [ "$DOWN" -gt 0 ]; then half "$LAN" dst $DOWN; fi
    $TC qdisc add dev "$LAN" ingress
    $TC filter add dev "$LAN" parent ffff: u32 match u32 0 0 action mirred egress redirect dev ifb0
    half ifb0 src 10000
    ;;
  stop) for dev in "$LAN" ifb0; do $TC qdisc del dev $dev root; done ;;
  *) echo "usage: $0 start|stop" >&2; exit 2 ;;
esac
