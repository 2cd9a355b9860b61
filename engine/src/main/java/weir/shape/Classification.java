package weir.shape;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Classifier;
import weir.frame.Burst;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.policy.Direction;

/** What the thread that read a burst found out about its frames. It needs no state of theirs. */
final class Classification {
  final Headers[] headers =
      Stream.generate(Headers::new).limit(Burst.CAPACITY).toArray(Headers[]::new);

  /** The configured session of each. */
  final int[] sessions = new int[Burst.CAPACITY];

  private final Direction direction;
  private @Nullable Classifier classifiedBy;
  private long takenWhole;
  private int size;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  long fetched;

  Classification(Direction direction) {
    this.direction = direction;
  }

  /** Also lets go of the classifier, which would keep an old policy in memory. */
  void clear() {
    size = 0;
    takenWhole = 0;
    classifiedBy = null;
  }

  int size() {
    return size;
  }

  void parse(Frame frame, Egress egress) {
    if (Offload.isSuperFrame(frame.offload()) && egress.takesWhole(frame)) {
      takenWhole |= 1L << size;
    }
    headers[size++].parse(frame);
  }

  void classify(Classifier classifier) {
    if (!classifier.equals(classifiedBy)) {
      classifiedBy = classifier;
      fetched = classifier.sessions(headers, size, direction, sessions);
    }
  }

  /** Whether the frame is a super-frame that the sending port could take in one piece. */
  boolean isTakenWhole(int index) {
    return (takenWhole >>> index & 1) != 0;
  }
}
