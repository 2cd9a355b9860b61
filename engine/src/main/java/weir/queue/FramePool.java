package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import org.apiguardian.api.API;
import weir.frame.Frame;

/**
 * A fixed amount of memory for waiting frames, each known by an {@code int} handle.
 *
 * <p>The memory is cut into equal cells. An ordinary frame fills one, a jumbo frame a chain. The
 * cell freed last is used first, so memory that no backlog has needed is never touched.
 */
public final class FramePool {
  public static final int NO_FRAME = -1;

  /** An odd number of cache lines, so that the heads of cells spread over the cache's sets. */
  private static final int BODY_BYTES = 25 * 64;

  /** A body ends with the number of the next cell, if its frame goes on. */
  private static final int PAYLOAD_BYTES = BODY_BYTES - Integer.BYTES;

  // What is known of each cell lies apart from the frames, so that scheduling stays in the cache.
  private static final int RECORD_BYTES = 128;
  private static final int LONGS = RECORD_BYTES / Long.BYTES;
  private static final int ARRIVAL = 0;
  private static final int OFFLOAD = 1;
  private static final int INTS = RECORD_BYTES / Integer.BYTES;
  private static final int LENGTH = 4;
  private static final int COST = 5;
  private static final int NOTE = 6;

  /** Links a waiting frame into its ring, and a free cell into the free list. */
  private static final int LINK = 7;

  /** The rest of a record holds a frame as short as an ACK, which then needs no page of its own. */
  private static final int SHORT_FRAME = 32;

  private static final int SHORT_FRAME_BYTES = RECORD_BYTES - SHORT_FRAME;

  public static final int CELL_BYTES = BODY_BYTES + RECORD_BYTES;

  private final int cells;
  private final ByteBuffer bytes;
  private final LongBuffer longs;
  private final IntBuffer ints;
  private final ByteBuffer gathered = ByteBuffer.allocateDirect(Frame.MAX_LENGTH_BYTES);

  private int freeCell = NO_FRAME;
  private int firstUntouchedCell;
  private int usedCells;

  public FramePool(ByteBuffer memory) {
    cells = memory.capacity() / CELL_BYTES;
    bytes = memory.duplicate().order(ByteOrder.BIG_ENDIAN);
    ByteBuffer records =
        memory.slice(cells * BODY_BYTES, cells * RECORD_BYTES).order(ByteOrder.nativeOrder());
    longs = records.asLongBuffer();
    ints = records.asIntBuffer();
  }

  public int cells() {
    return cells;
  }

  public int usedCells() {
    return usedCells;
  }

  public int lengthBytes(int frame) {
    return ints.get(frame * INTS + LENGTH);
  }

  public int costBytes(int frame) {
    return ints.get(frame * INTS + COST);
  }

  public long arrivalNanos(int frame) {
    return longs.get(frame * LONGS + ARRIVAL);
  }

  /** Points a view at a whole frame. It is valid until the next call that stores or reads. */
  public Frame read(int frame, Frame view) {
    int lengthBytes = lengthBytes(frame);
    if (lengthBytes <= PAYLOAD_BYTES) {
      return view.wrap(bytes, start(frame, lengthBytes), lengthBytes, offload(frame));
    }
    int cell = frame;
    for (int done = 0; done < lengthBytes; done += PAYLOAD_BYTES) {
      gathered.put(done, bytes, cell * BODY_BYTES, Math.min(PAYLOAD_BYTES, lengthBytes - done));
      cell = nextCell(cell);
    }
    return view.wrap(gathered, 0, lengthBytes, offload(frame));
  }

  /** Reads a byte of a frame's headers, which brings them into the cache. */
  public byte fetch(int frame) {
    return bytes.get(start(frame, lengthBytes(frame)) + SHORT_FRAME);
  }

  public void release(int frame) {
    int cell = frame;
    for (int left = lengthBytes(frame); left > PAYLOAD_BYTES; left -= PAYLOAD_BYTES) {
      free(cell);
      cell = nextCell(cell);
    }
    free(cell);
  }

  static int cellsFor(int lengthBytes) {
    return lengthBytes <= PAYLOAD_BYTES ? 1 : (lengthBytes + PAYLOAD_BYTES - 1) / PAYLOAD_BYTES;
  }

  boolean hasRoomFor(Frame frame) {
    return usedCells + cellsFor(frame.lengthBytes()) <= cells;
  }

  int store(Frame source, int costBytes, long nowNanos) {
    int frame = takeCell();
    longs.put(frame * LONGS + ARRIVAL, nowNanos);
    longs.put(frame * LONGS + OFFLOAD, source.offload());
    ints.put(frame * INTS + LENGTH, source.lengthBytes());
    setCostBytes(frame, costBytes);
    setNote(frame, 0);

    int cell = frame;
    int offset = source.offset();
    int left = source.lengthBytes();
    for (; left > PAYLOAD_BYTES; left -= PAYLOAD_BYTES, offset += PAYLOAD_BYTES) {
      bytes.put(cell * BODY_BYTES, source.buffer(), offset, PAYLOAD_BYTES);
      bytes.putInt(cell * BODY_BYTES + PAYLOAD_BYTES, takeCell());
      cell = nextCell(cell);
    }
    bytes.put(start(cell, source.lengthBytes()), source.buffer(), offset, left);
    return frame;
  }

  /** The start of a frame in place, so that its headers can be altered. */
  @API(status = INTERNAL)
  public Frame firstCell(int frame, Frame view) {
    int lengthBytes = Math.min(lengthBytes(frame), PAYLOAD_BYTES);
    return view.wrap(bytes, start(frame, lengthBytes), lengthBytes, offload(frame));
  }

  void setCostBytes(int frame, int costBytes) {
    ints.put(frame * INTS + COST, costBytes);
  }

  /** A word for the frame's queue to use. It starts as zero. */
  int note(int frame) {
    return ints.get(frame * INTS + NOTE);
  }

  void setNote(int frame, int note) {
    ints.put(frame * INTS + NOTE, note);
  }

  int link(int frame) {
    return ints.get(frame * INTS + LINK);
  }

  void setLink(int frame, int next) {
    ints.put(frame * INTS + LINK, next);
  }

  private int start(int cell, int frameLengthBytes) {
    return frameLengthBytes <= SHORT_FRAME_BYTES
        ? cells * BODY_BYTES + cell * RECORD_BYTES + SHORT_FRAME
        : cell * BODY_BYTES;
  }

  @API(status = INTERNAL)
  public long offload(int frame) {
    return longs.get(frame * LONGS + OFFLOAD);
  }

  private int nextCell(int cell) {
    return bytes.getInt(cell * BODY_BYTES + PAYLOAD_BYTES);
  }

  private int takeCell() {
    usedCells++;
    if (freeCell == NO_FRAME) {
      return firstUntouchedCell++;
    }
    int cell = freeCell;
    freeCell = link(cell);
    return cell;
  }

  private void free(int cell) {
    setLink(cell, freeCell);
    freeCell = cell;
    usedCells--;
  }
}
