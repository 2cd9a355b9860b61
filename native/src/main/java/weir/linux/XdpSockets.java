package weir.linux;

/** The map in which an XDP program finds the socket of each receive queue. */
public final class XdpSockets implements AutoCloseable {
  private static final int XSKMAP = 17;

  final Descriptor map;

  public XdpSockets(int queues) {
    map = Bpf.map(XSKMAP, 4, 4, queues, 0);
  }

  public void put(int queue, XdpSocket socket) {
    Bpf.put(map, Memory.struct(4).putInt(0, queue), socket.fd());
  }

  @Override
  public void close() {
    map.close();
  }
}
