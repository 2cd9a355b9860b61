package weir.linux;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The attributes of a netlink reply. One that is absent reads as zero, or as empty. */
final class Attributes {
  private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);

  private final Map<Integer, ByteBuffer> byType;

  Attributes(ByteBuffer bytes, int offset) {
    byType = Netlink.attributes(bytes, offset);
  }

  boolean has(int type) {
    return byType.containsKey(type);
  }

  /** Of one byte, or of four in the machine's order. */
  int number(int type) {
    ByteBuffer value = value(type);
    return value.limit() >= Integer.BYTES ? value.getInt(0) : value.limit() > 0 ? value.get(0) : 0;
  }

  /** Netfilter writes its numbers in network order. */
  int bigEndianNumber(int type) {
    return has(type) ? value(type).duplicate().order(ByteOrder.BIG_ENDIAN).getInt(0) : 0;
  }

  String text(int type) {
    return Memory.text(value(type), 0, value(type).limit());
  }

  Attributes nest(int type) {
    return new Attributes(value(type), 0);
  }

  /** A nest that is a list of strings. */
  List<String> texts(int type) {
    ByteBuffer list = value(type);
    List<String> texts = new ArrayList<>();
    for (int at = 0; at + 4 <= list.limit(); at += Netlink.aligned(list.getShort(at))) {
      texts.add(Memory.text(list, at + 4, list.getShort(at) - 4));
    }
    return texts;
  }

  private ByteBuffer value(int type) {
    return byType.getOrDefault(type, EMPTY);
  }
}
