package weir.lab;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;

/** Datagrams at a constant rate, whatever becomes of them. Each holds its send time and number. */
public final class UdpFlow implements Flow {
  static final int HEADER_BYTES = 14 + 20 + 8;

  /** A sender that was held up makes up this much, so that the shaper's queue fills again. */
  private static final long CATCH_UP_NANOS = 100_000_000;

  private final DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET);
  private final InetSocketAddress source;
  private final ByteBuffer payload;
  private final long intervalNanos;
  private long dueNanos = System.nanoTime();
  private long sentFrames;

  UdpFlow(InetSocketAddress source, InetAddress target, long rateBps, int frameBytes)
      throws IOException {
    this.source = source;
    payload = ByteBuffer.allocateDirect(frameBytes - HEADER_BYTES);
    intervalNanos = frameBytes * 8_000_000_000L / rateBps;
    channel.bind(source).connect(new InetSocketAddress(target, Network.DISCARD_PORT));
    channel.configureBlocking(false);
  }

  @Override
  public InetSocketAddress source() {
    return source;
  }

  public synchronized long sentFrames() {
    return sentFrames;
  }

  @Override
  public synchronized void stop() {
    try {
      channel.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  boolean isStopped() {
    return !channel.isOpen();
  }

  synchronized void sendDue(long nowNanos) {
    if (isStopped()) {
      return;
    }
    if (nowNanos - dueNanos > CATCH_UP_NANOS) {
      dueNanos = nowNanos - CATCH_UP_NANOS;
    }
    for (; nowNanos - dueNanos >= 0; dueNanos += intervalNanos) {
      sentFrames += send() ? 1 : 0;
    }
  }

  private boolean send() {
    try {
      return channel.write(payload.clear().putLong(0, Wait.epochNanos()).putLong(8, sentFrames))
          > 0;
    } catch (SocketException unreachable) {
      return false; // The path is down for now, which some experiments intend.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
