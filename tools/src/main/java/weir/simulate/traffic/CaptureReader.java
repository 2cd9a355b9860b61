package weir.simulate.traffic;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import weir.classify.Classifier;
import weir.classify.HostTable;
import weir.config.TextFile;
import weir.frame.ControlTraffic;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.DurationText;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Tree;
import weir.policy.Wording;

/**
 * Turns a capture into a workload with the daemon's own classifier. It keeps what a shaper acts on:
 * each frame's time, length, session, flow and DSCP.
 */
public final class CaptureReader implements HostTable.Tenancy {
  /**
   * Ethernet, IPv4 and TCP with timestamps: what each piece of a super-frame is taken to repeat.
   */
  private static final int USUAL_HEADER_BYTES = 66;

  /** A full frame with two VLAN tags. */
  private static final int LONGEST_ORDINARY_BYTES = Tree.USUAL_FRAME_BYTES + 8;

  private static final int MAX_FRAMES = 10_000_000;

  private final Origin origin;
  private final Outline outline;
  private final Direction direction;
  private final Direction opposite;
  private final Classifier classifier;
  private final Senders senders;
  private final Map<Integer, HostTable> hostTables = new HashMap<>();
  private final Frame frame = new Frame();
  private final Headers headers = new Headers();
  private final List<Arrival> arrivals = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private long oppositeFrames;
  private long unshapedFrames;

  private CaptureReader(Origin origin, Outline outline, Direction direction) {
    this.origin = origin;
    this.outline = outline;
    this.direction = direction;
    opposite = direction == Direction.DOWN ? Direction.UP : Direction.DOWN;
    classifier = new Classifier(outline);
    senders = new Senders(outline);
    for (Outline.HostPlaces places : outline.hostPlaces()) {
      hostTables.put(places.sessionNode(), new HostTable(places, direction, 0, 0));
    }
  }

  public static Workload read(Path file, Outline outline, Direction direction) {
    var origin = new Origin(file.toString(), 0);
    var reader = new CaptureReader(origin, outline, direction);
    try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
      if (Files.size(file) > Limits.MAX_FILE_BYTES) {
        throw CaptureFile.tooLarge(origin);
      }
      new CaptureFile(in, origin, reader::add).read();
    } catch (IOException e) {
      throw TextFile.unreadable(origin, e);
    }
    return reader.workload();
  }

  /** A host keeps its place to the end, so that it is one row of the report. */
  @Override
  public boolean hasFramesQueued(int node) {
    return true;
  }

  @Override
  public void onNewHost(int node) {}

  private void add(CaptureFile.Captured captured) {
    headers.parse(frame.wrap(captured.start(), 0, captured.start().limit(), Offload.NONE));
    int session = classifier.session(headers, direction);
    if (classifier.isExempt(headers, direction) || ControlTraffic.includes(headers)) {
      unshapedFrames++;
    } else if (session == outline.defaultNode()
        && classifier.session(headers, opposite) != session) {
      oppositeFrames++;
    } else {
      int trafficClass = Math.max(0, headers.dscp()) << 2;
      int flow = headers.flowHash(0);
      arrivals.add(
          new Arrival(
              captured.nanos(), sender(session), captured.lengthBytes(), flow, trafficClass));
    }
  }

  private int sender(int session) {
    String name = outline.name(session);
    HostTable hosts = hostTables.get(session);
    if (hosts == null) {
      return senders.index(session, () -> name);
    }
    int node = hosts.node(headers, this, 0);
    return senders.index(
        node, () -> name + "/" + Objects.toString(hosts.host(node, 0), "overflow"));
  }

  private Workload workload() {
    note(oppositeFrames, "Left out %s going " + opposite.key() + ".");
    note(unshapedFrames, "Left out %s of exempt or control traffic.");
    if (arrivals.isEmpty()) {
      String advice = oppositeFrames > 0 ? "; try --direction " + opposite.key() : "";
      throw new BadInputException(origin, "no frame to shape goes " + direction.key() + advice);
    }
    arrivals.sort(Comparator.comparingLong(Arrival::nanos));
    long firstNanos = arrivals.get(0).nanos();
    Duration span = Duration.ofNanos(arrivals.get(arrivals.size() - 1).nanos() - firstNanos);
    if (span.compareTo(Workload.LONGEST) >= 0) {
      throw new BadInputException(
          origin, "its times span more than the limit of " + DurationText.format(Workload.LONGEST));
    }
    Duration duration = Duration.ofSeconds(span.toSeconds() + 1);
    return new Workload(duration, senders.list(), List.of(), onTheWire(firstNanos), notes);
  }

  /** A frame that no wire could carry shows that the capture was taken with offloads on. */
  private List<Arrival> onTheWire(long firstNanos) {
    boolean hasOffloads =
        arrivals.stream().anyMatch(whole -> whole.lengthBytes() > Workload.JUMBO_FRAME_BYTES);
    note(
        arrivals.stream().filter(whole -> whole.lengthBytes() > LONGEST_ORDINARY_BYTES).count(),
        hasOffloads ? "Cut %s made by offloads into full frames." : "Took %s for jumbo frames.");
    List<Arrival> frames = new ArrayList<>(arrivals.size());
    for (Arrival whole : arrivals) {
      long nanos = whole.nanos() - firstNanos;
      int leftBytes = whole.lengthBytes();
      boolean isCut = hasOffloads && leftBytes > LONGEST_ORDINARY_BYTES;
      while (isCut && leftBytes > Tree.USUAL_FRAME_BYTES) {
        frames.add(piece(whole, nanos, Tree.USUAL_FRAME_BYTES));
        leftBytes -= Tree.USUAL_FRAME_BYTES - USUAL_HEADER_BYTES;
      }
      frames.add(piece(whole, nanos, Math.max(leftBytes, Workload.SHORTEST_FRAME_BYTES)));
      if (frames.size() > MAX_FRAMES) {
        throw new BadInputException(
            origin, "more than the limit of " + Wording.count(MAX_FRAMES, "frame"));
      }
    }
    return frames;
  }

  private static Arrival piece(Arrival whole, long nanos, int lengthBytes) {
    return new Arrival(nanos, whole.sender(), lengthBytes, whole.flow(), whole.trafficClass());
  }

  private void note(long frames, String sentence) {
    if (frames > 0) {
      notes.add(sentence.formatted(Wording.count(frames, "frame")));
    }
  }
}
