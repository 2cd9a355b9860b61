package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/**
 * The far end of a TAP device: one frame for each read or write, behind a {@code virtio_net_hdr}. A
 * device that is made here vanishes when it is closed.
 */
public final class Tap implements AutoCloseable {
  @API(status = INTERNAL)
  public static final String CONTROL_FILE = "/dev/net/tun";

  private static final int O_RDWR = 2;
  private static final long TUNSETIFF = 0x400454caL;
  private static final long TUNSETOFFLOAD = 0x400454d0L;
  private static final long TUNGETIFF = 0x800454d2L;
  private static final long TUNSETVNETHDRSZ = 0x400454d8L;
  private static final int TAP_WITH_ONLY_AN_OFFLOAD_HEADER = 0x2 | 0x1000 | 0x4000;
  private static final int IFF_NO_CARRIER = 0x40;
  private static final int IFF_MULTI_QUEUE = 0x100;
  private static final int CHECKSUMS_AND_TCP_SEGMENTATION = 0xf;
  private static final int UDP_SEGMENTATION = 0x60;
  private static final int OFFLOAD_HEADER_BYTES = 10;
  private static final int NAME_BYTES = 16;

  private final Descriptor file;
  private final ByteBuffer request = Memory.struct(40);
  private final String name;

  private Tap(String wanted, int flags) {
    int mode = O_RDWR | Descriptor.NON_BLOCKING | Descriptor.CLOSE_ON_EXEC;
    request.put(0, wanted.getBytes(UTF_8), 0, Math.min(wanted.getBytes(UTF_8).length, NAME_BYTES));
    file = new Descriptor(Libc.C.open(CONTROL_FILE, mode), "open " + CONTROL_FILE);
    file.setUp(unused -> attach(flags, "open the TAP device " + wanted));
    name = Memory.text(request, 0, NAME_BYTES);
  }

  /** Attaches to a device, which is made if it is absent. */
  public static Tap open(String name) {
    return new Tap(name, TAP_WITH_ONLY_AN_OFFLOAD_HEADER);
  }

  /**
   * Makes a device that never has a carrier, so the host gives it no address and no route.
   *
   * @param pattern a name in which the kernel puts a free number for {@code %d}
   */
  public static Tap unplugged(String pattern) {
    return new Tap(pattern, TAP_WITH_ONLY_AN_OFFLOAD_HEADER | IFF_NO_CARRIER);
  }

  /**
   * Makes a device that drops whatever is sent on it, once packet sockets have heard it. By then
   * the kernel has cut up every super-frame that an offload header could not describe.
   */
  @API(status = INTERNAL)
  public static Tap sink(String name) {
    Tap tap = open(name);
    tap.file.releasedFirst().setUp(SocketFilter::hearNothingOnTap);
    // The kernels that refuse this, before 6.2, are those that cannot describe such a frame.
    Libc.C.ioctl(tap.fd(), TUNSETOFFLOAD, CHECKSUMS_AND_TCP_SEGMENTATION | UDP_SEGMENTATION);
    return tap;
  }

  private void attach(int flags, String action) {
    int result = Libc.C.ioctl(fd(), TUNSETIFF, request.putShort(NAME_BYTES, (short) flags));
    if (result < 0 && Errno.last() == Errno.EINVAL) {
      request.putShort(NAME_BYTES, (short) (flags | IFF_MULTI_QUEUE));
      result = Libc.C.ioctl(fd(), TUNSETIFF, request);
    }
    Errno.check(result, action);
    // A persistent device remembers the header size that its last user chose.
    ByteBuffer size = Memory.struct(4).putInt(0, OFFLOAD_HEADER_BYTES);
    Errno.check(Libc.C.ioctl(fd(), TUNSETVNETHDRSZ, size), action);
    Errno.check(Libc.C.ioctl(fd(), TUNSETOFFLOAD, CHECKSUMS_AND_TCP_SEGMENTATION), action);
  }

  public String name() {
    return name;
  }

  public int fd() {
    return file.number();
  }

  /** False once the device has been deleted. One that moved to another namespace still exists. */
  public boolean exists() {
    return Libc.C.ioctl(fd(), TUNGETIFF, request) >= 0;
  }

  /** Returns the length of the header and the frame, or the negated error. */
  public int read(FrameBuffer buffer, int offset, int maxBytes) {
    return Errno.orNegated(Libc.C.read(fd(), buffer.address(offset), maxBytes));
  }

  @Override
  public void close() {
    file.close();
  }
}
