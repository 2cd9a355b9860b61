#!/bin/bash
# Customers in hashed tables, made by loops, behind a rule for DNS.
declare -A PLAN=([1]=5 [2]=20 [17]=50)

shape() {
  local dev=$1 side=$2 at=$3 divisor=$4
  tc qdisc add dev $dev root handle 1: htb $OPTIONS default 99
  tc class add dev $dev parent 1: classid 1:1 htb rate $((200 / divisor))mbit
  tc class add dev $dev parent 1:1 classid 1:99 htb rate 1mbit ceil 3mbit
  tc class add dev $dev parent 1:1 classid 1:53 htb rate 2mbit ceil $((40 / divisor))mbit
  tc filter add dev $dev parent 1: protocol ip prio 5 u32
  tc filter add dev $dev parent 1: protocol ip prio 5 handle 2: u32 divisor 256
  tc filter add dev $dev parent 1: protocol ip prio 5 u32 ht 800:: \
    match ip $side 192.0.2.0/24 hashkey mask 0xff at $at link 2:
  for host in $(seq 1 20); do
    [ ! -z "${PLAN[$host]}" ] || continue
    id=$(printf %x $((256 + host)))
    tc class add dev $dev parent 1:1 classid 1:$id htb rate $((900 + host))kbit \
      ceil $((PLAN[$host] * 1000 / divisor))kbit
    tc filter add dev $dev parent 1: protocol ip prio 5 u32 ht 2:$(printf %x $host): \
      match u32 0 0 flowid 1:$id
  done
}

shape lan0 dst 16 1
shape wan0 src 12 4
tc filter add dev lan0 parent 1: protocol ip prio 1 u32 match ip sport 53 0xffff flowid 1:53
tc filter add dev wan0 parent 1: protocol ip prio 9 u32 match ip dport 53 0xffff flowid 1:53
