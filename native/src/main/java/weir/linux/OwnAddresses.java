package weir.linux;

import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Register.R6;

import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;

/** The destinations that a hook leaves to the host: IP or MAC addresses, padded with 0. */
public final class OwnAddresses implements AutoCloseable {
  /** Where {@link #lookUp} leaves the address on the stack. */
  static final int KEY = Skb.SCRATCH;

  private static final int KEY_BYTES = 16;
  private static final int CAPACITY = 65_536;

  private final Descriptor map = Bpf.map(Bpf.HASH, KEY_BYTES, 4, CAPACITY, Bpf.NO_PREALLOCATION);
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

  /** Looks up the R4 bytes at offset R2 of the frame. R0 is 0 unless they are here. */
  BpfCode lookUp(BpfCode code, BpfCode.Helper loadBytes) {
    code.zeroStack(KEY, KEY_BYTES).set(R1, R6).pointAtStack(R3, KEY).call(loadBytes);
    return code.lookUp(map, KEY);
  }

  private static ByteBuffer key(String hex) {
    return Memory.struct(KEY_BYTES).put(HexFormat.of().parseHex(hex));
  }

  @Override
  public void close() {
    map.close();
  }
}
