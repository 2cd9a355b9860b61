package weir.kernels;

import org.junit.jupiter.api.BeforeAll;

/** Debian 12's own kernel, which has no tcx. */
class Linux61IT extends KernelChecks {
  @BeforeAll
  static void boot() {
    Guest.boot("6.1");
  }
}
