package weir.config.tc.state;

import static weir.config.tc.state.FilterCondition.DESTINATION_MAC;
import static weir.config.tc.state.FilterCondition.IPV4_DESTINATION;
import static weir.config.tc.state.FilterCondition.IPV4_PORTS;
import static weir.config.tc.state.FilterCondition.IPV4_PROTOCOL;
import static weir.config.tc.state.FilterCondition.IPV4_SOURCE;
import static weir.config.tc.state.FilterCondition.IPV4_TOS;
import static weir.config.tc.state.FilterCondition.IPV6_DESTINATION;
import static weir.config.tc.state.FilterCondition.IPV6_PORTS;
import static weir.config.tc.state.FilterCondition.IPV6_PROTOCOL;
import static weir.config.tc.state.FilterCondition.IPV6_SOURCE;
import static weir.config.tc.state.FilterCondition.SOURCE_MAC;
import static weir.config.tc.state.FilterCondition.TRANSPORT;
import static weir.policy.Wording.quote;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;

/** The options of one u32 command, which makes either a hash table or a filter in one. */
final class U32 {
  private static final long WORD = MaskedField.most(4);

  final Filter filter;

  /** The number of buckets if the command makes a table, or else 0. */
  int divisor;

  /** Where the filter goes. Zero leaves a part to the kernel. */
  U32Handle place = U32Handle.NONE;

  /** The key whose hash picks the bucket, if that is how the command names it. */
  @Nullable MaskedField sample;

  private final CommandWords words;
  private boolean hasSelector;

  /** {@code table:bucket:item}, in hexadecimal. */
  record U32Handle(int table, int bucket, int item) {
    static final U32Handle NONE = new U32Handle(0, 0, 0);

    static U32Handle parse(String text) {
      if (!text.contains(":")) {
        int packed = (int) TcText.hex(text, WORD);
        return new U32Handle(packed >>> 20, packed >> 12 & 0xff, packed & 0xfff);
      }
      List<String> parts = List.of(text.split(":", 3));
      return new U32Handle(part(parts, 0, 0xfff), part(parts, 1, 0xff), part(parts, 2, 0xfff));
    }

    private static int part(List<String> parts, int index, int most) {
      boolean isGiven = index < parts.size() && !parts.get(index).isEmpty();
      return isGiven ? (int) TcText.hex(parts.get(index), most) : 0;
    }
  }

  U32(CommandWords words, Filter filter, U32Handle handle, ImportNotes notes) {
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
        case "ht" -> place = U32Handle.parse(words.next());
        case "link" -> filter.linkedTable = U32Handle.parse(words.next()).table();
        case "hashkey" -> hashKey();
        case "offset" -> skipOffset();
        case "indev" -> filter.requireForeign("indev " + words.next());
        default -> {
          if (!FilterAction.read(word, words, filter, notes)) {
            throw new UnreadableException("u32 has no option " + quote(word));
          }
        }
      }
    }
    if (divisor == 0 && !hasSelector && !filter.condition.isIpv6()) {
      throw new UnreadableException("this u32 filter has no match clause. Is the file cut off?");
    }
    place = new U32Handle(divisor > 0 ? handle.table() : place.table(), place.bucket(), item);
  }

  private int divisor() {
    int buckets = (int) TcText.number(words.next(), 256);
    if (Integer.bitCount(buckets) != 1) {
      throw new UnreadableException("the divisor must be a power of two, up to 256");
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

  private MaskedField sample() {
    FilterCondition key = selector();
    int first = key.bytes().keySet().stream().findFirst().orElse(0);
    return key.field(first & ~3, 4);
  }

  private FilterCondition selector() {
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

  private FilterCondition named(String field) {
    return switch (field) {
      case "ip src" -> at(IPV4_SOURCE, MaskedField.address(words.next(), false));
      case "ip dst" -> at(IPV4_DESTINATION, MaskedField.address(words.next(), false));
      case "ip6 src" -> at(IPV6_SOURCE, MaskedField.address(words.next(), true));
      case "ip6 dst" -> at(IPV6_DESTINATION, MaskedField.address(words.next(), true));
      case "ether src" -> at(SOURCE_MAC, MaskedField.mac(words.next()));
      case "ether dst" -> at(DESTINATION_MAC, MaskedField.mac(words.next()));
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
        MaskedField bits = masked(1);
        yield at(0, new MaskedField(2, bits.value().shiftLeft(4), bits.mask().shiftLeft(4)));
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
      default -> throw new UnreadableException("u32 cannot match " + quote(field));
    };
  }

  private FilterCondition raw(int lengthBytes) {
    return at(0, masked(lengthBytes));
  }

  private MaskedField masked(int lengthBytes) {
    long value = TcText.number(words.next(), MaskedField.most(lengthBytes));
    return MaskedField.of(
        lengthBytes, value, TcText.hex(words.next(), MaskedField.most(lengthBytes)));
  }

  private FilterCondition at(int usualOffset, MaskedField bits) {
    return FilterCondition.ALWAYS.and(words.take("at") ? offset(words.next()) : usualOffset, bits);
  }

  private int offset(String text) {
    String next = "nexthdr+";
    if (text.startsWith(next)) {
      String rest = text.equals(next) ? words.next() : text.substring(next.length());
      return TRANSPORT + (int) TcText.number(rest, FilterCondition.MOST_OFFSET);
    }
    boolean isBefore = text.startsWith("-");
    int distance =
        (int) TcText.number(text.substring(isBefore ? 1 : 0), FilterCondition.MOST_OFFSET);
    return isBefore ? -distance : distance;
  }

  private static FilterCondition foreign(String clause) {
    return FilterCondition.ALWAYS.andForeign(clause);
  }
}
