package weir.store;

import java.nio.file.Path;

/**
 * The folder that the files are in.
 *
 * @param isHeld false if it cannot be written, or is another daemon's. Its files are then left
 *     alone
 */
public record StateDir(Path path, boolean isHeld) {}
