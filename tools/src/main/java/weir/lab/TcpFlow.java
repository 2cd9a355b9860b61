package weir.lab;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;

/** One TCP connection that sends as fast as it can. */
public final class TcpFlow implements Flow {
  private static final int CONNECT_LIMIT_MILLIS = 10_000;
  private static final int CHUNK_BYTES = 128 * 1024;

  private final InetSocketAddress source;
  private final SocketChannel sending;
  private final SocketChannel receiving;
  private final AtomicLong receivedBytes = new AtomicLong();
  private final Future<Long> writer;
  private final Future<Long> reader;

  TcpFlow(Namespace sender, InetSocketAddress source, Namespace receiver, InetAddress target) {
    this.source = source;
    try (ServerSocketChannel server = receiver.call(ServerSocketChannel::open)) {
      server.bind(new InetSocketAddress(target, 0));
      sending = sender.call(SocketChannel::open);
      // A reset on close discards what is unsent, so that a stopped flow is silent at once.
      sending.setOption(StandardSocketOptions.SO_LINGER, 0).bind(source);
      sending.socket().connect(server.getLocalAddress(), CONNECT_LIMIT_MILLIS);
      receiving = server.accept();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    writer = sender.submit(() -> repeat(sending::write, new AtomicLong()));
    reader = receiver.submit(() -> repeat(receiving::read, receivedBytes));
  }

  @Override
  public InetSocketAddress source() {
    return source;
  }

  /** The payload that the receiving program has read so far. */
  public long receivedBytes() {
    return receivedBytes.get();
  }

  @Override
  public void stop() {
    try {
      sending.close();
      receiving.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    writer.cancel(false);
    reader.cancel(false);
  }

  private interface Transfer {
    int apply(ByteBuffer chunk) throws IOException;
  }

  private static long repeat(Transfer transfer, AtomicLong totalBytes) throws IOException {
    ByteBuffer chunk = ByteBuffer.allocateDirect(CHUNK_BYTES);
    try {
      for (int bytes; (bytes = transfer.apply(chunk.clear())) >= 0; ) {
        totalBytes.addAndGet(bytes);
      }
      return totalBytes.get();
    } catch (ClosedChannelException stopped) {
      return totalBytes.get();
    }
  }
}
