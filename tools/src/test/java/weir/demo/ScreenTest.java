package weir.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.demo.SceneReport.SessionRate;

class ScreenTest {
  private static final long LINK_BPS = 36_000_000;
  private static final String CURSOR_UP = "\033[A";
  private static final SceneReport SCENE =
      new SceneReport("Alone", List.of(new SessionRate("backup", "tcp", 12_000_000, 9_000_000)));

  private final StringWriter text = new StringWriter();

  @Test
  void aBarShowsTheMeasuredRateAndAMarkThePromisedOne() {
    new Screen(new PrintWriter(text), false).show(SCENE, LINK_BPS);
    assertThat(text.toString()).containsPattern("backup TCP #{9} {3}\\| +9.00 +12.00 +-25.0 %");
  }

  @Test
  void aTerminalRedrawsASceneUntilItIsKept() {
    Screen screen = new Screen(new PrintWriter(text), true);
    screen.show(SCENE, LINK_BPS);
    long lines = text.toString().chars().filter(c -> c == '\n').count();
    screen.show(SCENE, LINK_BPS);
    assertThat(text.toString()).containsOnlyOnce(CURSOR_UP.repeat((int) lines));

    text.getBuffer().setLength(0);
    screen.keep();
    screen.show(SCENE, LINK_BPS);
    assertThat(text.toString()).doesNotContain(CURSOR_UP);
  }
}
