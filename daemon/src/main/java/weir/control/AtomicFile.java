package weir.control;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.READ;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apiguardian.api.API;

/** Replaces a file so that, after any crash, it holds the old content or the new, whole. */
@API(status = INTERNAL)
public final class AtomicFile {
  private static final int BUFFER_BYTES = 1 << 16;

  /** Writes the new content. It may close the stream. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private AtomicFile() {}

  public static void replace(Path file, Content content) throws IOException {
    Path next = file.resolveSibling(file.getFileName() + ".next");
    try {
      try (var out =
          new BufferedOutputStream(Files.newOutputStream(next), BUFFER_BYTES) {
            /** In pieces, since the JDK would keep a native buffer as large as the whole. */
            @Override
            public synchronized void write(byte[] bytes, int offset, int length)
                throws IOException {
              for (int done = 0; done < length; done += BUFFER_BYTES) {
                super.write(bytes, offset + done, Math.min(BUFFER_BYTES, length - done));
              }
            }
          }) {
        content.writeTo(out);
      }
      sync(next);
      Files.move(next, file, ATOMIC_MOVE);
    } catch (IOException e) {
      next.toFile().delete(); // It may be what fills the disk.
      throw e;
    }
    sync(file.toAbsolutePath().resolveSibling(""));
  }

  private static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path, READ)) {
      channel.force(true);
    }
  }
}
