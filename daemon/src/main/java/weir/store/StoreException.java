package weir.store;

import org.jspecify.annotations.Nullable;

/** A file could not be read or written. The message names it, the cause and what to do. */
public final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String description;

  StoreException(String description, @Nullable Throwable cause) {
    super(description, cause, false, false);
    this.description = description;
  }

  @Override
  public String getMessage() {
    return description;
  }
}
