package weir.bench;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import weir.lab.Network;
import weir.lab.Wait;
import weir.linux.FrameBatch;

/**
 * Sends prebuilt UDP frames from the wan host to each customer in turn, in a fixed shuffled order.
 */
final class FrameSource implements AutoCloseable {

  static final double FLAT_OUT = Double.POSITIVE_INFINITY;

  private static final int[] MIX_BYTES = {1_514, 60, 590, 60, 60, 590, 60, 60, 590, 60, 590, 60};

  /** A whole number of mixes. */
  private static final int BATCH_FRAMES = 60;

  private static final Duration PAUSE = Duration.ofMillis(1);

  private final FrameBatch batch;
  private final int[] addresses;
  private final int[] headerSums = new int[BATCH_FRAMES];
  private final Future<Long> sender;
  private volatile boolean isOpen = true;

  enum FrameSizes {
    SMALL,
    MIXED;

    int lengthBytes(int frame) {
      return this == SMALL ? Packets.SMALL_BYTES : MIX_BYTES[frame % MIX_BYTES.length];
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  FrameSource(Network network, int customers, FrameSizes sizes, double framesPerSecond) {
    this(network, Packets.shuffledCustomers(customers), sizes, framesPerSecond);
  }

  FrameSource(Network network, int[] addresses, FrameSizes sizes, double framesPerSecond) {
    this.addresses = addresses;
    int index = network.wan().wiring().index(Network.HOST_PORT);
    List<byte[]> frames =
        IntStream.range(0, BATCH_FRAMES).mapToObj(i -> Packets.udp(sizes.lengthBytes(i))).toList();
    Arrays.setAll(headerSums, i -> Packets.headerSum(frames.get(i)));
    batch = network.wan().call(() -> new FrameBatch(index, frames));
    sender = network.wan().submit(() -> send(framesPerSecond));
  }

  private long send(double framesPerSecond) {
    long startNanos = System.nanoTime();
    long sent = 0;
    while (isOpen) {
      if (sent > framesPerSecond * (System.nanoTime() - startNanos + 1) / 1e9) {
        Wait.sleep(PAUSE);
        continue;
      }
      int next = (int) (sent % addresses.length);
      for (int i = 0; i < BATCH_FRAMES; i++) {
        Packets.address(batch.frame(i), headerSums[i], addresses[next]);
        next = next + 1 == addresses.length ? 0 : next + 1;
      }
      batch.send();
      sent += BATCH_FRAMES;
    }
    return sent;
  }

  @Override
  public void close() {
    isOpen = false;
    try (batch) {
      Wait.result(sender);
    }
  }
}
