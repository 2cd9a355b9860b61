package weir.policy;

import org.jspecify.annotations.Nullable;

/**
 * The bottleneck that Weir owns.
 *
 * @param wan absent in router mode, and only there
 */
public record Link(Mode mode, Port lan, @Nullable Port wan, Rates rate, Overhead overhead) {
  /** Where Weir stands in the network. */
  public enum Mode {
    WIRE,
    ROUTER
  }

  /** An interface, and the way to reach it. */
  public record Port(Kind kind, String name) {
    /** Written {@code eth1}, {@code tap:NAME} and {@code xdp:eth1}. */
    public enum Kind {
      PACKET,
      TAP,
      XDP
    }
  }

  /** What a frame costs beyond its bytes, and the least that any frame costs. */
  public record Overhead(int extraBytes, int leastBytes) {
    public static final Overhead NONE = new Overhead(0, 0);
    public static final Overhead ETHERNET = new Overhead(24, 84);

    public int costBytes(int lengthBytes) {
      return Math.max(lengthBytes + extraBytes, Math.max(leastBytes, 1));
    }
  }
}
