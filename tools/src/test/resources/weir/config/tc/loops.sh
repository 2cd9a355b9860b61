#!/bin/bash
WAN=${1:-eth2}
declare -A PLAN=([small]=5 [big]=20)
PORTS=(22 53)
hex() { printf '%x' $((256 + ${1##*.})); }

tc qdisc add dev $WAN root stab overhead 8 handle 1: htb $EXTRA default 99
tc class add dev $WAN parent 1: classid 1:1 htb rate 50mbit
tc class add dev $WAN parent 1:1 classid 1:99 htb rate 1mbit ceil 5mbit
tc class add dev $WAN parent 1:1 classid 1:2 htb rate 2mbit
for ((i = 0; i < ${#PORTS[@]}; i++)); do
  tc filter add dev $WAN protocol ip prio 1 u32 match ip dport ${PORTS[i]} 0xffff flowid 1:2
done
grep -v '^#' <<LIST | while IFS=, read -r ip plan; do
# address,plan
192.0.2.7,small
192.0.2.8,big
LIST
  [[ -n $ip && $plan != off* ]] || continue
  tc class add dev $WAN parent 1:1 classid 1:$(hex $ip) htb rate 1mbit ceil ${PLAN[$plan]}mbit
  tc qdisc add dev $WAN parent 1:`hex $ip` cake diffserv4 rtt 30ms
  tc filter add dev $WAN protocol ip prio 2 u32 match ip src ${ip%/*} flowid 1:$(hex $ip)
done
for n in $(seq 1 2) {3..4}; do echo $n | cut -d. -f1 | awk '{print $1}' | sed 's/1/2/' >/tmp/n; done
tc qdisc add dev $WAN ingress
tc filter add dev $WAN parent ffff: matchall action police rate 200mbit burst 1m conform-exceed drop
