package weir.simulate;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Offload;
import weir.policy.Direction;
import weir.policy.Tree;
import weir.shape.Plan;
import weir.shape.SessionCounts;
import weir.shape.Shaper;
import weir.simulate.traffic.Arrival;

/**
 * The daemon's shaper on a clock that is never late, with a wire behind it.
 *
 * <p>Each arrival becomes a UDP frame. Its session is known already, so its MAC addresses are free
 * to carry its sender and its time of arrival through the queues.
 */
final class ShaperLink implements Bottleneck, Egress {
  private static final int SENDER = 0;
  private static final int ARRIVAL_NANOS = 4;
  private static final int ETHER_TYPE = 12;
  private static final int IP = 14;

  private record OnWire(int sender, int costBytes, long arrivalNanos, long endNanos) {}

  private final Plan plan;
  private final Tree tree;
  private final int[] nodes;
  private final FrameListener listener;
  private final Shaper shaper;
  private final SessionCounts counts;
  private final Frame frame = new Frame();
  private final ByteBuffer bytes;
  private final ArrayDeque<OnWire> wire = new ArrayDeque<>();
  private final long[] heldBytes;
  private final long[] knownDrops;

  /** The senders that can lose their whole queue without a frame coming or going. */
  private final int[] withDeadlines;

  private int unflushedFrames;
  private long nowNanos;
  private long drainNanos = NEVER;

  ShaperLink(Plan plan, Direction direction, int poolBytes, int[] nodes, FrameListener listener) {
    this.plan = plan;
    this.nodes = nodes;
    this.listener = listener;
    tree = plan.tree(direction);
    heldBytes = new long[nodes.length];
    knownDrops = new long[nodes.length];
    withDeadlines =
        IntStream.range(0, nodes.length)
            .filter(sender -> tree.treatment(nodes[sender]).mk() != null)
            .toArray();
    bytes = ByteBuffer.allocate(plan.frameLengthBytes());
    bytes.putShort(ETHER_TYPE, (short) 0x0800).put(IP, (byte) 0x45).put(IP + 9, (byte) 17);
    shaper = new Shaper(plan, direction, ByteBuffer.allocate(poolBytes), this, 0, 0);
    counts = shaper.sessions();
  }

  @Override
  public boolean offer(Arrival arrival, int costBytes) {
    int sender = arrival.sender();
    nowNanos = arrival.nanos();
    drainNanos = nowNanos;
    bytes.putInt(SENDER, sender).putLong(ARRIVAL_NANOS, nowNanos);
    bytes.put(IP + 1, (byte) arrival.trafficClass());
    bytes.putShort(IP + 2, (short) (arrival.lengthBytes() - IP)).putInt(IP + 12, arrival.flow());
    long policed = counts.droppedFrames(nodes[sender], DropReason.POLICED);
    shaper.receive(
        frame.wrap(bytes, 0, arrival.lengthBytes(), Offload.NONE), nodes[sender], nowNanos);
    if (counts.droppedFrames(nodes[sender], DropReason.POLICED) > policed) {
      knownDrops[sender]++;
      return false;
    }
    heldBytes[sender] += costBytes;
    return true;
  }

  @Override
  public @Nullable DropReason offer(Frame leaving) {
    int sender = leaving.buffer().getInt(leaving.offset() + SENDER);
    long arrivalNanos = leaving.buffer().getLong(leaving.offset() + ARRIVAL_NANOS);
    int costBytes = plan.policy().link().overhead().costBytes(leaving.lengthBytes());
    long endNanos = nowNanos + costBytes * 8_000_000_000L / tree.linkBps();
    wire.add(new OnWire(sender, costBytes, arrivalNanos, endNanos));
    heldBytes[sender] -= costBytes;
    unflushedFrames++;
    return null;
  }

  @Override
  public long nextNanos() {
    return wire.isEmpty() ? drainNanos : Math.min(drainNanos, wire.element().endNanos);
  }

  @Override
  public void step() {
    nowNanos = nextNanos();
    if (!wire.isEmpty() && wire.element().endNanos == nowNanos) {
      OnWire sent = wire.remove();
      findDrops(sent.sender);
      listener.onSent(sent.sender, sent.costBytes, sent.arrivalNanos, nowNanos);
      return;
    }
    long waitNanos = shaper.drain(nowNanos);
    drainNanos = waitNanos == Forwarder.IDLE ? NEVER : nowNanos + waitNanos;
    for (int sender : withDeadlines) {
      findDrops(sender);
    }
  }

  @Override
  public void findDrops(int sender) {
    long frames = counts.droppedFrames(nodes[sender]) - knownDrops[sender];
    if (frames > 0) {
      long lostBytes = heldBytes[sender] - counts.queuedBytes(nodes[sender]);
      knownDrops[sender] += frames;
      heldBytes[sender] -= lostBytes;
      listener.onDropped(sender, frames, lostBytes);
    }
  }

  @Override
  public long decisions() {
    return 0;
  }

  @Override
  public boolean hasRoom() {
    return true;
  }

  @Override
  public boolean takesWhole(Frame superFrame) {
    return false;
  }

  @Override
  public void flush(Receipts receipts, long flushNanos) {
    receipts.onSent(unflushedFrames);
    unflushedFrames = 0;
  }
}
