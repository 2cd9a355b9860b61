package weir.observe;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Objects;

/** The files in the jars that the status page and the simulator's page are made of. */
public final class Assets {
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
  public static final String UPLOT_SCRIPT = UPLOT + "uPlot.iife.min.js";
  public static final String UPLOT_STYLE = UPLOT + "uPlot.min.css";

  private Assets() {}

  /** A relative name starts at the owner's package. */
  public static byte[] read(Class<?> owner, String name) {
    try (InputStream file = owner.getResourceAsStream(name)) {
      return Objects.requireNonNull(file, name).readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
