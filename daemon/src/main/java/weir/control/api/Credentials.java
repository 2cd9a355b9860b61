package weir.control.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Settings;
import weir.control.IoCause;
import weir.fleet.share.PeerAccess;

/**
 * The API's tokens and the listener's certificate, read again at each reload. Trouble with them
 * never stops the daemon: it shuts the door that they open, and a warning stands.
 */
public final class Credentials implements PeerAccess {
  private static final Logger LOG = LoggerFactory.getLogger(Credentials.class);
  private static final int MAX_FILE_BYTES = 1 << 20;
  private static final int SHORTEST_GOOD_TOKEN = 16;
  private static final String SCHEME = "Bearer ";

  /** Digests are of one length, so that comparing them tells nothing of a token's. */
  private volatile List<byte[]> tokenDigests = List.of();

  private volatile @Nullable String authorization;
  private volatile @Nullable SslContext tls;
  private volatile List<X509Certificate> certificates = List.of();
  private volatile List<String> warnings = List.of();

  public synchronized void read(Settings.Api settings) {
    List<String> found = new ArrayList<>();
    List<String> tokens =
        settings.tokenFile() == null ? List.of() : readTokens(settings.tokenFile(), found);
    tokenDigests = tokens.stream().map(Credentials::digest).toList();
    authorization = tokens.isEmpty() ? null : SCHEME + tokens.get(0);
    if (settings.tls() != null) {
      try {
        readTls(settings.tls());
      } catch (IOException e) {
        found.add(
            e.getMessage()
                + (tls == null
                    ? ", so HTTP takes no connections"
                    : ", so the certificate before stays in use"));
      }
    }
    found.forEach(warning -> LOG.warn("{}", warning));
    warnings = List.copyOf(found);
  }

  public Optional<SslContext> tls() {
    return Optional.ofNullable(tls);
  }

  public List<String> warnings() {
    return warnings;
  }

  /** With the file's first token. */
  @Override
  public @Nullable String authorization() {
    return authorization;
  }

  @Override
  public List<X509Certificate> certificates() {
    return certificates;
  }

  boolean hasToken() {
    return !tokenDigests.isEmpty();
  }

  /** Its time does not depend on how much of a token is right, or on which one. */
  @Override
  public boolean admits(@Nullable String authorization) {
    if (authorization == null
        || !authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      return false;
    }
    byte[] offered = digest(authorization.substring(SCHEME.length()).strip());
    boolean isKnown = false;
    for (byte[] token : tokenDigests) {
      isKnown |= MessageDigest.isEqual(token, offered);
    }
    return isKnown;
  }

  /** One on each line, so that a token can be replaced without a gap. */
  private static List<String> readTokens(Path file, List<String> warnings) {
    List<String> tokens;
    try {
      tokens =
          text(bytes("api.token-file", file))
              .lines()
              .map(String::strip)
              .filter(line -> !line.isEmpty() && !line.startsWith("#"))
              .toList();
    } catch (IOException e) {
      warnings.add(e.getMessage() + ", so the write API is off");
      return List.of();
    }
    if (tokens.isEmpty() || !tokens.stream().allMatch(token -> token.matches("[ -~]+"))) {
      warnings.add(
          "api.token-file %s must hold a token of printable ASCII on each line, so the write API is off"
              .formatted(file));
      return List.of();
    }
    if (tokens.stream().anyMatch(token -> token.length() < SHORTEST_GOOD_TOKEN)) {
      warnings.add(
          "a token in %s is short enough to guess; make one with openssl rand -hex 32"
              .formatted(file));
    }
    return tokens;
  }

  /** Windows writes a byte order mark, and often UTF-16. */
  private static String text(byte[] bytes) {
    boolean isUtf16 = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
    Charset charset = isUtf16 ? StandardCharsets.UTF_16 : UTF_8;
    return new String(bytes, charset).replace("\ufeff", "");
  }

  private void readTls(Settings.Tls files) throws IOException {
    byte[] certificate = bytes("http.tls.certificate", files.certificate());
    byte[] key = bytes("http.tls.key", files.key());
    if (!new String(key, UTF_8).contains("-----BEGIN PRIVATE KEY-----")) {
      throw new IOException(
          "http.tls.key %s is no plain PKCS#8 key (openssl pkey -in OLD -out NEW makes one)"
              .formatted(files.key()));
    }
    try {
      List<X509Certificate> chain =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(certificate))
              .stream()
              .map(X509Certificate.class::cast)
              .toList();
      tls =
          SslContextBuilder.forServer(
                  new ByteArrayInputStream(certificate), new ByteArrayInputStream(key))
              .protocols("TLSv1.3", "TLSv1.2")
              .build();
      certificates = chain;
    } catch (IOException | CertificateException | IllegalArgumentException e) {
      throw new IOException(
          "http.tls: %s and %s are not a certificate and its key in PEM"
              .formatted(files.certificate(), files.key()),
          e);
    }
  }

  private static byte[] bytes(String key, Path file) throws IOException {
    try {
      if (Files.exists(file) && !Files.isRegularFile(file)) {
        throw new IOException("it is no plain file");
      }
      try (InputStream in = Files.newInputStream(file)) {
        byte[] bytes = in.readNBytes(MAX_FILE_BYTES + 1);
        if (bytes.length > MAX_FILE_BYTES) {
          throw new IOException("it is longer than the limit of 1 MiB");
        }
        return bytes;
      }
    } catch (IOException e) {
      throw new IOException("cannot read %s %s (%s)".formatted(key, file, IoCause.of(e)), e);
    }
  }

  private static byte[] digest(String token) {
    try {
      return MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
