package weir.fleet.etcd;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Wraps a private key as PKCS#8 (RFC 5208), the only form that the JDK reads. cfssl and kubeadm,
 * which make most of etcd's certificates, write RSA keys as RFC 8017 has them, and EC keys as RFC
 * 5915.
 */
final class PemKey {
  private static final Pattern BARE_KEY =
      Pattern.compile("-----BEGIN (RSA|EC) PRIVATE KEY-----([A-Za-z0-9+/=\\s]+)-----END");
  private static final int OCTET_STRING = 0x04;
  private static final int SEQUENCE = 0x30;
  private static final int CURVE_TAG = 0xa0;
  private static final String VERSION_0 = "020100";
  private static final String RSA_ALGORITHM = "06092a864886f70d0101010500";
  private static final String EC_ALGORITHM = "06072a8648ce3d0201";

  private PemKey() {}

  /** Anything else comes back as it is, for the reader to judge. */
  static byte[] toPkcs8(byte[] pem) {
    Matcher bare = BARE_KEY.matcher(new String(pem, US_ASCII));
    if (!bare.find()) {
      return pem;
    }
    byte[] key = Base64.getMimeDecoder().decode(bare.group(2));
    byte[] algorithm =
        bare.group(1).equals("RSA")
            ? der(SEQUENCE, hex(RSA_ALGORITHM))
            : der(SEQUENCE, hex(EC_ALGORITHM), curve(key));
    byte[] wrapped = der(SEQUENCE, hex(VERSION_0), algorithm, der(OCTET_STRING, key));
    return "-----BEGIN PRIVATE KEY-----\n%s\n-----END PRIVATE KEY-----\n"
        .formatted(Base64.getMimeEncoder().encodeToString(wrapped))
        .getBytes(US_ASCII);
  }

  /** It follows the version and the secret, none of which is long enough for a long length. */
  private static byte[] curve(byte[] key) {
    int at = key.length > 1 && key[1] < 0 ? 2 + (key[1] & 0x7f) : 2;
    while (at + 1 < key.length && (key[at] & 0xff) != CURVE_TAG) {
      at += 2 + (key[at + 1] & 0x7f);
    }
    if (at + 1 >= key.length) {
      throw new IllegalArgumentException("the key names no curve");
    }
    return Arrays.copyOfRange(key, at + 2, at + 2 + (key[at + 1] & 0x7f));
  }

  private static byte[] der(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    var out = new ByteArrayOutputStream();
    out.write(tag);
    if (length > 0xff) {
      out.write(0x82);
      out.write(length >> 8);
    } else if (length > 0x7f) {
      out.write(0x81);
    }
    out.write(length);
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits);
  }
}
