package weir.bench;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import weir.lab.Network;

/** The benchmarks' frames: UDP from the wan host, made once and readdressed for each customer. */
public final class Packets {
  public static final int SMALL_BYTES = 60;
  public static final int TARGET_ADDRESS = 30;

  /** Not the lan host's address, so its kernel counts these frames and does no more. */
  static final String SINK_MAC = "02:00:00:00:00:01";

  private static final String SOURCE_MAC = "02:00:00:00:00:02";
  private static final int IP_HEADER = 14;
  private static final int IP_CHECKSUM = 24;

  private static final int UDP_HEADER = 34;
  private static final int FIRST_CUSTOMER = addressOf(0);

  private Packets() {}

  /** A frame whose target address and IP checksum are still zero. */
  public static byte[] udp(int lengthBytes) {
    ByteBuffer frame = ByteBuffer.allocate(lengthBytes);
    frame.put(HexFormat.ofDelimiter(":").parseHex(SINK_MAC + ":" + SOURCE_MAC + ":08:00"));
    frame.putShort((short) 0x4500).putShort((short) (lengthBytes - IP_HEADER)).putInt(0);
    frame.put((byte) 64).put((byte) 17).putShort((short) 0);
    frame.put(Network.WAN_HOST.getAddress()).putInt(0);
    frame.putShort((short) 9).putShort((short) 9).putShort((short) (lengthBytes - UDP_HEADER));
    return frame.array();
  }

  /** The sum of a new frame's IP header, which {@link #address} goes on from. */
  public static int headerSum(byte[] frame) {
    ByteBuffer bytes = ByteBuffer.wrap(frame);
    return IntStream.range(0, 10).map(word -> bytes.getChar(IP_HEADER + 2 * word)).sum();
  }

  public static void address(ByteBuffer frame, int headerSum, int address) {
    int sum = headerSum + (address >>> 16) + (address & 0xffff);
    sum = (sum & 0xffff) + (sum >>> 16);
    frame.putShort(IP_CHECKSUM, (short) ~(sum + (sum >>> 16))).putInt(TARGET_ADDRESS, address);
  }

  /** The number of the customer that a frame goes to. */
  static int customer(ByteBuffer frame) {
    return frame.getInt(TARGET_ADDRESS) - FIRST_CUSTOMER;
  }

  /** The customers' addresses in a fixed random order, so that no prefetcher flatters a table. */
  public static int[] shuffledCustomers(int count) {
    List<Integer> numbers = new ArrayList<>(IntStream.rangeClosed(1, count).boxed().toList());
    Collections.shuffle(numbers, new Random(1));
    return numbers.stream().mapToInt(Packets::addressOf).toArray();
  }

  public static int addressOf(int customer) {
    return ByteBuffer.wrap(Network.customer(customer).getAddress()).getInt();
  }
}
