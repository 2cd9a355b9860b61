package weir.bench;

import weir.lab.Network;
import weir.policy.Direction;
import weir.policy.Rates;

/**
 * HTB at its best, as a {@code tc} batch. Two levels of hashed u32 filters find any class in three
 * steps. A capped class has {@code rate = ceil}, so it never borrows. Buckets hold 2 ms, as Weir's
 * allowance does, and the leaves keep their plain FIFO.
 */
final class Htb {
  /** A class id has 16 bits, and the link takes one. */
  static final int MOST_CLASSES = 0xfffe - 1;

  private static final int FIRST_LEAF_TABLE = 0x100;
  private static final int FULL_FRAME_BYTES = 1_514;

  private final StringBuilder batch = new StringBuilder();
  private final BenchPolicies plans;

  private Htb(BenchPolicies plans) {
    this.plans = plans;
  }

  static String device(Direction direction) {
    return direction == Direction.DOWN ? Network.LAN_PORT : Network.WAN_PORT;
  }

  static String batch(BenchPolicies plans) {
    Htb htb = new Htb(plans);
    htb.add("qdisc", "root handle 1: htb");
    htb.addClasses();
    htb.addFilters();
    return htb.batch.toString();
  }

  private void addClasses() {
    long linkBps = plans.linkBps();
    long sharedBps = linkBps - plans.numbers().mapToLong(plans.minBps()).sum();
    long weights = plans.numbers().map(plans.weight()).sum();
    addClass("1:", 1, linkBps, linkBps, FULL_FRAME_BYTES);
    for (int n = 1; n <= plans.sessions(); n++) {
      long capBps = plans.capBps().applyAsLong(n);
      int weight = plans.weight().applyAsInt(n);
      if (capBps < Rates.UNLIMITED_BPS) {
        addClass("1:1", n + 1, capBps, capBps, FULL_FRAME_BYTES);
      } else {
        // Shares are measured in small frames, and a coarser grain would read as unfairness.
        int grainBytes = weight * Packets.SMALL_BYTES;
        long rateBps = plans.minBps().applyAsLong(n) + sharedBps * weight / weights;
        addClass("1:1", n + 1, rateBps, linkBps, grainBytes);
      }
    }
  }

  private void addClass(String parent, int id, long rateBps, long ceilBps, int grainBytes) {
    add(
        "class",
        "parent %s classid 1:%x htb rate %sbit ceil %sbit burst %s cburst %s quantum %s"
            .formatted(
                parent,
                id,
                rateBps,
                ceilBps,
                twoMillisBytes(rateBps) + grainBytes,
                twoMillisBytes(ceilBps) + grainBytes,
                grainBytes));
  }

  private static long twoMillisBytes(long rateBps) {
    return rateBps / 8 / 500;
  }

  private void addFilters() {
    boolean isDown = plans.direction() == Direction.DOWN;
    String match = isDown ? "match ip dst" : "match ip src";
    int offset = isDown ? 16 : 12;
    addFilter("handle 1: u32 divisor 256");
    addFilter(
        "u32 ht 800:: %s 100.64.0.0/16 hashkey mask 0x0000ff00 at %s link 1:"
            .formatted(match, offset));
    for (int high = 0; high <= plans.sessions() >> 8; high++) {
      addFilter("handle %x: u32 divisor 256".formatted(FIRST_LEAF_TABLE + high));
      addFilter(
          "u32 ht 1:%x: match u32 0 0 hashkey mask 0x000000ff at %s link %x:"
              .formatted(high, offset, FIRST_LEAF_TABLE + high));
    }
    for (int n = 1; n <= plans.sessions(); n++) {
      String address = Network.customer(n).getHostAddress();
      addFilter(
          "u32 ht %x:%x: %s %s flowid 1:%x"
              .formatted(FIRST_LEAF_TABLE + (n >> 8), n & 0xff, match, address, n + 1));
    }
  }

  private void addFilter(String words) {
    add("filter", "parent 1: protocol ip prio 1 " + words);
  }

  private void add(String object, String words) {
    batch.append(object + " add dev " + device(plans.direction()) + " " + words + "\n");
  }
}
