package weir.config.keys;

import static weir.policy.Link.Overhead.Framing.ATM;
import static weir.policy.Link.Overhead.Framing.NONE;
import static weir.policy.Link.Overhead.Framing.PTM;
import static weir.policy.Wording.quote;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import weir.config.Keywords;
import weir.config.Values;
import weir.policy.BadInputException;
import weir.policy.Link.Overhead;
import weir.policy.Link.Overhead.Framing;

/**
 * The value of {@code link.overhead}: {@code none}, {@code ethernet}, a number of bytes beyond the
 * frame, or CAKE's words, such as {@code pppoe-ptm ether-vlan} and {@code overhead 44 mpu 96 atm}.
 */
public final class OverheadText {
  private static final int MIN_BYTES = -64;
  private static final int MAX_BYTES = 256;
  private static final int VLAN_TAG_BYTES = 4;
  private static final Map<String, Overhead> LINE_TYPES = lineTypes();

  private OverheadText() {}

  public static Overhead parse(String text) {
    String normal = Keywords.normal(text);
    if (normal.matches("-?\\d+")) {
      return new Overhead(Values.integer(MIN_BYTES, MAX_BYTES).apply(normal), 0);
    }
    return switch (normal) {
      case "none", "raw" -> Overhead.NONE;
      case "ethernet" -> Overhead.ETHERNET;
      default -> parseCake(new ArrayDeque<>(List.of(normal.split("\\s+"))));
    };
  }

  /** The shortest text that {@link #parse} reads as the same cost. */
  public static String format(Overhead overhead) {
    if (!overhead.fromIpHeader()) {
      if (overhead.equals(Overhead.ETHERNET)) {
        return "ethernet";
      }
      return overhead.extraBytes() == 0 ? "none" : Integer.toString(overhead.extraBytes());
    }
    for (Map.Entry<String, Overhead> type : LINE_TYPES.entrySet()) {
      if (type.getValue().equals(overhead) && parse(type.getKey()).equals(overhead)) {
        return type.getKey();
      }
    }
    return "overhead "
        + overhead.ipOverheadBytes()
        + (overhead.leastBytes() == 0 ? "" : " mpu " + overhead.leastBytes())
        + (overhead.framing() == NONE ? "" : " " + Keywords.of(overhead.framing()));
  }

  private static Overhead parseCake(Deque<String> words) {
    Integer overheadBytes = null;
    int tagBytes = 0;
    int leastBytes = 0;
    Framing framing = NONE;
    while (!words.isEmpty()) {
      String word = words.remove();
      switch (word) {
        case "overhead" -> overheadBytes = bytesAfter(word, words, MIN_BYTES);
        case "mpu" -> leastBytes = bytesAfter(word, words, 0);
        case "ether-vlan" -> tagBytes += VLAN_TAG_BYTES;
        case "atm" -> framing = ATM;
        case "ptm" -> framing = PTM;
        case "noatm" -> framing = NONE;
        default -> {
          Overhead type = lineType(word);
          overheadBytes = type.ipOverheadBytes();
          leastBytes = Math.max(leastBytes, type.leastBytes());
          framing = type.framing();
        }
      }
    }
    if (overheadBytes == null) {
      throw new BadInputException("name the line too, as in \"pppoe-ptm\" or \"overhead 44 atm\"");
    }
    if (overheadBytes + tagBytes > MAX_BYTES) {
      throw new BadInputException("that is more than the limit of " + MAX_BYTES + " bytes");
    }
    return Overhead.ofIpPacket(overheadBytes + tagBytes, leastBytes, framing);
  }

  private static int bytesAfter(String word, Deque<String> words, int lowest) {
    if (words.isEmpty()) {
      throw new BadInputException(quote(word) + " needs a number of bytes after it");
    }
    return Values.integer(lowest, MAX_BYTES).apply(words.remove());
  }

  private static Overhead lineType(String word) {
    Overhead type = LINE_TYPES.get(word);
    if (type == null) {
      var choices = new ArrayList<>(List.of("none"));
      choices.addAll(LINE_TYPES.keySet());
      choices.addAll(List.of("ether-vlan", "atm", "ptm", "overhead BYTES", "mpu BYTES"));
      throw new BadInputException(quote(word) + " is unknown; " + Keywords.advice(word, choices));
    }
    return type;
  }

  /** The figures are those of tc-cake(8). */
  private static Map<String, Overhead> lineTypes() {
    var types = new LinkedHashMap<String, Overhead>();
    types.put("ethernet", Overhead.ofIpPacket(38, 84, NONE));
    types.put("docsis", Overhead.ofIpPacket(18, 64, NONE));
    types.put("pppoe-ptm", Overhead.ofIpPacket(30, 0, PTM));
    types.put("bridged-ptm", Overhead.ofIpPacket(22, 0, PTM));
    types.put("pppoa-vcmux", Overhead.ofIpPacket(10, 0, ATM));
    types.put("pppoa-llc", Overhead.ofIpPacket(14, 0, ATM));
    types.put("pppoe-vcmux", Overhead.ofIpPacket(32, 0, ATM));
    types.put("pppoe-llcsnap", Overhead.ofIpPacket(40, 0, ATM));
    types.put("bridged-vcmux", Overhead.ofIpPacket(24, 0, ATM));
    types.put("bridged-llcsnap", Overhead.ofIpPacket(32, 0, ATM));
    types.put("ipoa-vcmux", Overhead.ofIpPacket(8, 0, ATM));
    types.put("ipoa-llcsnap", Overhead.ofIpPacket(16, 0, ATM));
    types.put("conservative", Overhead.ofIpPacket(48, 0, ATM));
    return types;
  }
}
