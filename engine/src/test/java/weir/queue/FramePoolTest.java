package weir.queue;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import weir.frame.Frame;
import weir.frame.Frames;

class FramePoolTest {
  private record Stored(int frame, Frame original) {}

  @Test
  void framesOfEveryLengthComeBackWholeAndGiveBackTheirCells() {
    var pool = new FramePool(ByteBuffer.allocateDirect(40 * FramePool.CELL_BYTES));
    var random = new Random(1);
    List<Stored> waiting = new ArrayList<>();

    for (int rising = 0; rising <= 5_000; rising++) {
      for (int lengthBytes : new int[] {rising, random.nextInt(200)}) {
        byte[] bytes = new byte[lengthBytes];
        random.nextBytes(bytes);
        Frame frame = Frames.view(bytes);
        while (!pool.hasRoomFor(frame)) {
          takeBack(pool, waiting.remove(random.nextInt(waiting.size())));
        }
        waiting.add(new Stored(pool.store(frame, lengthBytes + 1, -lengthBytes), frame));
      }
    }
    waiting.forEach(stored -> takeBack(pool, stored));

    assertThat(pool.usedCells()).isZero();
  }

  private static void takeBack(FramePool pool, Stored stored) {
    byte[] bytes = Frames.bytesOf(stored.original());
    assertThat(Frames.bytesOf(pool.read(stored.frame(), new Frame()))).isEqualTo(bytes);
    assertThat(pool.costBytes(stored.frame())).isEqualTo(bytes.length + 1);
    assertThat(pool.arrivalNanos(stored.frame())).isEqualTo(-bytes.length);
    pool.release(stored.frame());
  }
}
