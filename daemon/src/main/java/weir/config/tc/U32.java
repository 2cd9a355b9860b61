package weir.config.tc;

import static weir.config.tc.Condition.DESTINATION_MAC;
import static weir.config.tc.Condition.IPV4_DESTINATION;
import static weir.config.tc.Condition.IPV4_PORTS;
import static weir.config.tc.Condition.IPV4_PROTOCOL;
import static weir.config.tc.Condition.IPV4_SOURCE;
import static weir.config.tc.Condition.IPV4_TOS;
import static weir.config.tc.Condition.IPV6_DESTINATION;
import static weir.config.tc.Condition.IPV6_PORTS;
import static weir.config.tc.Condition.IPV6_PROTOCOL;
import static weir.config.tc.Condition.IPV6_SOURCE;
import static weir.config.tc.Condition.SOURCE_MAC;
import static weir.config.tc.Condition.TRANSPORT;
import static weir.policy.Wording.quote;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The options of one u32 command, which makes either a hash table or a filter in one. */
final class U32 {
  private static final long WORD = Bits.most(4);

  final Filter filter;

  /** The number of buckets if the command makes a table, or else 0. */
  int divisor;

  /** Where the filter goes. Zero leaves a part to the kernel. */
  Handle place = Handle.NONE;

  /** The key whose hash picks the bucket, if that is how the command names it. */
  @Nullable Bits sample;

  private final Words words;
  private boolean hasSelector;

  /** {@code table:bucket:item}, in hexadecimal. */
  record Handle(int table, int bucket, int item) {
    static final Handle NONE = new Handle(0, 0, 0);

    static Handle parse(String text) {
      if (!text.contains(":")) {
        int packed = (int) TcText.hex(text, WORD);
        return new Handle(packed >>> 20, packed >> 12 & 0xff, packed & 0xfff);
      }
      List<String> parts = List.of(text.split(":", 3));
      return new Handle(part(parts, 0, 0xfff), part(parts, 1, 0xff), part(parts, 2, 0xfff));
    }

    private static int part(List<String> parts, int index, int most) {
      boolean isGiven = index < parts.size() && !parts.get(index).isEmpty();
      return isGiven ? (int) TcText.hex(parts.get(index), most) : 0;
    }
  }

  U32(Words words, Filter filter, Handle handle, Notes notes) {
    this.words = words;
    this.filter = filter;
    int item = handle.item();
    while (words.hasNext()) {
      String word = words.next();
      switch (word) {
        case "match" -> filter.condition = filter.condition.and(selector());
        case "sample" -> sample = sample();
        case "divisor" -> divisor = divisor();
        case "order" -> item = (int) TcText.number(words.next(), 0xfff);
        case "ht" -> place = Handle.parse(words.next());
        case "link" -> filter.linkedTable = Handle.parse(words.next()).table();
        case "hashkey" -> hashKey();
        case "offset" -> skipOffset();
        case "indev" -> filter.requireForeign("indev " + words.next());
        default -> {
          if (!Outcome.read(word, words, filter, notes)) {
            throw new Refusal("u32 has no option " + quote(word));
          }
        }
      }
    }
    if (divisor == 0 && !hasSelector && !filter.condition.isIpv6()) {
      throw new Refusal("this u32 filter has no match clause. Is the file cut off?");
    }
    place = new Handle(divisor > 0 ? handle.table() : place.table(), place.bucket(), item);
  }

  private int divisor() {
    int buckets = (int) TcText.number(words.next(), 256);
    if (Integer.bitCount(buckets) != 1) {
      throw new Refusal("the divisor must be a power of two, up to 256");
    }
    return buckets;
  }

  private void hashKey() {
    hasSelector = true;
    while (words.peek().equals("mask") || words.peek().equals("at")) {
      if (words.next().equals("mask")) {
        filter.hashMask = TcText.hex(words.next(), WORD);
      } else {
        filter.hashOffset = offset(words.next());
      }
    }
  }

  /** The usual use steps over IP options, after which {@code nexthdr+} means what it says. */
  private void skipOffset() {
    while (Set.of("plus", "at", "mask", "shift").contains(words.peek())) {
      words.next();
      words.next();
    }
    if (words.take("eat")) {
      filter.requireForeign("offset eat");
    }
  }

  private Bits sample() {
    Condition key = selector();
    int first = key.bytes().keySet().stream().findFirst().orElse(0);
    return key.field(first & ~3, 4);
  }

  private Condition selector() {
    hasSelector = true;
    String kind = words.next();
    return switch (kind) {
      case "u32" -> raw(4);
      case "u16" -> raw(2);
      case "u8" -> raw(1);
      case "mark" -> foreign("mark " + words.next() + "/" + words.next());
      default -> named(kind + " " + words.next());
    };
  }

  private Condition named(String field) {
    return switch (field) {
      case "ip src" -> at(IPV4_SOURCE, Bits.address(words.next(), false));
      case "ip dst" -> at(IPV4_DESTINATION, Bits.address(words.next(), false));
      case "ip6 src" -> at(IPV6_SOURCE, Bits.address(words.next(), true));
      case "ip6 dst" -> at(IPV6_DESTINATION, Bits.address(words.next(), true));
      case "ether src" -> at(SOURCE_MAC, Bits.mac(words.next()));
      case "ether dst" -> at(DESTINATION_MAC, Bits.mac(words.next()));
      case "ip ihl" -> at(0, masked(1));
      case "ip tos", "ip dsfield", "ip precedence" -> at(IPV4_TOS, masked(1));
      case "ip protocol" -> at(IPV4_PROTOCOL, masked(1));
      case "ip sport" -> at(IPV4_PORTS, masked(2));
      case "ip dport" -> at(IPV4_PORTS + 2, masked(2));
      case "ip6 protocol" -> at(IPV6_PROTOCOL, masked(1));
      case "ip6 sport" -> at(IPV6_PORTS, masked(2));
      case "ip6 dport" -> at(IPV6_PORTS + 2, masked(2));
      case "tcp src", "udp src" -> at(TRANSPORT, masked(2));
      case "tcp dst", "udp dst" -> at(TRANSPORT + 2, masked(2));
      case "ip6 priority" -> {
        Bits bits = masked(1);
        yield at(0, new Bits(2, bits.value().shiftLeft(4), bits.mask().shiftLeft(4)));
      }
      case "ip nofrag", "ip firstfrag", "ip df", "ip mf" -> foreign(field);
      case "ip icmp_type",
          "ip icmp_code",
          "ip6 icmp_type",
          "ip6 icmp_code",
          "ip6 flowlabel",
          "icmp type",
          "icmp code" ->
          foreign(field + " " + words.next() + " " + words.next());
      default -> throw new Refusal("u32 cannot match " + quote(field));
    };
  }

  private Condition raw(int lengthBytes) {
    return at(0, masked(lengthBytes));
  }

  private Bits masked(int lengthBytes) {
    long value = TcText.number(words.next(), Bits.most(lengthBytes));
    return Bits.of(lengthBytes, value, TcText.hex(words.next(), Bits.most(lengthBytes)));
  }

  private Condition at(int usualOffset, Bits bits) {
    return Condition.ALWAYS.and(words.take("at") ? offset(words.next()) : usualOffset, bits);
  }

  private int offset(String text) {
    String next = "nexthdr+";
    if (text.startsWith(next)) {
      String rest = text.equals(next) ? words.next() : text.substring(next.length());
      return TRANSPORT + (int) TcText.number(rest, Condition.MOST_OFFSET);
    }
    boolean isBefore = text.startsWith("-");
    int distance = (int) TcText.number(text.substring(isBefore ? 1 : 0), Condition.MOST_OFFSET);
    return isBefore ? -distance : distance;
  }

  private static Condition foreign(String clause) {
    return Condition.ALWAYS.andForeign(clause);
  }
}
