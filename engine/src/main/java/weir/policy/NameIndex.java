package weir.policy;

import java.util.function.IntFunction;

/**
 * From a member's name to its node, by linear probing. A slot holds only the node, so a name costs
 * 8 to 16 bytes, and every call is told where to read the names.
 */
final class NameIndex {
  /** The link has no name. */
  private static final int FREE = Tree.ROOT;

  private IntPages slots;
  private int mask;
  private int count;

  NameIndex(int expectedCount) {
    this(new IntPages(), 4 * Integer.highestOneBit(Math.max(1, expectedCount)) - 1, 0);
  }

  private NameIndex(IntPages slots, int mask, int count) {
    this.slots = slots;
    this.mask = mask;
    this.count = count;
  }

  /** A copy to write to. This one must not be written again. */
  NameIndex fork() {
    return new NameIndex(slots.fork(), mask, count);
  }

  int get(String name, IntFunction<String> names) {
    int node = slots.get(find(name, names));
    return node == FREE ? Outline.NO_NODE : node;
  }

  void put(int node, IntFunction<String> names) {
    int slot = find(names.apply(node), names);
    count += slots.get(slot) == FREE ? 1 : 0;
    slots.set(slot, node);
    if (count > (mask + 1) / 4 * 3) {
      grow(names);
    }
  }

  /** Closes the gap, so that churn leaves nothing behind. */
  void remove(int node, IntFunction<String> names) {
    int gap = find(names.apply(node), names);
    for (int slot = (gap + 1) & mask; slots.get(slot) != FREE; slot = (slot + 1) & mask) {
      int home = home(names.apply(slots.get(slot)));
      if (((slot - home) & mask) >= ((slot - gap) & mask)) {
        slots.set(gap, slots.get(slot));
        gap = slot;
      }
    }
    slots.set(gap, FREE);
    count--;
  }

  /** The name's slot, or the free one where it would go. */
  private int find(String name, IntFunction<String> names) {
    int slot = home(name);
    while (slots.get(slot) != FREE && !names.apply(slots.get(slot)).equals(name)) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  /** Not {@link String#hashCode}, which many ordinary names have in common. */
  private int home(String name) {
    long hash = 0;
    for (int i = 0; i < name.length(); i++) {
      hash = (hash + name.charAt(i)) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 29;
    }
    return (int) (hash >>> 32) & mask;
  }

  private void grow(IntFunction<String> names) {
    IntPages old = slots;
    int oldMask = mask;
    slots = new IntPages();
    mask = 2 * mask + 1;
    count = 0;
    for (int slot = 0; slot <= oldMask; slot++) {
      if (old.get(slot) != FREE) {
        put(old.get(slot), names);
      }
    }
  }
}
