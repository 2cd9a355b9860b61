package weir.linux;

import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;

/** The destinations that a {@link Hook} leaves to the host: IP or MAC addresses, padded with 0. */
public final class OwnAddresses implements AutoCloseable {
  static final int KEY_BYTES = 16;

  private static final int HASH = 1;
  private static final int NO_PREALLOCATION = 1;
  private static final int CAPACITY = 65_536;

  final Descriptor map = Bpf.map(HASH, KEY_BYTES, 4, CAPACITY, NO_PREALLOCATION);

  private final Set<String> held = new HashSet<>();

  public void replace(Set<String> hexAddresses) {
    for (String hex : Set.copyOf(held)) {
      if (!hexAddresses.contains(hex)) {
        Bpf.remove(map, key(hex));
        held.remove(hex);
      }
    }
    for (String hex : hexAddresses) {
      if (!held.contains(hex)) {
        Bpf.put(map, key(hex), 1);
        held.add(hex);
      }
    }
  }

  private static ByteBuffer key(String hex) {
    return Memory.struct(KEY_BYTES).put(HexFormat.of().parseHex(hex));
  }

  @Override
  public void close() {
    map.close();
  }
}
