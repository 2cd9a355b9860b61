package weir.linux;

import weir.linux.Bpf.AttachPoint;

/** A loaded program, and the place on a device where it belongs. {@link Hooks} makes them. */
public final class Hook implements AutoCloseable {
  private static final int XDP_GENERIC = 2;
  private static final int BEFORE_ALL = 1 << 3;
  private static final int F_DUPFD_CLOEXEC = 1030;
  private static final int HIGH_DESCRIPTOR = 1_000;

  private final Device device;
  private final AttachPoint point;
  private final Descriptor program;

  Hook(Device device, AttachPoint point, String name, BpfCode code) {
    this.device = device;
    this.point = point;
    program = Bpf.load(point, name, code.assemble());
  }

  /** Runs the program until the result is closed or the process dies. On ingress it runs first. */
  public Descriptor attach() {
    try {
      return Bpf.link(program, device, point, point == AttachPoint.TCX_INGRESS ? BEFORE_ALL : 0);
    } catch (LinuxException e) {
      if (point != AttachPoint.XDP) {
        throw e;
      }
      // A driver that has XDP may still refuse it, for its MTU or for want of queues.
      return Bpf.link(program, device, point, XDP_GENERIC);
    }
  }

  /**
   * Attaches a program that takes traffic from the kernel. A dying process's files are released
   * from the highest number down, and each socket among them takes tens of milliseconds, so this
   * link gets a high number.
   */
  public Descriptor attachToGoFirst() {
    Descriptor link = attach();
    int high = Libc.C.fcntl(link.number(), F_DUPFD_CLOEXEC, HIGH_DESCRIPTOR);
    if (high < 0) {
      return link;
    }
    link.close();
    return new Descriptor(high, "renumber a link");
  }

  @Override
  public void close() {
    program.close();
  }
}
