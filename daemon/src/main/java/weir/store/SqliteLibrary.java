package weir.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.stream.Stream;
import org.sqlite.SQLiteJDBCLoader;

/**
 * Loads SQLite's native library and removes the unpacked copy at once. The driver would leave that
 * to the JVM's exit, and so leave a megabyte behind whenever the daemon is killed.
 */
final class SqliteLibrary {
  private static boolean isLoaded;

  private SqliteLibrary() {}

  static synchronized void load() throws SQLException {
    if (isLoaded) {
      return;
    }
    try {
      Path folder = Files.createTempDirectory("weir-sqlite");
      try {
        System.setProperty("org.sqlite.tmpdir", folder.toString());
        isLoaded = SQLiteJDBCLoader.initialize();
      } finally {
        remove(folder);
      }
    } catch (Exception | LinkageError e) {
      throw new SQLException("SQLite's library cannot be unpacked into the temporary folder", e);
    }
  }

  private static void remove(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.toList()) {
        Files.delete(file);
      }
    }
    Files.delete(folder);
  }
}
