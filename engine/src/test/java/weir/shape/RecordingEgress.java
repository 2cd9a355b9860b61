package weir.shape;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;

/** An egress in memory that can fail as a port does. */
public final class RecordingEgress implements Egress {
  /** What the port is doing. */
  public enum State {
    WORKING,
    /** It holds what it has been given, and takes more until it is full. */
    STALLED,
    /** It loses what it holds. */
    REFUSING,
    DOWN
  }

  private static final int CAPACITY = 128;

  private final Consumer<Frame> wire;
  private final Frame[] held = new Frame[CAPACITY];
  private State state = State.WORKING;
  private boolean takesSuperFrames = true;
  private int size;

  public RecordingEgress(Consumer<Frame> wire) {
    this.wire = wire;
    for (int i = 0; i < CAPACITY; i++) {
      held[i] = new Frame().wrap(ByteBuffer.allocate(2_048), 0, 0, 0);
    }
  }

  public void become(State newState) {
    state = newState;
  }

  public void takeSuperFrames(boolean takes) {
    takesSuperFrames = takes;
  }

  @Override
  public boolean hasRoom() {
    return size < CAPACITY;
  }

  @Override
  public boolean takesWhole(Frame superFrame) {
    return takesSuperFrames;
  }

  @Override
  public @Nullable DropReason offer(Frame frame) {
    if (state == State.DOWN) {
      return DropReason.PORT_DOWN;
    }
    Frame copy = held[size++];
    boolean fits = frame.lengthBytes() <= copy.buffer().capacity();
    ByteBuffer buffer = fits ? copy.buffer() : ByteBuffer.allocate(Frame.MAX_LENGTH_BYTES);
    frame.copyTo(buffer, 0);
    copy.wrap(buffer, 0, frame.lengthBytes(), frame.offload());
    return null;
  }

  @Override
  public void flush(Receipts receipts, long nowNanos) {
    if (state == State.STALLED) {
      return;
    }
    for (int i = 0; i < size; i++) {
      if (state == State.WORKING) {
        wire.accept(held[i]);
        receipts.onSent(1);
      } else {
        receipts.onLost(DropReason.SEND_REFUSED);
      }
    }
    size = 0;
  }
}
