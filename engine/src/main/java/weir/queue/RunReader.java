package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Ecn;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Payload;
import weir.frame.Segmenter;

/**
 * Makes frames of {@link Run}s, for one thread that sends them. It reads only what does not change
 * while a frame is in the pool.
 */
@API(status = INTERNAL)
public final class RunReader {
  /** Of a frame that is stored as it came: more than any egress reads before it copies or sends. */
  private static final int HEAD_BYTES = 1_024;

  private final ByteBuffer head = ByteBuffer.allocateDirect(Frame.MAX_LENGTH_BYTES);
  private final FramePool pool;
  private final Payload payload;
  private final Segmenter segmenter = new Segmenter();
  private final Headers headers = new Headers();
  private final Frame view = new Frame();

  public RunReader(FramePool pool) {
    this.pool = pool;
    payload = pool.newPayload();
  }

  /** The view is valid until the next call. Of a super-frame, it has only the headers. */
  public Frame read(long run) {
    int frame = Run.frame(run);
    int lengthBytes = pool.lengthBytes(frame);
    long offload = pool.offload(frame);
    if (Run.isCut(run)) {
      return cut(run, lengthBytes, offload);
    }
    if (FramePool.cellsFor(lengthBytes) == 1) {
      payload.clear();
      return pool.wrap(frame, lengthBytes, offload, view);
    }
    copyHead(frame, HEAD_BYTES);
    pool.locate(frame, HEAD_BYTES, lengthBytes - HEAD_BYTES, payload);
    return complete(view.wrap(head, 0, lengthBytes, offload));
  }

  /** Offers what was just read. The pool must store nothing over it before the next flush. */
  public @Nullable DropReason offer(Frame read, Egress egress) {
    return Offload.isSuperFrame(read.offload()) ? egress.offer(read, payload) : egress.offer(read);
  }

  private Frame cut(long run, int lengthBytes, long offload) {
    SuperFrames superFrames = pool.superFrames();
    int frame = Run.frame(run);
    copyHead(frame, superFrames.headerBytes(frame));
    view.wrap(head, 0, lengthBytes, offload);
    segmenter.begin(view, headers.parse(view));
    Frame cut = segmenter.run(Run.first(run), Run.segments(run));
    if (Run.isMarked(run)) {
      Ecn.mark(cut, headers);
    }
    pool.locate(frame, superFrames.payloadOffset(run), superFrames.payloadBytes(run), payload);
    return complete(cut);
  }

  private void copyHead(int frame, int bytes) {
    pool.locate(frame, 0, bytes, payload).copyInto(view.wrap(head, 0, bytes, Offload.NONE));
  }

  private Frame complete(Frame frame) {
    if (!Offload.isSuperFrame(frame.offload())) {
      payload.copyInto(frame);
    }
    return frame;
  }
}
