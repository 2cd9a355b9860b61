package weir.fleet.etcd;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.UUID;

/** Names bytes that may be too many for one of etcd's values. */
public record Blob(String id, int lengthBytes, String sha256) {
  public static Blob of(byte[] bytes) {
    return new Blob(UUID.randomUUID().toString(), bytes.length, digest(bytes));
  }

  public boolean matches(byte[] bytes) {
    return bytes.length == lengthBytes && digest(bytes).equals(sha256);
  }

  private static String digest(byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
