package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.Origin;
import weir.policy.Session;

/**
 * Finds the session that a row gave before this reload. A reader keeps that one if the row still
 * says the same, so a large table is not in memory twice.
 */
@API(status = INTERNAL)
public final class EarlierRows {
  private final List<Session> sessions = ConfigFiles.earlierSessions();
  private int next;

  /** For the rows of one table, from the top down. */
  public @Nullable Session at(Origin row) {
    for (; next < sessions.size(); next++) {
      Origin earlier = sessions.get(next).origin();
      if (earlier.line() >= row.line() && earlier.file().equals(row.file())) {
        return earlier.line() == row.line() ? sessions.get(next) : null;
      }
    }
    return null;
  }
}
