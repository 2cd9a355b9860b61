package weir.linux;

import weir.linux.Bpf.AttachPoint;

/** A loaded program, and the place on a device where it belongs. {@link Hooks} makes them. */
public final class Hook implements AutoCloseable {
  private static final int XDP_GENERIC = 2;

  private final Device device;
  private final AttachPoint point;
  private final Descriptor program;

  Hook(Device device, AttachPoint point, String name, BpfCode code) {
    this.device = device;
    this.point = point;
    program = Bpf.load(point, name, code.assemble());
  }

  /** Runs the program until the result is closed or the process dies. On tcx it runs first. */
  public Descriptor attach() {
    try {
      return Bpf.link(program, device, point, point == AttachPoint.XDP ? 0 : Bpf.BEFORE_ALL);
    } catch (LinuxException e) {
      if (point != AttachPoint.XDP) {
        throw e;
      }
      // A driver that has XDP may still refuse it, for its MTU or for want of queues.
      return Bpf.link(program, device, point, XDP_GENERIC);
    }
  }

  /** The same, with a link that a dying process gives up before its sockets. */
  public Descriptor attachToGoFirst() {
    return attach().releasedFirst();
  }

  @Override
  public void close() {
    program.close();
  }
}
