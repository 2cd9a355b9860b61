package weir.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A program written against a release keeps working, and what a release stored still opens. */
class ReleasesIT {
  private final Installation today = Installation.current();

  @ParameterizedTest
  @MethodSource("weir.release.Release#all")
  void noClassOrMemberIsGoneOrChanged(Release release, @TempDir Path scratch) throws IOException {
    Path signatures = new OfferedClasses(today.jars()).writeSignatures(scratch.resolve("now.jar"));

    assertThat(OfferedClasses.breaks(release.signatures(), signatures)).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("weir.release.Release#all")
  void noCommandKeyFieldRouteMetricOrStoredValueIsGoneOrChanged(Release release) throws Exception {
    List<String> broken = new ArrayList<>(Files.readAllLines(release.facts()));
    assertThat(broken).isNotEmpty();

    broken.removeAll(release.factsOf(today));

    assertThat(broken).as("what %s offered, and this build does not", release).isEmpty();
  }

  @Test
  void aClassThatBecamePublicSinceIsMarkedAsInternal() throws IOException {
    List<String> added = new ArrayList<>(new OfferedClasses(today.jars()).names());

    added.removeAll(
        new OfferedClasses(Release.all().stream().map(Release::signatures).toList()).names());

    assertThat(added).as("the next release would promise these").isEmpty();
  }
}
