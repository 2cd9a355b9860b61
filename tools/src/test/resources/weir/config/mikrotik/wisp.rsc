# 2026-03-02 10:15:00 by RouterOS 7.16
/interface vlan
add interface=ether2 name=guests vlan-id=30
/ip address
add address=10.3.0.1/24 interface=guests network=10.3.0.0
/queue type
add kind=pcq name=each-down pcq-classifier=dst-address pcq-rate=4M
add kind=pcq name=each-up pcq-classifier=src-address pcq-rate=1M
/queue simple
add dst=203.0.113.0/24 name=cache target=10.0.0.0/8
add max-limit=20M/100M name=tower target=10.1.0.0/24,10.2.0.7/32
add burst-limit=4M/40M burst-threshold=1500k/15M burst-time=16s/16s comment=\
    "Caf\C3\A9 \"Nord\"" limit-at=512k/2M max-limit=2M/20M name=cafe parent=\
    tower target=10.1.0.5/32,2001:db8:5::/48
add max-limit=0/50M name=night parent=tower target=10.2.0.7/32 time=\
    22h-6h,sun,mon,tue,wed,thu,fri,sat
add max-limit=1M name="print shop" parent=tower target=10.2.0.7/32
add disabled=yes max-limit=64k/64k name=blocked target=10.3.0.9/32
add max-limit=10M/30M name=guests queue=each-up/each-down target=guests
add max-limit=9M/9M name=late target=10.3.0.8/32
/queue tree
add name=voice packet-mark=voice parent=global
