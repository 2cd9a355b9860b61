package weir.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import weir.lab.Network;
import weir.lab.Wait;

/** One endless TCP download for each of many customers, all served by one thread. */
final class Downloads implements AutoCloseable {
  private static final int CHUNK_BYTES = 64 << 10;
  private static final int CONNECT_LIMIT_MILLIS = 10_000;
  private static final long SELECT_MILLIS = 100;

  private final Selector selector;
  private final AtomicLongArray receivedBytes;
  private final Future<Boolean> mover;
  private volatile boolean isOpen = true;

  Downloads(Network network, int customers) {
    receivedBytes = new AtomicLongArray(customers);
    try (ServerSocketChannel server = network.wan().call(ServerSocketChannel::open)) {
      selector = Selector.open();
      server.bind(new InetSocketAddress(Network.WAN_HOST, 0));
      for (int i = 0; i < customers; i++) {
        SocketChannel client = network.lan().call(SocketChannel::open);
        client.bind(new InetSocketAddress(Network.customer(i + 1), 0));
        client.socket().connect(server.getLocalAddress(), CONNECT_LIMIT_MILLIS);
        register(client, SelectionKey.OP_READ, i);
        register(server.accept(), SelectionKey.OP_WRITE, i);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    mover = network.lan().submit(this::move);
  }

  /** By customer, from the first. */
  long[] receivedBytes() {
    return IntStream.range(0, receivedBytes.length()).mapToLong(receivedBytes::get).toArray();
  }

  private void register(SocketChannel channel, int operation, int customer) throws IOException {
    // A reset on close discards what is unsent.
    channel.setOption(StandardSocketOptions.SO_LINGER, 0).configureBlocking(false);
    channel.register(selector, operation, customer);
  }

  private boolean move() throws IOException {
    ByteBuffer chunk = ByteBuffer.allocateDirect(CHUNK_BYTES);
    try (selector) {
      while (isOpen) {
        selector.select(SELECT_MILLIS);
        for (SelectionKey key : selector.selectedKeys()) {
          var channel = (SocketChannel) key.channel();
          if (key.isReadable()) {
            receivedBytes.addAndGet((Integer) key.attachment(), channel.read(chunk.clear()));
          } else {
            channel.write(chunk.clear());
          }
        }
        selector.selectedKeys().clear();
      }
      for (SelectionKey key : selector.keys()) {
        key.channel().close();
      }
    }
    return true;
  }

  @Override
  public void close() {
    isOpen = false;
    Wait.result(mover);
  }
}
