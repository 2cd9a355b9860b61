package weir.kernels;

import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Every placement on one kernel, which boots once.
 *
 * <p>One class of checks also runs alone, on the kernel that {@code -Dweir.kernel} names.
 */
@Isolated
@Execution(ExecutionMode.SAME_THREAD)
abstract class KernelChecks {
  @Nested
  class BareWire extends BareWireChecks {}

  @Nested
  class Xdp extends XdpChecks {}

  @Nested
  class Bridge extends BridgeChecks {}

  @Nested
  class Router extends RouterChecks {}

  @Nested
  class EdgeRouter extends EdgeRouterChecks {}

  @Nested
  class Uplink extends UplinkChecks {}
}
