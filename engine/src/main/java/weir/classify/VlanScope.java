package weir.classify;

import org.jspecify.annotations.Nullable;
import weir.frame.Headers;
import weir.policy.Selector.VlanId;

/** A VLAN as 24 bits: the outer id above the inner one, which is zero for any. */
final class VlanScope {
  static final int ANY = 0;

  private static final int ID_BITS = 12;
  private static final int INNER_MASK = (1 << ID_BITS) - 1;

  private VlanScope() {}

  static int of(@Nullable VlanId id) {
    return id == null ? ANY : of(id.outer(), id.inner());
  }

  /** {@link #ANY} for a frame with no tag. */
  static int of(Headers headers) {
    return of(headers.outerVlan(), headers.innerVlan());
  }

  static int outer(int scope) {
    return scope & ~INNER_MASK;
  }

  static boolean isPair(int scope) {
    return (scope & INNER_MASK) != 0;
  }

  static VlanId id(int scope) {
    return new VlanId(scope >>> ID_BITS, isPair(scope) ? scope & INNER_MASK : VlanId.ANY_INNER);
  }

  private static int of(int outer, int inner) {
    return Math.max(0, outer) << ID_BITS | Math.max(0, inner);
  }
}
