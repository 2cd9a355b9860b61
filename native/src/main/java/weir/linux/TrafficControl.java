package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/**
 * Attaches programs to interfaces, ahead of those that are there: one that came first could end a
 * frame's way through the hooks. It uses tcx (Linux 6.6), whose links end with the process, and
 * else {@link Clsact} filters. The system property {@code weir.hooks=clsact} asks for those anyway.
 */
@API(status = INTERNAL)
public final class TrafficControl implements AutoCloseable {
  private static final int LINK_INFO_BYTES = 24;
  private static final int LINK_INFO_DEVICE = 16;

  /** The kernel takes 10 ms to end each, and a successor must wait for all. Filters go at once. */
  private static final int MOST_LINKS = 32;

  private final Clsact clsact = new Clsact();
  private boolean hasTcx = !"clsact".equals(System.getProperty("weir.hooks"));
  private int links;

  /** A program on an interface, until this is closed. */
  public interface Attachment extends AutoCloseable {
    /** False once somebody has removed it, or its interface. */
    boolean isInPlace();

    @Override
    void close();
  }

  /** Removes the filters of daemons that have died, and returns how many there were. */
  public int removeLeftovers() {
    return clsact.removeLeftovers();
  }

  public Attachment attach(TcProgram program, Device device) {
    if (hasTcx && links >= MOST_LINKS) {
      try {
        return clsact.attach(program, device);
      } catch (LinuxException aLinkWillDo) {
        return link(program, device);
      }
    }
    return hasTcx ? link(program, device) : clsact.attach(program, device);
  }

  private Attachment link(TcProgram program, Device device) {
    try {
      return new Link(Bpf.link(program.program, device, program.point, Bpf.BEFORE_ALL));
    } catch (LinuxException e) {
      // This is all that a kernel says of a place that it does not know.
      if (e.errno() != Errno.EINVAL) {
        throw e;
      }
      hasTcx = false;
      return clsact.attach(program, device);
    }
  }

  @Override
  public void close() {
    clsact.close();
  }

  private final class Link implements Attachment {
    private final Descriptor link;

    Link(Descriptor link) {
      this.link = link.releasedFirst();
      links++;
    }

    @Override
    public boolean isInPlace() {
      return Bpf.info(link, LINK_INFO_BYTES).getInt(LINK_INFO_DEVICE) != 0;
    }

    @Override
    public void close() {
      link.close();
      links--;
    }
  }
}
