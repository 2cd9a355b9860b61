package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import org.apiguardian.api.API;
import weir.frame.Frame;
import weir.frame.Payload;

/**
 * A fixed amount of memory for waiting frames, each known by an {@code int} handle.
 *
 * <p>The memory is cut into equal cells. An ordinary frame fills one, a longer frame a chain. One
 * thread owns the pool. Workers write to it through a {@link CellSupply}, and read from it through
 * a {@link RunReader}.
 */
public final class FramePool {
  public static final int NO_FRAME = -1;

  /** An odd number of cache lines, so that the heads of cells spread over the cache's sets. */
  private static final int BODY_BYTES = 25 * 64;

  // What is known of each cell lies apart from the frames, so that scheduling stays in the cache.
  private static final int RECORD_BYTES = 128;
  private static final int LONGS = RECORD_BYTES / Long.BYTES;
  private static final int ARRIVAL = 0;
  private static final int OFFLOAD = 1;
  private static final int INTS = RECORD_BYTES / Integer.BYTES;
  private static final int LENGTH = 4;
  static final int COST = 5;
  static final int NOTE = 6;

  /** Zero unless it is one of the {@link SuperFrames}, which also use the rest of the record. */
  static final int SEGMENTS = 7;

  private static final int WORKER = 8;
  static final int SPARE = 9;

  /** The rest of a record holds a frame as short as an ACK, which then needs no page of its own. */
  private static final int SHORT_FRAME = SPARE * Integer.BYTES;

  private static final int SHORT_FRAME_BYTES = RECORD_BYTES - SHORT_FRAME;

  public static final int CELL_BYTES = BODY_BYTES + RECORD_BYTES;

  final CellList cellList;

  /** The next frame in each one's list. Apart from the records, so that it stays in the cache. */
  final int[] links;

  /** Cells that wait in a worker's supply, or hold a frame that it has yet to hand over. */
  int suppliedCells;

  private final SuperFrames superFrames = new SuperFrames(this);
  private final int cells;
  private final ByteBuffer bytes;
  private final LongBuffer longs;
  private final IntBuffer ints;
  private final ByteBuffer gathered = ByteBuffer.allocateDirect(Frame.MAX_LENGTH_BYTES);
  private final Payload pieces;
  private int worker;

  public FramePool(ByteBuffer memory) {
    cells = memory.capacity() / CELL_BYTES;
    cellList = new CellList(cells);
    links = new int[cells];
    bytes = memory.duplicate().order(ByteOrder.BIG_ENDIAN);
    ByteBuffer records =
        memory.slice(cells * BODY_BYTES, cells * RECORD_BYTES).order(ByteOrder.nativeOrder());
    pieces = newPayload();
    longs = records.asLongBuffer();
    ints = records.asIntBuffer();
  }

  public int cells() {
    return cells;
  }

  public int usedCells() {
    return cells - cellList.free() - suppliedCells;
  }

  @API(status = INTERNAL)
  public SuperFrames superFrames() {
    return superFrames;
  }

  public int lengthBytes(int frame) {
    return get(frame, LENGTH);
  }

  /** Of a super-frame, the cost of the segments that it has left. */
  public int costBytes(int frame) {
    return get(frame, COST);
  }

  /** How many frames on the wire the handle stands for. */
  @API(status = INTERNAL)
  public int segments(int frame) {
    return superFrames.has(frame) ? get(frame, SEGMENTS) : 1;
  }

  public long arrivalNanos(int frame) {
    return longs.get(frame * LONGS + ARRIVAL);
  }

  /** The worker that read the frame, and so must send it. */
  @API(status = INTERNAL)
  public int worker(int frame) {
    return get(frame, WORKER);
  }

  /** Points a view at a whole frame. It is valid until the next call that stores or reads. */
  public Frame read(int frame, Frame view) {
    int lengthBytes = lengthBytes(frame);
    return lengthBytes <= BODY_BYTES
        ? firstCell(frame, view)
        : gather(frame, lengthBytes, offload(frame), view);
  }

  /** The same, but of a super-frame it spares the copy of all that follows its headers. */
  @API(status = INTERNAL)
  public Frame readHeaders(int frame, Frame view) {
    return superFrames.has(frame) ? firstCell(frame, view) : read(frame, view);
  }

  /** All of an arrival, of which only the first cell is in view if a worker stored it. */
  @API(status = INTERNAL)
  public Frame read(Frame arrival, Frame view) {
    return arrival.cell() == NO_FRAME
        ? arrival
        : gather(arrival.cell(), arrival.lengthBytes(), arrival.offload(), view);
  }

  /** The start of a frame in place, so that its headers can be read or altered. */
  @API(status = INTERNAL)
  public Frame firstCell(int frame, Frame view) {
    return wrap(frame, Math.min(lengthBytes(frame), BODY_BYTES), offload(frame), view);
  }

  /** Reads a byte of a frame's headers, which brings them into the cache. */
  public byte fetch(int frame) {
    return bytes.get(start(frame, lengthBytes(frame)) + 32);
  }

  /** Reads the record of a frame, and all of a short one, without waiting for its length. */
  long fetchRecord(int frame) {
    return (long) get(frame, LENGTH) + get(frame, INTS - 1) + links[frame];
  }

  /** What a handle that has left its queue stands for. Unlike a slice, this lasts. */
  @API(status = INTERNAL)
  public long run(int frame) {
    return superFrames.has(frame) ? superFrames.run(frame) : Run.ofFrame(frame);
  }

  /** The bytes of the run's frames on the wire. */
  @API(status = INTERNAL)
  public int wireBytes(long run) {
    return Run.isCut(run)
        ? Run.segments(run) * superFrames.headerBytes(Run.frame(run))
            + superFrames.payloadBytes(run)
        : lengthBytes(Run.frame(run));
  }

  public void release(int frame) {
    releaseRun(run(frame));
  }

  @API(status = INTERNAL)
  public void releaseRun(long run) {
    if (!Run.isCut(run) || superFrames.release(run)) {
      cellList.giveBack(Run.frame(run), cellsFor(lengthBytes(Run.frame(run))));
    }
  }

  @API(status = INTERNAL)
  public boolean hasRoomFor(Frame frame) {
    return frame.cell() != NO_FRAME || cellsFor(frame.lengthBytes()) <= cellList.free();
  }

  /** Copies a frame in, or takes over the cells in which a worker has put it. */
  @API(status = INTERNAL)
  public int store(Frame source, int costBytes, long nowNanos) {
    int frame = source.cell();
    if (frame == NO_FRAME) {
      frame = cellList.take(cellsFor(source.lengthBytes()));
      write(frame, source);
    } else {
      source.setCell(NO_FRAME);
      suppliedCells -= cellsFor(source.lengthBytes());
    }
    setArrivalNanos(frame, nowNanos);
    longs.put(frame * LONGS + OFFLOAD, source.offload());
    put(frame, LENGTH, source.lengthBytes());
    put(frame, COST, costBytes);
    longs.put(frame * LONGS + NOTE / 2, 0); // And its segments.
    put(frame, WORKER, worker);
    return frame;
  }

  @API(status = INTERNAL)
  public static int cellsFor(int lengthBytes) {
    return lengthBytes <= BODY_BYTES ? 1 : (lengthBytes + BODY_BYTES - 1) / BODY_BYTES;
  }

  int cellsOf(int frame) {
    return superFrames.isSlice(frame) ? 0 : cellsFor(lengthBytes(frame));
  }

  /** Of the frame, or of a super-frame's next segment. */
  int headCostBytes(int frame) {
    return superFrames.has(frame)
        ? Math.min(costBytes(frame), superFrames.segmentCostBytes(frame))
        : costBytes(frame);
  }

  /** Whose frames are stored from now on. */
  void setWorker(int number) {
    worker = number;
  }

  /** Copies the bytes alone. Any thread may, into a chain that is its own. */
  void write(int frame, Frame source) {
    int lengthBytes = source.lengthBytes();
    if (lengthBytes <= BODY_BYTES) {
      source.copyTo(bytes, start(frame, lengthBytes));
      return;
    }
    for (int done = 0, cell = frame; done < lengthBytes; ) {
      int stretchBytes = stretchBytes(cell, lengthBytes - done);
      bytes.put(cell * BODY_BYTES, source.buffer(), source.offset() + done, stretchBytes);
      done += stretchBytes;
      cell = cellList.next(cell + (stretchBytes - 1) / BODY_BYTES);
    }
  }

  Payload newPayload() {
    return new Payload(bytes);
  }

  /** Points a view at part of a frame that is not short. */
  Payload locate(int frame, int from, int lengthBytes, Payload view) {
    view.clear();
    int cell = cellList.skip(frame, from / BODY_BYTES);
    for (int skipped = from % BODY_BYTES; view.lengthBytes() < lengthBytes; skipped = 0) {
      int stretchBytes = stretchBytes(cell, skipped + lengthBytes - view.lengthBytes());
      view.add(cell * BODY_BYTES + skipped, stretchBytes - skipped);
      cell = cellList.next(cell + (stretchBytes - 1) / BODY_BYTES);
    }
    return view;
  }

  Frame wrap(int frame, int lengthBytes, long offload, Frame view) {
    return view.wrap(bytes, start(frame, lengthBytes), lengthBytes, offload);
  }

  long offload(int frame) {
    return longs.get(frame * LONGS + OFFLOAD);
  }

  void setArrivalNanos(int frame, long nanos) {
    longs.put(frame * LONGS + ARRIVAL, nanos);
  }

  /** A word for the frame's queue to use. It starts as zero. */
  int note(int frame) {
    return get(frame, NOTE);
  }

  void setNote(int frame, int note) {
    put(frame, NOTE, note);
  }

  int get(int frame, int field) {
    return ints.get(frame * INTS + field);
  }

  void put(int frame, int field, int value) {
    ints.put(frame * INTS + field, value);
  }

  private Frame gather(int frame, int lengthBytes, long offload, Frame view) {
    if (lengthBytes <= BODY_BYTES) {
      return wrap(frame, lengthBytes, offload, view);
    }
    locate(frame, 0, lengthBytes, pieces).copyInto(view.wrap(gathered, 0, lengthBytes, offload));
    return view;
  }

  /** How many of the wanted bytes lie in neighbouring cells, and so take one copy. */
  private int stretchBytes(int first, int wantedBytes) {
    int stretchBytes = BODY_BYTES;
    for (int cell = first; stretchBytes < wantedBytes && cellList.next(cell) == cell + 1; cell++) {
      stretchBytes += BODY_BYTES;
    }
    return Math.min(stretchBytes, wantedBytes);
  }

  private int start(int cell, int frameLengthBytes) {
    return frameLengthBytes <= SHORT_FRAME_BYTES
        ? cells * BODY_BYTES + cell * RECORD_BYTES + SHORT_FRAME
        : cell * BODY_BYTES;
  }
}
