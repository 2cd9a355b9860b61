package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.BpfCode.Helper.REDIRECT;
import static weir.linux.BpfCode.Operation.AND;
import static weir.linux.BpfCode.Operation.OR;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Width.U32;
import static weir.linux.BpfCode.Width.U64;
import static weir.linux.BpfCode.Width.U8;
import static weir.linux.Skb.KEY;
import static weir.linux.Skb.MAC_BYTES;

import java.util.concurrent.ThreadLocalRandom;
import org.apiguardian.api.API;

/**
 * Where the frames of one direction were taken, when that is not always the same place.
 *
 * <p>A frame waits in Weir as nothing but its bytes. So the hook files its origin here, and writes
 * the key over the MAC of the side that is not the customer's, which no policy reads. On the
 * frame's return that key brings back the MAC, the interface and whatever else the hook changed.
 * The key is a hash of the origin, so all frames from one place share one entry.
 */
@API(status = INTERNAL)
public final class Origins implements AutoCloseable {
  // An origin, on the stack as in the map.
  private static final int BYTES = 40;
  private static final int ORIGIN = FlowCode.FLOW - BYTES;
  private static final int DEVICE_INDEX = ORIGIN;
  private static final int IS_INGRESS = ORIGIN + 4;
  private static final int REPLACED_MAC = ORIGIN + 8;
  static final int HAS_SOURCE_MAC = ORIGIN + 5;
  static final int HAS_SOURCE = ORIGIN + 6;
  static final int SOURCE_PORT = ORIGIN + 14;
  static final int SOURCE_MAC = ORIGIN + 16;
  static final int SOURCE_ADDRESS = ORIGIN + 24;

  /** A key is a locally administered unicast MAC. */
  private static final long KEY_BITS = 0xffff_ffff_fffcL;

  private static final int LOCALLY_ADMINISTERED = 2;

  /** Twice the interfaces of a large access concentrator. */
  private static final int PLACES = 32_768;

  /** Behind NAT each public port in use has an entry. One that is in use is never the oldest. */
  private static final int PLACES_AND_PORTS = 131_072;

  private final long seed = ThreadLocalRandom.current().nextLong();
  private final Descriptor map;
  private final int keyOffset;
  private final boolean hasSources;

  private Origins(int keyOffset, boolean hasSources) {
    this.keyOffset = keyOffset;
    this.hasSources = hasSources;
    map = Bpf.map(Bpf.LRU_HASH, Long.BYTES, BYTES, hasSources ? PLACES_AND_PORTS : PLACES, 0);
  }

  public static Origins ofDownloads() {
    return new Origins(Skb.SOURCE_MAC, false);
  }

  public static Origins ofUploads() {
    return new Origins(Skb.DESTINATION_MAC, false);
  }

  /** For {@link WanHooks}, which gives an upload its sender's addresses while Weir has it. */
  public static Origins ofUploadsAfterNat() {
    return new Origins(Skb.DESTINATION_MAC, true);
  }

  /** Starts an origin on the stack. */
  void begin(BpfCode code, boolean isIngress) {
    code.zeroStack(ORIGIN, BYTES).copy(U32, R10, DEVICE_INDEX, R6, Skb.DEVICE_INDEX);
    code.store(U8, R10, IS_INGRESS, isIngress ? 1 : 0);
    Skb.read(code, keyOffset, REPLACED_MAC, MAC_BYTES);
  }

  /** Files that origin, and writes its key into the frame. */
  void file(BpfCode code) {
    code.hashStack(ORIGIN, BYTES, seed).setLong(R1, KEY_BITS).apply(R0, AND, R1);
    code.apply(R0, OR, LOCALLY_ADMINISTERED).store(U64, R10, KEY, R0);
    Skb.write(code.putIfAbsent(map, KEY, ORIGIN), keyOffset, KEY, MAC_BYTES);
  }

  /** Ends the program by restoring the frame and sending it back to where it was taken. */
  void sendBack(BpfCode code, String unknown) {
    Skb.read(code.zeroStack(KEY, Long.BYTES), keyOffset, KEY, MAC_BYTES);
    code.lookUp(map, KEY).ifEqual(R0, 0, unknown).copy(BYTES, R10, ORIGIN, R0, 0);
    Skb.write(code, keyOffset, REPLACED_MAC, MAC_BYTES);
    if (hasSources) {
      String restored = code.newLabel();
      code.load(U8, R0, R10, HAS_SOURCE_MAC).ifEqual(R0, 0, restored);
      Skb.write(code, Skb.SOURCE_MAC, SOURCE_MAC, MAC_BYTES);
      code.load(U8, R0, R10, HAS_SOURCE).ifEqual(R0, 0, restored);
      FlowCode.parse(code, Skb.ETHERNET_HEADER_BYTES, true);
      FlowCode.exchangeSource(code, SOURCE_ADDRESS, SOURCE_PORT);
      code.label(restored);
    }
    code.load(U32, R1, R10, DEVICE_INDEX).load(U8, R2, R10, IS_INGRESS).call(REDIRECT).exit();
  }

  @Override
  public void close() {
    map.close();
  }
}
