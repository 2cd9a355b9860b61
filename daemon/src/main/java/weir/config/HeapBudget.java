package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apiguardian.api.API;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Session;
import weir.policy.Wording;

/**
 * Refuses a policy that the Java heap cannot hold, before any of it is built. A heap that is nearly
 * full does not fail: it collects without end, and the traffic waits.
 *
 * <p>The figures are the most that a daemon needs while it loads, with room for the collector.
 */
@API(status = INTERNAL)
public final class HeapBudget {
  /** An address that is lent, with its lease. */
  public static final long BINDING_BYTES = 600;

  /** A window opens for all its sessions at once, and the shapers are then built a second time. */
  private static final long SCHEDULE_BYTES = 1_250;

  private static final long QUOTA_BYTES = 600;
  private static final long BASE_BYTES = 32L << 20;
  private static final long MEMBER_BYTES = 650;
  private static final long HOST_PLACE_BYTES = 450;
  private static final long ADDRESS_BYTES = 250;

  /** What reading and checking a member holds for a while. */
  private static final long LOADING_BYTES = 250;

  /**
   * Queues and scheduler nodes are made ahead for this many, to be lent to those with a backlog.
   */
  private static final long STOCKED_SESSIONS = 1 << 17;

  private static final long STOCK_BYTES = 750;

  /** A table is held as bytes and as text at once. */
  private static final long TEXT_COPIES = 2;

  private static final long ADVICE_STEP_MB = 64;

  /** The heap is the process's, so what its running policy holds is known in one place. */
  private static volatile long runningBytes;

  private long rows;
  private long earlierRows;
  private long textBytes;

  /** What a session will need beyond the usual, once its schedule or its quota sets its rates. */
  public static long extraBytes(Session session) {
    if (!session.terms().schedule().isEmpty()) {
      return SCHEDULE_BYTES;
    }
    return session.terms().quotas().isEmpty() ? 0 : QUOTA_BYTES;
  }

  /** From now on, a policy that is read must fit beside one of this size. */
  public static void setRunning(long members, long hostPlaces, long extraBytes) {
    runningBytes = extraBytes + bytes(members, hostPlaces) - members * LOADING_BYTES;
  }

  /**
   * Counts a table's rows without keeping them, and refuses it unless they fit with the earlier.
   */
  public void admitTable(Path file) {
    var origin = new Origin(file.toString(), 0);
    earlierRows = rows;
    try (InputStream in = ConfigFiles.open(file)) {
      if (ConfigFiles.copy(file) == null && Files.size(file) > Limits.MAX_FILE_BYTES) {
        return; // No heap would help, and reading it says so.
      }
      count(in);
    } catch (IOException e) {
      throw TextFile.unreadable(origin, e);
    }
    // Rows past the limit are further devices of the same customers, or are refused.
    long members = Math.min(rows, Limits.MAX_SESSIONS);
    require(
        origin,
        Wording.count(Math.max(0, rows - 1), "row"),
        bytes(members, 0) + TEXT_COPIES * textBytes,
        runningBytes);
  }

  /** About how many customers the table that was admitted last can have. */
  public int lastTableRows() {
    return (int) Math.min(rows - earlierRows, Limits.MAX_SESSIONS);
  }

  /** For rows with many addresses or ranges, which show only as they are read. Takes the total. */
  public void admitAddresses(Origin origin, long addresses) {
    ReloadPacing.checkpoint();
    long members = Math.min(rows, Limits.MAX_SESSIONS);
    if (addresses > members) {
      require(
          origin,
          "the " + Wording.number(addresses) + " addresses up to here",
          bytes(members, 0) + (addresses - members) * ADDRESS_BYTES + TEXT_COPIES * textBytes,
          runningBytes);
    }
  }

  /** For a policy that is about to be compiled, beside any that runs. */
  public static void admitPolicy(Origin origin, long members, long hostPlaces, long extraBytes) {
    require(
        origin,
        describe(members, hostPlaces),
        bytes(members, hostPlaces) + extraBytes,
        runningBytes);
  }

  /** For the running policy, once it has grown to this size. */
  public static void admitGrowth(Origin origin, long members, long hostPlaces, long extraBytes) {
    long bytes = bytes(members, hostPlaces) + extraBytes;
    if (BASE_BYTES + bytes > Runtime.getRuntime().maxMemory()) { // Worded only then.
      require(origin, describe(members, hostPlaces), bytes, 0);
    }
  }

  private static void require(Origin origin, String what, long bytes, long besideBytes) {
    long heapBytes = Runtime.getRuntime().maxMemory();
    long neededBytes = BASE_BYTES + bytes + besideBytes;
    if (neededBytes > heapBytes) {
      // A reload holds two policies, and some collectors report a little less than -Xmx.
      long reloadMb = ((BASE_BYTES + bytes + Math.max(bytes, besideBytes)) >> 20) * 17 / 16;
      throw new BadInputException(
          origin,
          "%s need a heap of %s MB%s, and Java has %s MB. To have room for a reload too, start Weir with WEIR_JAVA_OPTS=-Xmx%dm"
              .formatted(
                  what,
                  Wording.number((neededBytes >> 20) + 1),
                  besideBytes > 0 ? " beside the running policy" : "",
                  Wording.number(heapBytes >> 20),
                  (reloadMb / ADVICE_STEP_MB + 1) * ADVICE_STEP_MB));
    }
  }

  private static long bytes(long members, long hostPlaces) {
    return members * (MEMBER_BYTES + LOADING_BYTES)
        + hostPlaces * HOST_PLACE_BYTES
        + Math.min(members + hostPlaces, STOCKED_SESSIONS) * STOCK_BYTES;
  }

  private static String describe(long members, long hostPlaces) {
    return Wording.number(members)
        + " sessions and groups"
        + (hostPlaces == 0 ? "" : " with " + Wording.count(hostPlaces, "place") + " for hosts");
  }

  /** A row is a line with a digit or letter: spreadsheets end a table with lines of commas. */
  private void count(InputStream in) throws IOException {
    byte[] buffer = new byte[1 << 16];
    boolean isInRow = false;
    for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
      textBytes += length;
      for (int i = 0; i < length; i++) {
        byte b = buffer[i];
        if (b == '\n' || b == '\r') {
          isInRow = false;
        } else if (!isInRow && b >= '0' && b != ';' && b != '|') {
          isInRow = true;
          rows++;
        }
      }
    }
  }
}
