package weir.kernels;

import java.nio.file.Path;
import weir.lab.Daemon;
import weir.lab.Network;
import weir.lab.Scratch;

/**
 * What a guest sees of Weir: a copy of the build, and an archive of the classes that it loads.
 *
 * <p>Under emulation, loading and compiling classes is most of a start. The archive is made here,
 * at full speed, and with these flags a start takes a third of the time.
 */
final class GuestImage {
  private static final String JAVA_FLAGS =
      "-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:CompileThresholdScaling=10 -Xmx1g -Xms512m"
          + " -Xmn384m -Xlog:cds=off -Xlog:cds+dynamic=off";

  private static final Scratch FILES = new Scratch();
  private static final Path LAUNCHER = FILES.resolve("weir/bin/weir");
  private static final Path ARCHIVE = FILES.resolve("classes.jsa");

  static {
    try (Network network = Network.bridged()) {
      Path build = Path.of(Daemon.launcher()).toAbsolutePath().getParent().getParent();
      network.middle().run("cp", "-aL", build.toString(), FILES.resolve("weir").toString());
      String link = "link { lan = lan0, wan = wan0, rate = 1gbit }, ";
      Path configuration = FILES.write("weir.conf", link + Daemon.privateFiles(FILES));
      var command = new ProcessBuilder(LAUNCHER.toString(), "run", "-c", configuration.toString());
      command.environment().put("JAVA_HOME", javaHome());
      command
          .environment()
          .put("WEIR_JAVA_OPTS", JAVA_FLAGS + " -XX:ArchiveClassesAtExit=" + ARCHIVE);
      Daemon daemon = new Daemon(network.middle(), command).awaitReady();
      daemon.body("/metrics");
      daemon.body("/api/v1/status");
      daemon.stop();
    }
  }

  private GuestImage() {}

  static Path folder() {
    return ARCHIVE.getParent();
  }

  static String javaHome() {
    return System.getProperty("java.home");
  }

  /** The words that run {@code weir} in a guest's shaper. */
  static String weir() {
    return "nsenter --net=/run/netns/shaper env JAVA_HOME='%s' WEIR_JAVA_OPTS='%s -XX:SharedArchiveFile=%s' '%s'"
        .formatted(javaHome(), JAVA_FLAGS, ARCHIVE, LAUNCHER);
  }
}
