package weir.linux;

import static weir.linux.BpfCode.Register.R0;

import weir.linux.Bpf.AttachPoint;

/** What another program on the host might attach. */
public final class ForeignHooks {
  private static final int TCX_PASS = 0;

  private ForeignHooks() {}

  /** Lets every frame leave, and so ends its way through the hooks. */
  public static Descriptor passAtEgress(Device device) {
    BpfCode code = new BpfCode().set(R0, TCX_PASS).exit();
    try (var hook = new Hook(device, AttachPoint.TCX_EGRESS, "foreign", code)) {
      return hook.attach();
    }
  }
}
