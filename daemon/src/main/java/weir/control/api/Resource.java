package weir.control.api;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The paths under {@code /api/v1/} that are answered here, and the methods that each takes. */
enum Resource {
  SESSION("sessions/", "GET", "PUT", "DELETE"),
  ADDRESS("addresses/", "GET", "PUT", "DELETE"),
  OVERRIDE("overrides/", "PUT", "DELETE"),
  BATCH("batch", "POST"),
  PROVISIONED("provisioned", "GET"),
  USAGE("usage", "GET"),
  OPENAPI("openapi.json", "GET");

  static final String ROOT = "/api/v1/";

  private static final String UNRESERVED = "-._~:@";

  private final String path;
  private final String methods;

  Resource(String path, String... methods) {
    this.path = path;
    this.methods = String.join(", ", methods);
  }

  /** The path is given without the root. */
  static @Nullable Resource at(String rawPath) {
    for (Resource resource : values()) {
      if (resource.isNamed() ? rawPath.startsWith(resource.path) : rawPath.equals(resource.path)) {
        return resource;
      }
    }
    return null;
  }

  /** Whether a name follows in the path. */
  boolean isNamed() {
    return path.endsWith("/");
  }

  /** The status page reads usage, as it reads every other report. */
  boolean needsToken() {
    return this != USAGE && this != OPENAPI;
  }

  List<String> methods() {
    return List.of(methods.split(", "));
  }

  String path() {
    return path;
  }

  String pathOf(String name) {
    var encoded = new StringBuilder(path);
    for (byte b : name.getBytes(UTF_8)) {
      boolean isPlain = b > 0 && (Character.isLetterOrDigit(b) || UNRESERVED.indexOf(b) >= 0);
      encoded.append(
          isPlain ? Character.toString(b) : "%" + HexFormat.of().withUpperCase().toHexDigits(b));
    }
    return encoded.toString();
  }

  /** The name in a path whose characters are bytes. A plus sign is itself, and so is a slash. */
  String name(String rawPath) {
    byte[] raw = rawPath.substring(path.length()).getBytes(ISO_8859_1);
    var bytes = new ByteArrayOutputStream();
    try {
      int next = 0;
      while (next < raw.length) {
        boolean isEscape = raw[next] == '%';
        bytes.write(
            isEscape
                ? HexFormat.fromHexDigits(new String(raw, next + 1, 2, ISO_8859_1))
                : raw[next]);
        next += isEscape ? 3 : 1;
      }
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes.toByteArray())).toString();
    } catch (CharacterCodingException | IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new ApiException(BAD_REQUEST, "the name in the path is not percent-encoded UTF-8");
    }
  }
}
