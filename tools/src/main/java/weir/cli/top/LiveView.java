package weir.cli.top;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jline.nativ.CLibrary;
import org.jline.utils.AttributedString;
import org.jspecify.annotations.Nullable;
import weir.control.ControlClient;
import weir.control.Request;
import weir.control.Request.Activity;
import weir.observe.Query;
import weir.policy.BadInputException;

/** Redraws until told to quit. It asks on another thread, so keys work while the daemon is away. */
public final class LiveView {
  private static final Duration REFRESH = Duration.ofSeconds(1);
  private static final long KEY_WAIT_MILLIS = 100;

  private final ControlClient client;
  private final Controls controls;
  private volatile Activity activity;
  private volatile @Nullable String trouble;
  private CompletableFuture<Void> asking = CompletableFuture.completedFuture(null);
  private Query asked;
  private long askedNanos = System.nanoTime();

  private LiveView(ControlClient client, Query query, Activity first) {
    this.client = client;
    controls = new Controls(query);
    asked = query;
    activity = first;
  }

  /** Whether both the keys and the output are a terminal's, and one that can move its cursor. */
  public static boolean isPossible() {
    return !System.getenv().getOrDefault("TERM", "dumb").equals("dumb")
        && CLibrary.isatty(0) == 1
        && CLibrary.isatty(1) == 1;
  }

  public static void run(ControlClient client, Query query, Activity first) throws IOException {
    try (var screen = new TerminalScreen()) {
      new LiveView(client, query, first).showOn(screen);
    }
  }

  private void showOn(TerminalScreen screen) throws IOException {
    List<AttributedString> shown = List.of();
    int shownWidth = 0;
    while (!controls.isDone()) {
      askIfDue();
      int width = screen.width();
      List<AttributedString> lines = lines(width, screen.height());
      if (width != shownWidth || !lines.equals(shown)) {
        screen.draw(lines);
        shown = lines;
        shownWidth = width;
      }
      int key = screen.key(KEY_WAIT_MILLIS);
      if (key != TerminalScreen.NO_KEY) {
        controls.press(key);
      }
    }
  }

  private List<AttributedString> lines(int width, int height) {
    List<AttributedString> lines =
        new ArrayList<>(Sheet.fitted(activity, controls.query(), width, height - 1));
    lines.add(Cells.cut(controls.hints(), width));
    String cause = trouble;
    if (cause != null) {
      lines.set(0, Cells.cut(Cells.text("STALE: " + cause, Cells.ALARM), width));
    }
    return lines;
  }

  private void askIfDue() {
    Query query = controls.query();
    boolean isDue = !query.equals(asked) || System.nanoTime() - askedNanos >= REFRESH.toNanos();
    if (isDue && asking.isDone()) {
      asked = query;
      askedNanos = System.nanoTime();
      asking = CompletableFuture.runAsync(() -> ask(query));
    }
  }

  private void ask(Query query) {
    try {
      activity = client.ask(new Request.Top(query));
      trouble = null;
    } catch (IOException | BadInputException e) {
      trouble = e.getMessage();
    }
  }
}
