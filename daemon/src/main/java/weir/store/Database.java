package weir.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteOpenMode;

/**
 * One SQLite file in WAL mode, whose commits are on disk when they return.
 *
 * <p>A file is made only where there is none, and whole, by a rename. So one that is empty, foreign
 * or of a later schema is never taken for new: it is refused and left as it is.
 */
final class Database {
  private static final int APPLICATION_ID = 0x57656972; // "Weir"
  private static final byte[] MAGIC = "SQLite format 3\0".getBytes(US_ASCII);
  private static final int BUSY_TIMEOUT_MILLIS = 1_000;
  private static final int PAGE_BYTES = 4_096;

  /** Longer than SQLite's own choice, which would copy a busy day's pages after every save. */
  private static final int WAL_BYTES = 16 << 20;

  /** Checking reads every page. In a larger file, damage shows when its page is first used. */
  private static final long MOST_BYTES_CHECKED = 64 << 20;

  private final Path file;
  private final boolean isHeld;
  private final List<String> migrations;

  /** The inode that was checked, once one has been. */
  private @Nullable Object fileKey;

  private @Nullable StoreException damage;
  private String uriParameters = "";

  /** Step n of the migrations leads from schema version n to n + 1. */
  Database(StateDir folder, String name, List<String> migrations) {
    file = folder.path().resolve(name);
    isHeld = folder.isHeld();
    this.migrations = migrations;
  }

  interface Work<T> {
    T run(Connection connection) throws SQLException;
  }

  boolean exists() {
    return isHeld && !Files.notExists(file);
  }

  /** Makes the file if there is none. */
  synchronized Connection connect() {
    if (!isHeld) {
      throw new StoreException(
          file.getParent() + " cannot be written, or is another daemon's; set state-dir", null);
    }
    try {
      if (fileKey == null) {
        if (!exists()) {
          create();
        }
        checkAndMigrateOnAnyDisk();
        fileKey = inode();
      }
      requireSound();
      Connection connection = open(file);
      var unused = pragma(connection, "wal_autocheckpoint = " + WAL_BYTES / PAGE_BYTES);
      return connection;
    } catch (IOException e) {
      throw new StoreException("cannot open " + file + " (" + cause(e) + ")", e);
    } catch (SQLException e) {
      throw failure("open", e);
    }
  }

  <T> T write(Connection connection, Work<T> work) {
    return transaction(connection, "BEGIN IMMEDIATE", "write", work);
  }

  /** The work sees one state of the file, whatever is written meanwhile. */
  <T> T read(Connection connection, Work<T> work) {
    return transaction(connection, "BEGIN", "read", work);
  }

  static void close(@Nullable Connection connection) {
    try {
      if (connection != null) {
        connection.close();
      }
    } catch (SQLException ignored) {
      // Whatever was committed is in the log, where the next start finds it.
    }
  }

  static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.executeUpdate(sql);
    }
  }

  private <T> T transaction(Connection connection, String begin, String verb, Work<T> work) {
    requireSound();
    boolean isCommitted = false;
    try {
      execute(connection, begin);
      T result = work.run(connection);
      execute(connection, "COMMIT");
      isCommitted = true;
      return result;
    } catch (SQLException e) {
      throw failure(verb, e);
    } finally {
      if (!isCommitted) {
        rollBack(connection);
      }
    }
  }

  private static void rollBack(Connection connection) {
    try {
      execute(connection, "ROLLBACK");
    } catch (SQLException ignored) {
      // On a full disk or an I/O error, SQLite has rolled back by itself.
    }
  }

  /** SQLite would go on writing to a file that has no name any more. */
  private synchronized void requireSound() {
    if (damage != null) {
      throw damage;
    }
    try {
      if (Objects.equals(fileKey, inode())) {
        return;
      }
    } catch (NoSuchFileException ignored) {
      // The same advice holds.
    } catch (IOException e) {
      throw new StoreException("cannot reach " + file + " (" + cause(e) + ")", e);
    }
    throw new StoreException(file + " was removed or replaced while in use; restart Weir", null);
  }

  private @Nullable Object inode() throws IOException {
    return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
  }

  private void create() throws IOException, SQLException {
    Path folder = Objects.requireNonNull(file.toAbsolutePath().getParent());
    Files.createDirectories(folder);
    // The log of a file that was moved away must not be played into the new one.
    if (Files.exists(sibling("-wal"))) {
      Files.move(
          sibling("-wal"),
          Files.createTempFile(folder, file.getFileName() + "-wal.", ".old"),
          StandardCopyOption.REPLACE_EXISTING);
    }
    for (String leftOver : List.of("-shm", ".new", ".new-journal")) {
      Files.deleteIfExists(sibling(leftOver));
    }
    Path draft =
        Files.createFile(
            sibling(".new"),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-r-----")));
    try (Connection connection = open(draft)) {
      execute(connection, "PRAGMA application_id = " + APPLICATION_ID);
      migrate(connection, 0);
    }
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    try (FileChannel entries = FileChannel.open(folder)) {
      entries.force(true);
    }
  }

  /**
   * Even to be read, a file in WAL mode needs an index beside it. On a full disk that is kept in
   * memory instead, at the price that no other program can open the file until Weir stops.
   */
  private void checkAndMigrateOnAnyDisk() throws IOException, SQLException {
    try {
      checkAndMigrate();
    } catch (SQLException e) {
      if (code(e) != SQLiteErrorCode.SQLITE_IOERR && code(e) != SQLiteErrorCode.SQLITE_FULL) {
        throw e;
      }
      uriParameters = "?vfs=unix-excl";
      checkAndMigrate();
    }
  }

  /** No connection is open yet, which matters: closing the file drops the process's locks on it. */
  private void checkAndMigrate() throws IOException, SQLException {
    try (InputStream in = Files.newInputStream(file)) {
      if (!Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) {
        throw damaged("it is no SQLite file", null);
      }
    }
    try (Connection connection = open(file)) {
      if (Integer.parseInt(pragma(connection, "application_id")) != APPLICATION_ID) {
        throw damaged("it is not Weir's", null);
      }
      int version = Integer.parseInt(pragma(connection, "user_version"));
      if (version > migrations.size()) {
        throw new StoreException(
            "%s has schema %d, from a later Weir, and this one knows %d; it is left as it is"
                .formatted(file, version, migrations.size()),
            null);
      }
      if (Files.size(file) <= MOST_BYTES_CHECKED
          && !pragma(connection, "quick_check(1)").equals("ok")) {
        throw damaged("it fails SQLite's check", null);
      }
      var unused = pragma(connection, "journal_mode = WAL");
      migrate(connection, version);
    }
  }

  private void migrate(Connection connection, int fromVersion) throws SQLException {
    for (int version = fromVersion; version < migrations.size(); version++) {
      execute(
          connection,
          "BEGIN; %s PRAGMA user_version = %d; COMMIT"
              .formatted(migrations.get(version), version + 1));
    }
  }

  private static String pragma(Connection connection, String pragma) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("PRAGMA " + pragma)) {
      return row.next() ? row.getString(1) : "";
    }
  }

  private Connection open(Path path) throws SQLException {
    var config = new SQLiteConfig();
    config.resetOpenMode(SQLiteOpenMode.CREATE);
    config.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.setJournalSizeLimit(WAL_BYTES);
    config.setTempStore(SQLiteConfig.TempStore.MEMORY);
    // The driver would otherwise run a query of its own after every insert.
    config.setGetGeneratedKeys(false);
    SqliteLibrary.load();
    return config.createConnection("jdbc:sqlite:" + path.toUri().toASCIIString() + uriParameters);
  }

  private synchronized StoreException failure(String verb, SQLException e) {
    SQLiteErrorCode code = code(e);
    if (code == SQLiteErrorCode.SQLITE_CORRUPT || code == SQLiteErrorCode.SQLITE_NOTADB) {
      StoreException found = damaged("SQLite cannot read it", e);
      // Before it is in use, a file is checked at each try, and so may be put right meanwhile.
      damage = fileKey == null ? null : found;
      return found;
    }
    String cause =
        switch (code) {
          case SQLITE_FULL -> "the disk is full";
          case SQLITE_BUSY -> "another program holds its lock";
          case SQLITE_READONLY, SQLITE_CANTOPEN -> "it or its folder cannot be written";
          case SQLITE_IOERR -> "the disk is full, or failing";
          default -> e.getCause() == null ? e.getMessage() : e.getCause().toString();
        };
    return new StoreException("cannot %s %s (%s)".formatted(verb, file, cause), e);
  }

  private static SQLiteErrorCode code(SQLException e) {
    return SQLiteErrorCode.getErrorCode(e.getErrorCode() & 0xff);
  }

  private StoreException damaged(String how, @Nullable Throwable cause) {
    return new StoreException(
        "%s is damaged (%s) and is left as it is; stop Weir, and restore a backup or move it away"
            .formatted(file, how),
        cause);
  }

  private Path sibling(String suffix) {
    return file.resolveSibling(file.getFileName() + suffix);
  }

  private static String cause(IOException e) {
    if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    return e instanceof FileSystemException named && named.getReason() != null
        ? named.getReason()
        : e.toString();
  }
}
