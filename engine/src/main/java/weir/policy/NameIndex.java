package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.function.IntFunction;
import org.apiguardian.api.API;

/**
 * From a member's name to its node, by linear probing. A slot holds only the node and a few bits of
 * the hash, so a name costs 8 to 16 bytes, and every call is told where to read the names. Any
 * numbers from 1 to 2^26 can stand in for nodes.
 */
@API(status = INTERNAL)
public final class NameIndex {
  /** The link has no name. */
  private static final int FREE = Tree.ROOT;

  /** The bits above spare nearly every look at another name, which would miss the cache. */
  private static final int NODE_MASK = (1 << 26) - 1;

  private IntPages slots;
  private int mask;
  private int count;

  public NameIndex(int expectedCount) {
    this(new IntPages(), 4 * Integer.highestOneBit(Math.max(1, expectedCount)) - 1, 0);
  }

  private NameIndex(IntPages slots, int mask, int count) {
    this.slots = slots;
    this.mask = mask;
    this.count = count;
  }

  /** The name's node, or {@link Outline#NO_NODE}. */
  public int get(String name, IntFunction<String> names) {
    int entry = slots.get(find(name, hash(name), names));
    return entry == FREE ? Outline.NO_NODE : entry & NODE_MASK;
  }

  /** Returns the node that the name already had, or {@link Outline#NO_NODE}. */
  public int putIfAbsent(String name, int node, IntFunction<String> names) {
    if (count >= (mask + 1) / 4 * 3) {
      grow(names);
    }
    long hash = hash(name);
    int slot = find(name, hash, names);
    if (slots.get(slot) != FREE) {
      return slots.get(slot) & NODE_MASK;
    }
    slots.set(slot, tag(hash) | node);
    count++;
    return Outline.NO_NODE;
  }

  /** A copy to write to. This one must not be written again. */
  NameIndex fork() {
    return new NameIndex(slots.fork(), mask, count);
  }

  /** Closes the gap, so that churn leaves nothing behind. */
  void remove(String name, IntFunction<String> names) {
    int gap = find(name, hash(name), names);
    for (int slot = (gap + 1) & mask; slots.get(slot) != FREE; slot = (slot + 1) & mask) {
      int home = home(hash(names.apply(slots.get(slot) & NODE_MASK)));
      if (((slot - home) & mask) >= ((slot - gap) & mask)) {
        slots.set(gap, slots.get(slot));
        gap = slot;
      }
    }
    slots.set(gap, FREE);
    count--;
  }

  /** The name's slot, or the free one where it would go. */
  private int find(String name, long hash, IntFunction<String> names) {
    for (int slot = home(hash); ; slot = (slot + 1) & mask) {
      int entry = slots.get(slot);
      if (entry == FREE
          || ((entry & ~NODE_MASK) == tag(hash) && names.apply(entry & NODE_MASK).equals(name))) {
        return slot;
      }
    }
  }

  private int home(long hash) {
    return (int) (hash >>> 32) & mask;
  }

  private static int tag(long hash) {
    return (int) hash & ~NODE_MASK;
  }

  /** Not {@link String#hashCode}, which many ordinary names have in common. */
  private static long hash(String name) {
    long hash = 0;
    for (int i = 0; i < name.length(); i++) {
      hash = (hash + name.charAt(i)) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 29;
    }
    return hash;
  }

  private void grow(IntFunction<String> names) {
    IntPages old = slots;
    int oldMask = mask;
    slots = new IntPages();
    mask = 2 * mask + 1;
    count = 0;
    for (int slot = 0; slot <= oldMask; slot++) {
      int node = old.get(slot) & NODE_MASK;
      if (node != FREE) {
        putIfAbsent(names.apply(node), node, names);
      }
    }
  }
}
