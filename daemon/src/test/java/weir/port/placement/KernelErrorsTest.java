package weir.port.placement;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import weir.linux.Errno;
import weir.linux.LinuxException;

class KernelErrorsTest {
  @Test
  void aKernelWithoutTcxIsToldTheVersionAndTheAlternative() {
    var unknownHook = new LinuxException("attach a BPF program to weir-up0", Errno.EINVAL);

    assertThat(KernelErrors.ofTcx(unknownHook, true))
        .hasMessageContainingAll("Linux 6.6", "wire mode");
    assertThat(KernelErrors.ofTcx(unknownHook, false))
        .hasMessageContainingAll("Linux 6.6", "out of the bridge");
  }

  @Test
  void aMissingPrivilegeIsNotBlamedOnTheKernel() {
    var denied = new LinuxException("load the BPF program weir_stop", Errno.EPERM);

    assertThat(KernelErrors.ofTcx(denied, true))
        .hasMessageContaining("CAP_BPF")
        .hasMessageNotContaining("6.6");
  }
}
