package weir.kernels;

import org.junit.jupiter.api.BeforeAll;

/** Debian 13's kernel, as Debian 12 also offers it. */
class Linux612IT extends KernelChecks {
  @BeforeAll
  static void boot() {
    Guest.boot("6.12");
  }
}
