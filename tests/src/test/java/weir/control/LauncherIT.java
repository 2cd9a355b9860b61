package weir.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.lab.Daemon;

/** The flags that the launcher picks, on stand-ins for the JVMs that users have. */
class LauncherIT {
  private static final String SHENANDOAH = "-XX:+UseShenandoahGC";
  private static final String NO_PACING = "-XX:-ShenandoahPacing";

  @TempDir Path javaHome;

  @Test
  void aJvmThatTakesEveryFlagGetsThemAll() throws IOException {
    assertThat(flagsWhen(NO_PACING, "true")).contains(SHENANDOAH, NO_PACING);
  }

  @Test
  void aDeprecatedFlagIsLeftOut() throws IOException {
    assertThat(flagsWhen(NO_PACING, "echo VM warning: deprecated >&2"))
        .contains(SHENANDOAH)
        .doesNotContain(NO_PACING);
  }

  @Test
  void aRemovedFlagDoesNotCostTheCollector() throws IOException {
    assertThat(flagsWhen(NO_PACING, "exit 1")).contains(SHENANDOAH).doesNotContain(NO_PACING);
  }

  @Test
  void withoutShenandoahItIsG1() throws IOException {
    assertThat(flagsWhen(SHENANDOAH, "exit 1")).contains("-XX:+UseG1GC").doesNotContain(SHENANDOAH);
  }

  /** Java takes a pattern that fits nothing without a word, so a rename would undo it unseen. */
  @Test
  void everyCompilerCommandNamesCodeThatExists() throws Exception {
    List<String> patterns =
        flagsWhen(NO_PACING, "true").stream()
            .filter(flag -> flag.startsWith("-XX:CompileCommand=") && flag.contains(","))
            .map(flag -> flag.split(",", -1)[1])
            .toList();
    List<String> classes = classNames();

    assertThat(patterns).isNotEmpty().allMatch(pattern -> fitsAMethod(pattern, classes));
  }

  /** A pattern is "package/Class.method", and a star may end either part. */
  private static boolean fitsAMethod(String pattern, List<String> classes) {
    String type = pattern.substring(0, pattern.lastIndexOf('.'));
    String method = pattern.substring(type.length() + 1);
    return classes.stream()
        .filter(name -> fits(type, name))
        .anyMatch(name -> method.equals("*") || hasMethod(name, method));
  }

  private static boolean hasMethod(String className, String pattern) {
    try {
      Class<?> type =
          Class.forName(className.replace('/', '.'), false, LauncherIT.class.getClassLoader());
      return Stream.of(type.getDeclaredMethods())
          .anyMatch(m -> !Modifier.isAbstract(m.getModifiers()) && fits(pattern, m.getName()));
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }

  private static boolean fits(String pattern, String name) {
    return pattern.endsWith("*")
        ? name.startsWith(pattern.substring(0, pattern.length() - 1))
        : name.equals(pattern);
  }

  /** Those of the JDK's base, and of the jars that the launcher's own jar brings. */
  private static List<String> classNames() throws IOException {
    List<String> files = new ArrayList<>();
    try (ModuleReader base = ModuleFinder.ofSystem().find("java.base").orElseThrow().open()) {
      base.list().forEach(files::add);
    }
    Path jar = Path.of(Daemon.launcher()).resolveSibling("../share/weir/weir.jar").normalize();
    List<Path> path = new ArrayList<>(List.of(jar));
    try (var main = new JarFile(jar.toFile())) {
      for (String entry :
          main.getManifest().getMainAttributes().getValue("Class-Path").split(" ", -1)) {
        path.add(Path.of(jar.toUri().resolve(entry)));
      }
    }
    for (Path each : path) {
      if (Files.isDirectory(each)) {
        try (Stream<Path> all = Files.walk(each)) {
          all.forEach(file -> files.add(each.relativize(file).toString()));
        }
      } else {
        try (var library = new JarFile(each.toFile())) {
          library.stream().forEach(entry -> files.add(entry.getName()));
        }
      }
    }
    return files.stream()
        .filter(name -> name.endsWith(".class"))
        .map(name -> name.substring(0, name.length() - ".class".length()))
        .toList();
  }

  /** Starts the daemon on a "JVM" that answers one flag in this way and prints its arguments. */
  private List<String> flagsWhen(String flag, String answer) throws IOException {
    Path java = Files.createDirectory(javaHome.resolve("bin")).resolve("java");
    Files.writeString(
        java,
        """
        #!/bin/sh
        case "$*" in *%s*) %s ;; esac
        printf '%%s\\n' "$@"
        """
            .formatted(flag, answer));
    assertThat(java.toFile().setExecutable(true)).isTrue();
    var launcher = new ProcessBuilder(Daemon.launcher(), "run");
    launcher.environment().put("JAVA_HOME", javaHome.toString());
    launcher.environment().remove("WEIR_JAVA_OPTS");
    try (var output = launcher.start().inputReader()) {
      return output.lines().toList();
    }
  }
}
