package weir.queue;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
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
  private static final int PAYLOAD_BYTES = 25 * 64;

  // What is known of each cell lies apart from the frames, so that scheduling stays in the cache.
  private static final int ARRIVAL = 0;
  private static final int OFFLOAD = 8;
  private static final int LENGTH = 16;
  private static final int COST = 20;
  private static final int NOTE = 24;
  private static final int NEXT_CELL = 28;
  private static final int FIELD_BYTES = 32;

  public static final int CELL_BYTES = PAYLOAD_BYTES + FIELD_BYTES;

  private final ByteBuffer bytes;
  private final ByteBuffer fields;
  private final ByteBuffer gathered = ByteBuffer.allocateDirect(Frame.MAX_LENGTH_BYTES);

  /** Links a waiting frame into its ring, and a free cell into the free list. */
  private final int[] links;

  private int freeCell = NO_FRAME;
  private int firstUntouchedCell;
  private int usedCells;

  public FramePool(ByteBuffer memory) {
    bytes = memory.duplicate().order(ByteOrder.BIG_ENDIAN);
    links = new int[memory.capacity() / CELL_BYTES];
    fields =
        memory.slice(cells() * PAYLOAD_BYTES, cells() * FIELD_BYTES).order(ByteOrder.nativeOrder());
  }

  public int cells() {
    return links.length;
  }

  public int usedCells() {
    return usedCells;
  }

  public int lengthBytes(int frame) {
    return fields.getInt(frame * FIELD_BYTES + LENGTH);
  }

  public int costBytes(int frame) {
    return fields.getInt(frame * FIELD_BYTES + COST);
  }

  public long arrivalNanos(int frame) {
    return fields.getLong(frame * FIELD_BYTES + ARRIVAL);
  }

  /** Points a view at a whole frame. It is valid until the next call that stores or reads. */
  public Frame read(int frame, Frame view) {
    int lengthBytes = lengthBytes(frame);
    if (lengthBytes <= PAYLOAD_BYTES) {
      return firstCell(frame, view);
    }
    int cell = frame;
    for (int done = 0; done < lengthBytes; done += PAYLOAD_BYTES) {
      int partBytes = Math.min(PAYLOAD_BYTES, lengthBytes - done);
      gathered.put(done, bytes, cell * PAYLOAD_BYTES, partBytes);
      cell = nextCell(cell);
    }
    return view.wrap(gathered, 0, lengthBytes, offload(frame));
  }

  /** Reads a frame's first byte, which brings its start into the cache. */
  public byte fetch(int frame) {
    return bytes.get(frame * PAYLOAD_BYTES);
  }

  public void release(int frame) {
    int cell = frame;
    while (cell != NO_FRAME) {
      links[cell] = freeCell;
      freeCell = cell;
      usedCells--;
      cell = nextCell(cell);
    }
  }

  static int cellsFor(int lengthBytes) {
    return lengthBytes <= PAYLOAD_BYTES ? 1 : (lengthBytes + PAYLOAD_BYTES - 1) / PAYLOAD_BYTES;
  }

  boolean hasRoomFor(Frame frame) {
    return usedCells + cellsFor(frame.lengthBytes()) <= cells();
  }

  int store(Frame source, int costBytes, long nowNanos) {
    int lengthBytes = source.lengthBytes();
    int frame = takeCell();
    int at = frame * FIELD_BYTES;
    fields.putLong(at + ARRIVAL, nowNanos);
    fields.putLong(at + OFFLOAD, source.offload());
    fields.putInt(at + NOTE, 0);
    fields.putInt(at + LENGTH, lengthBytes);
    fields.putInt(at + COST, costBytes);
    int done = 0;
    int cell = frame;
    while (cell != NO_FRAME) {
      int partBytes = Math.min(PAYLOAD_BYTES, lengthBytes - done);
      bytes.put(cell * PAYLOAD_BYTES, source.buffer(), source.offset() + done, partBytes);
      done += partBytes;
      int next = done < lengthBytes ? takeCell() : NO_FRAME;
      fields.putInt(cell * FIELD_BYTES + NEXT_CELL, next);
      cell = next;
    }
    return frame;
  }

  /** The start of a frame in place, so that its headers can be altered. */
  Frame firstCell(int frame, Frame view) {
    int lengthBytes = Math.min(lengthBytes(frame), PAYLOAD_BYTES);
    return view.wrap(bytes, frame * PAYLOAD_BYTES, lengthBytes, offload(frame));
  }

  void setCostBytes(int frame, int costBytes) {
    fields.putInt(frame * FIELD_BYTES + COST, costBytes);
  }

  /** A word for the frame's queue to use. It starts as zero. */
  int note(int frame) {
    return fields.getInt(frame * FIELD_BYTES + NOTE);
  }

  void setNote(int frame, int note) {
    fields.putInt(frame * FIELD_BYTES + NOTE, note);
  }

  int link(int frame) {
    return links[frame];
  }

  void setLink(int frame, int next) {
    links[frame] = next;
  }

  private long offload(int frame) {
    return fields.getLong(frame * FIELD_BYTES + OFFLOAD);
  }

  private int nextCell(int cell) {
    return fields.getInt(cell * FIELD_BYTES + NEXT_CELL);
  }

  private int takeCell() {
    usedCells++;
    if (freeCell == NO_FRAME) {
      return firstUntouchedCell++;
    }
    int cell = freeCell;
    freeCell = links[cell];
    return cell;
  }
}
