package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;

/** Each {@link TreeProperty} on a few trees, or on as many as {@code -Dweir.trees} asks for. */
class DisciplinePropertiesTest {
  private static final Set<Discipline> FAIR = EnumSet.complementOf(EnumSet.of(Discipline.FIFO));
  private static final int TREES = Integer.getInteger("weir.trees", 18);

  @ParameterizedTest
  @EnumSource
  void holdsOnRandomTrees(TreeProperty property) {
    List<String> failures =
        IntStream.range(0, TREES)
            .parallel()
            .boxed()
            .flatMap(tree -> FAIR.stream().flatMap(each -> failure(property, each, tree)))
            .toList();

    assertThat(failures).isEmpty();
  }

  private static Stream<String> failure(TreeProperty property, Discipline discipline, int tree) {
    try {
      property.check(discipline, tree);
      return Stream.empty();
    } catch (AssertionError e) {
      return Stream.of("%n%s, tree %d: %s".formatted(discipline, tree, e.getMessage()));
    }
  }
}
