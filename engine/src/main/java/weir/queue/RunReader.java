package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;
import weir.frame.Ecn;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Segmenter;

/**
 * Makes frames of {@link Run}s, for one thread that sends them. It reads only what does not change
 * while a frame is in the pool.
 */
@API(status = INTERNAL)
public final class RunReader {
  /** An egress borrows super-frames from here. It holds a few, and stays in the cache. */
  private final ByteBuffer lent = ByteBuffer.allocateDirect(4 * Frame.MAX_LENGTH_BYTES);

  private final FramePool pool;
  private final Segmenter segmenter = new Segmenter();
  private final Headers headers = new Headers();
  private final Frame view = new Frame();
  private int lentBytes;

  public RunReader(FramePool pool) {
    this.pool = pool;
  }

  public boolean hasRoom() {
    return lentBytes + Frame.MAX_LENGTH_BYTES <= lent.capacity();
  }

  /** The egress has been flushed, and needs nothing that it borrowed. */
  public void clear() {
    lentBytes = 0;
  }

  /** The view is valid until the next call, and a super-frame's bytes until {@link #clear}. */
  public Frame read(long run) {
    int frame = Run.frame(run);
    int lengthBytes = pool.lengthBytes(frame);
    long offload = pool.offload(frame);
    if (FramePool.cellsFor(lengthBytes) == 1) {
      return pool.wrap(frame, lengthBytes, offload, view);
    }
    Frame read = view.wrap(lent, lentBytes, lengthBytes, offload);
    if (Run.isCut(run)) {
      read = cut(run);
    } else {
      pool.copy(frame, 0, lengthBytes, lent, lentBytes);
    }
    lentBytes += Offload.isSuperFrame(read.offload()) ? read.lengthBytes() : 0;
    return read;
  }

  private Frame cut(long run) {
    SuperFrames superFrames = pool.superFrames();
    int frame = Run.frame(run);
    int headerBytes = superFrames.headerBytes(frame);
    pool.copy(frame, 0, headerBytes, lent, lentBytes);
    pool.copy(
        frame,
        superFrames.payloadOffset(run),
        superFrames.payloadBytes(run),
        lent,
        lentBytes + headerBytes);
    segmenter.begin(view, headers.parse(view));
    Frame cut = segmenter.run(Run.first(run), Run.segments(run));
    if (Run.isMarked(run)) {
      Ecn.mark(cut, headers);
    }
    return cut;
  }
}
