package weir;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final String[] CORE = {
    "weir.policy..",
    "weir.frame..",
    "weir.classify..",
    "weir.queue..",
    "weir.schedule..",
    "weir.shape.."
  };
  private static final JavaClasses WEIR =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(location -> !location.matches(Pattern.compile(".*-tests?[./].*")))
          .importPackages("weir");

  @Test
  void theCoreKnowsNothingOfInputAndOutput() {
    noClasses()
        .that()
        .resideInAnyPackage(CORE)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.netty..", "jnr..", "weir.linux..", "org.slf4j..", "java.nio.file..")
        .check(WEIR);
  }

  @Test
  void theCoreReadsNoClock() {
    noClasses()
        .that()
        .resideInAnyPackage(CORE)
        .should()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Instant.class, "now")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(Clock.class)
        .check(WEIR);
  }

  /** So a daemon on its own loads none of it. */
  @Test
  void onlyEtcdsClientKnowsJetcd() {
    noClasses()
        .that()
        .haveNameNotMatching("weir\\.fleet\\.etcd\\.Etcd(Client|Connection|Failure|Txn).*")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.etcd..", "io.grpc..", "io.vertx..", "com.google.common..")
        .check(WEIR);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("weir.(*)..").should().beFreeOfCycles().check(WEIR);
  }

  @Test
  void aClassNameMeansOneThing() throws IOException {
    Map<Path, List<Path>> filesByName = new HashMap<>();
    for (String module :
        List.of("native", "engine", "daemon", "tools", "tests", "bench", "deploy")) {
      try (Stream<Path> files = Files.walk(Path.of("..", module, "src"))) {
        files
            .filter(file -> file.toString().matches(".*/\\w+\\.java"))
            .forEach(
                file ->
                    filesByName
                        .computeIfAbsent(file.getFileName(), name -> new ArrayList<>())
                        .add(file));
      }
    }

    assertThat(filesByName.values()).isNotEmpty().filteredOn(files -> files.size() > 1).isEmpty();
  }
}
