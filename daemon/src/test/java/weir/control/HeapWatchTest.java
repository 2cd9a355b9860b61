package weir.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HeapWatchTest {
  private double usedPart = 0.94;

  @Test
  void aHeapThatACollectionCannotRelieveIsExhausted() {
    assertThat(looks(new HeapWatch(() -> usedPart, () -> usedPart = 0.93)))
        .startsWith(false)
        .endsWith(true);
  }

  @Test
  void aHeapFullOfGarbageIsNot() {
    assertThat(looks(new HeapWatch(() -> usedPart, () -> usedPart = 0.5))).containsOnly(false);
  }

  private static Stream<Boolean> looks(HeapWatch watch) {
    return Stream.generate(watch::isExhausted).limit(HeapWatch.LOOKS_UNTIL_EXHAUSTED);
  }
}
