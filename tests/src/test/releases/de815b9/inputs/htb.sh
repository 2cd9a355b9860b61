tc qdisc add dev eth1 root handle 1: htb default 20
tc class add dev eth1 parent 1: classid 1:1 htb rate 100mbit
tc class add dev eth1 parent 1:1 classid 1:10 htb rate 10mbit ceil 50mbit
tc class add dev eth1 parent 1:1 classid 1:20 htb rate 1mbit ceil 10mbit
tc filter add dev eth1 parent 1: protocol ip prio 1 u32 match ip dst 192.0.2.7/32 flowid 1:10
