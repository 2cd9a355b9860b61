package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The bottleneck that Weir owns.
 *
 * @param lans none on an uplink, one or more on a router, and otherwise one
 * @param wan optional on a router, and only there
 * @param observe whether frames are only classified and counted, and never delayed or dropped
 */
public record Link(
    Mode mode,
    List<Port> lans,
    @Nullable Port wan,
    Rates rate,
    Overhead overhead,
    boolean observe) {

  public Link {
    lans = List.copyOf(lans);
  }

  public Link(Mode mode, Port lan, @Nullable Port wan, Rates rate, Overhead overhead) {
    this(mode, List.of(lan), wan, rate, overhead, false);
  }

  /** The first port that faces the customers, or an uplink's only port. */
  public Port lan() {
    return lans.isEmpty() && wan != null ? wan : lans.get(0);
  }

  @API(status = INTERNAL)
  public Link withRate(Rates newRate) {
    return new Link(mode, lans, wan, newRate, overhead, observe);
  }

  @API(status = INTERNAL)
  public Link withOverhead(Overhead newOverhead) {
    return new Link(mode, lans, wan, rate, newOverhead, observe);
  }

  @API(status = INTERNAL)
  public Link withObserve(boolean newObserve) {
    return new Link(mode, lans, wan, rate, overhead, newObserve);
  }

  /** Where Weir stands in the network. */
  public enum Mode {
    /** Between two ports, which need not be in a bridge. */
    WIRE,
    /** On a host that routes between its LANs and an uplink. */
    ROUTER,
    /** Between two ports of a bridge, and never without it. */
    BRIDGE,
    /** On one interface, in both directions. */
    UPLINK
  }

  /** An interface, and the way to reach it. */
  public record Port(Kind kind, String name) {
    /** Written {@code eth1}, {@code tap:NAME} and {@code xdp:eth1}. */
    public enum Kind {
      PACKET,
      TAP,
      XDP
    }

    /** Whether the name ends in a star, and so stands for every interface that starts like it. */
    @API(status = INTERNAL)
    public boolean isPattern() {
      return name.endsWith("*");
    }

    @API(status = INTERNAL)
    public boolean matches(String interfaceName) {
      return isPattern()
          ? interfaceName.regionMatches(0, name, 0, name.length() - 1)
          : interfaceName.equals(name);
    }
  }

  /**
   * What a frame costs on the bottleneck: its bytes and the extra ones, raised to the least, and
   * then framed.
   *
   * @param extraBytes beyond an untagged Ethernet frame's length, so 14 less than CAKE's overhead
   * @param fromIpHeader whether tags and PPPoE's header are left out of the length, as CAKE does
   */
  public record Overhead(int extraBytes, int leastBytes, Framing framing, boolean fromIpHeader) {
    public static final Overhead NONE = new Overhead(0, 0);
    public static final Overhead ETHERNET = new Overhead(24, 84);

    private static final int ETHERNET_HEADER_BYTES = 14;

    public Overhead(int extraBytes, int leastBytes) {
      this(extraBytes, leastBytes, Framing.NONE, false);
    }

    /** CAKE's {@code overhead} and {@code mpu}, which count from the IP header. */
    @API(status = INTERNAL)
    public static Overhead ofIpPacket(int overheadBytes, int leastBytes, Framing framing) {
      return new Overhead(overheadBytes - ETHERNET_HEADER_BYTES, leastBytes, framing, true);
    }

    /** What this adds to the IP packet in an untagged frame. */
    @API(status = INTERNAL)
    public int ipOverheadBytes() {
      return extraBytes + ETHERNET_HEADER_BYTES;
    }

    /** The cost of an untagged Ethernet frame. */
    public int costBytes(int lengthBytes) {
      int bytes = Math.max(lengthBytes + extraBytes, Math.max(leastBytes, 1));
      if (framing == Framing.NONE) {
        return bytes;
      }
      return framing == Framing.ATM ? (bytes + 47) / 48 * 53 : bytes + (bytes + 63) / 64;
    }

    /** The cost of a frame whose IP header starts at this offset. */
    @API(status = INTERNAL)
    public int costBytes(int lengthBytes, int ipOffset) {
      return costBytes(fromIpHeader ? lengthBytes - ipOffset + ETHERNET_HEADER_BYTES : lengthBytes);
    }

    /** How a DSL line carries a frame. */
    @API(status = INTERNAL)
    public enum Framing {
      NONE,
      /** A cell of 53 bytes for each 48 begun. */
      ATM,
      /** One more byte for each 64 begun. */
      PTM
    }
  }
}
