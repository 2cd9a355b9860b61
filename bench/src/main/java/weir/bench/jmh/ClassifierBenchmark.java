package weir.bench.jmh;

import java.nio.ByteBuffer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;
import weir.bench.Packets;
import weir.classify.Classifier;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Outline;

/** Parsing a frame and finding its session by address. */
public class ClassifierBenchmark extends Brief {
  private final ByteBuffer bytes = ByteBuffer.allocateDirect(Packets.SMALL_BYTES);
  private final Frame frame = new Frame().wrap(bytes, 0, Packets.SMALL_BYTES, Offload.NONE);
  private final Headers headers = new Headers();
  private Classifier classifier;
  private int[] addresses;
  private int next;

  @Setup
  public void compile() {
    bytes.put(0, Packets.udp(Packets.SMALL_BYTES));
    addresses = Packets.shuffledCustomers(sessions);
    Outline outline = new Outline(Load.OPEN.policy(Discipline.WF2Q_M.key(), sessions));
    classifier = new Classifier(outline);
    if (classify() == outline.defaultNode()) {
      throw new IllegalStateException("the frames miss their sessions");
    }
  }

  @Benchmark
  public int classify() {
    bytes.putInt(Packets.TARGET_ADDRESS, addresses[next]);
    next = next + 1 == addresses.length ? 0 : next + 1;
    return classifier.session(headers.parse(frame), Direction.DOWN);
  }
}
