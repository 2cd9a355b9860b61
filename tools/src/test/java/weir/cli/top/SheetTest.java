package weir.cli.top;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jline.utils.AttributedString;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.control.Request.Activity;
import weir.observe.Listing;
import weir.observe.Member;
import weir.observe.Query;
import weir.observe.Status;
import weir.observe.Usage;
import weir.observe.Vitals;

class SheetTest {
  private static final Query QUERY = new Query("", null, Query.Sort.RATE, 100);
  private static final String NAME = "東京\u001b[2J\n" + "long ".repeat(20);

  @Test
  void theSheetFitsEveryTerminalAndCarriesNoEscapeCode() {
    for (int width : new int[] {1, 2, 20, 40, 60, 79, 80, 100, 132, 300}) {
      for (int height : new int[] {0, 1, 5, 8, 23, 300}) {
        List<AttributedString> lines = Sheet.fitted(activity(), QUERY, width, height);

        assertThat(lines).hasSize(height).allMatch(line -> line.columnLength() <= width);
        assertThat(lines).allMatch(line -> line.chars().noneMatch(Character::isISOControl));
      }
    }
  }

  @Test
  void eightyColumnsHoldRateCapDelayDropsAndCause() {
    List<AttributedString> lines = Sheet.fitted(activity(), QUERY, 80, 23);

    assertThat(lines.get(22).toString()).matches("東京.*… +19.8M +20M +19.8M +20M +4.2 +24 dorms *");
  }

  @Test
  void aPipeGetsWholeNames() {
    assertThat(Sheet.plain(activity(), QUERY))
        .last()
        .asString()
        .startsWith("東京\\u001b[2J\\n" + "long ".repeat(20));
  }

  @ParameterizedTest
  @CsvSource({
    "0,0",
    "999,999",
    "1000,1k",
    "64000,64k",
    "999600,1M",
    "19840000,19.8M",
    "400000000000,400G"
  })
  void figuresHaveThreeDigits(long value, String text) {
    assertThat(Cells.compact(value)).isEqualTo(text);
  }

  @Test
  void whileAFilterIsTypedKeysAreText() {
    var controls = new Controls(QUERY);
    "/qnx\u007f\rl".chars().forEach(controls::press);

    assertThat(controls.query()).isEqualTo(new Query("qn", null, Query.Sort.DELAY, 100));
    assertThat(controls.isDone()).isFalse();
    controls.press(Controls.ESCAPE);
    assertThat(controls.query().text()).isEmpty();
    controls.press('q');
    assertThat(controls.isDone()).isTrue();
  }

  private static Activity activity() {
    var usage =
        new Usage(
            19_840_000,
            0,
            0,
            20_000_000L,
            1_600,
            12,
            0,
            0.0042,
            0,
            0,
            0,
            Usage.Limit.GROUP,
            "dorms");
    var member =
        new Member(Member.Kind.SESSION, NAME, null, null, "dorms", List.of(), 1, usage, usage);
    var listing = new Listing(500, Collections.nCopies(100, member));
    var link = new Status.Link(50_000_000, 100_000_000, 4_000, 0, 0, 0, 0, Map.of(), 0);
    var reloads = new Vitals.Reloads(0, 0, null);
    var status =
        new Status(
            "1", 0, true, true, "wf2q-m", 500, 500, 0, 0, List.of(), List.of(), reloads, link,
            link);
    return new Activity(status, listing, listing);
  }
}
