package weir.fleet.etcd;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * A record as a fleet stores it: {@code {"format": 1, "value": ...}}. Unknown fields are passed
 * over, and an unknown format is refused.
 */
public final class StoredJson {
  private static final int FORMAT = 1;
  private static final ObjectMapper MAPPER =
      JsonMapper.builder()
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .build();

  private StoredJson() {}

  public static byte[] write(Record value) {
    return write(value, false);
  }

  public static byte[] writeCompressed(Record value) {
    return write(value, true);
  }

  /** Reads either form. {@code what} names the value in the {@link EtcdException}. */
  public static <T extends Record> T read(byte[] bytes, Class<T> type, String what) {
    try (JsonParser json = MAPPER.createParser(open(bytes))) {
      if (json.nextToken() != JsonToken.START_OBJECT || !"format".equals(json.nextFieldName())) {
        throw new IOException("it has no format");
      }
      if (json.nextIntValue(0) != FORMAT) {
        throw new IOException("its format, " + json.getText() + ", is a later release's");
      }
      if (!"value".equals(json.nextFieldName()) || json.nextToken() != JsonToken.START_OBJECT) {
        throw new IOException("it has no value");
      }
      return json.readValueAs(type);
    } catch (IOException e) {
      String cause = e instanceof JsonProcessingException ? "it is damaged" : e.getMessage();
      throw new EtcdException("cannot read %s: %s".formatted(what, cause));
    }
  }

  private static InputStream open(byte[] bytes) throws IOException {
    var in = new ByteArrayInputStream(bytes);
    return bytes.length > 0 && bytes[0] == (byte) GZIPInputStream.GZIP_MAGIC
        ? new GZIPInputStream(in)
        : in;
  }

  private static byte[] write(Record value, boolean compresses) {
    var bytes = new ByteArrayOutputStream();
    try (OutputStream out = compresses ? new GZIPOutputStream(bytes) : bytes;
        JsonGenerator json = MAPPER.createGenerator(out)) {
      json.writeStartObject();
      json.writeNumberField("format", FORMAT);
      json.writeObjectField("value", value);
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
