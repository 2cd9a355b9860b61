package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.concurrent.Future;
import weir.lab.Namespace;
import weir.lab.Wait;

/** Two TUN devices, joined as a VPN joins them. Both start down. */
public final class TunCable implements AutoCloseable {
  private static final int O_RDWR = 2;
  private static final long TUNSETIFF = 0x400454caL;
  private static final short TUN_WITHOUT_A_HEADER = 0x1001;
  private static final int MOST_PACKET_BYTES = 2_048;

  private final List<End> ends;
  private final List<Future<Boolean>> relays;

  private record End(Namespace host, String name, Descriptor file) {}

  public TunCable(Namespace host, String name, Namespace farHost, String farName) {
    End near = open(host, name);
    End far = open(farHost, farName);
    ends = List.of(near, far);
    relays = List.of(host.submit(() -> relay(near, far)), host.submit(() -> relay(far, near)));
  }

  /** Deletes both devices. */
  @Override
  public void close() {
    ends.stream()
        .filter(end -> end.file().number() >= 0)
        .forEach(end -> end.host().run("ip", "link", "del", end.name()));
    relays.forEach(Wait::result);
    ends.forEach(end -> end.file().close());
  }

  private static End open(Namespace host, String name) {
    int mode = O_RDWR | Descriptor.CLOSE_ON_EXEC;
    Descriptor file = host.call(() -> new Descriptor(Libc.C.open("/dev/net/tun", mode), "open"));
    var request = Memory.struct(40).put(0, name.getBytes(UTF_8)).putShort(16, TUN_WITHOUT_A_HEADER);
    Errno.check(Libc.C.ioctl(file.number(), TUNSETIFF, request), "make " + name);
    return new End(host, name, file);
  }

  /** Until the device is deleted. What the other one refuses is lost, as on any cable. */
  private static boolean relay(End from, End to) {
    var packet = new FrameBuffer(MOST_PACKET_BYTES);
    while (true) {
      long bytes = Libc.C.read(from.file().number(), packet.address(0), MOST_PACKET_BYTES);
      if (bytes > 0) {
        Libc.C.write(to.file().number(), packet.address(0), bytes);
      } else if (Errno.last() != Errno.EINTR) {
        return true;
      }
    }
  }
}
