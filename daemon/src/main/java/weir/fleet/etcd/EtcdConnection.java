package weir.fleet.etcd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.ClientBuilder;
import io.grpc.netty.GrpcSslContexts;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import weir.config.Settings;
import weir.config.TextFile;
import weir.policy.BadInputException;
import weir.policy.Origin;

/**
 * Opens a jetcd client to one member. Secrets are read anew for each, so that they can be replaced
 * while a daemon runs.
 */
final class EtcdConnection {
  private static final int MAX_REPLY_BYTES = 64 << 20;
  private static final int MAX_SECRET_BYTES = 1 << 20;
  private static final Duration CONNECT_LIMIT = Duration.ofSeconds(2);

  /** gRPC logs beside Weir's log, of failures that Weir reports. The field keeps the setting. */
  private static final Logger GRPC_LOG = Logger.getLogger("io.grpc");

  static {
    GRPC_LOG.setLevel(Level.OFF);
    System.setProperty("vertx.disableDnsResolver", "true"); // jetcd asks the JDK.
  }

  private EtcdConnection() {}

  static Client open(Settings.Fleet fleet, URI member) {
    ClientBuilder client =
        Client.builder()
            .endpoints(member)
            .namespace(ByteSequence.from("/weir/" + fleet.name() + "/", UTF_8))
            // A member that has lost its quorum would otherwise keep calls and watches waiting.
            .header("hasleader", "true")
            .waitForReady(false)
            .retryMaxAttempts(0)
            .connectTimeout(CONNECT_LIMIT)
            .maxInboundMessageSize(MAX_REPLY_BYTES);
    if (member.getScheme().equals("https")) {
      client.sslContext(tls(fleet.tls()));
    }
    if (fleet.login() != null) {
      client.user(ByteSequence.from(fleet.login().user(), UTF_8));
      client.password(ByteSequence.from(password(fleet.login().passwordFile()), UTF_8));
    }
    return client.vertx(smallVertx()).build();
  }

  /** One thread, and no folder for files. The client closes it. */
  private static Vertx smallVertx() {
    return Vertx.vertx(
        new VertxOptions()
            .setUseDaemonThread(true)
            .setEventLoopPoolSize(1)
            .setBlockedThreadCheckInterval(1)
            .setBlockedThreadCheckIntervalUnit(TimeUnit.DAYS)
            .setFileSystemOptions(
                new FileSystemOptions()
                    .setClassPathResolvingEnabled(false)
                    .setFileCachingEnabled(false)));
  }

  private static SslContext tls(Settings.@Nullable EtcdTls files) {
    SslContextBuilder tls = GrpcSslContexts.forClient();
    if (files != null && files.authority() != null) {
      try {
        tls.trustManager(new ByteArrayInputStream(secret("fleet.tls.ca", files.authority())));
      } catch (IllegalArgumentException e) {
        throw new EtcdException("fleet.tls.ca " + files.authority() + " is no certificate in PEM");
      }
    }
    if (files != null && files.identity() != null) {
      Settings.Tls own = files.identity();
      try {
        tls.keyManager(
            new ByteArrayInputStream(secret("fleet.tls.certificate", own.certificate())),
            new ByteArrayInputStream(PemKey.toPkcs8(secret("fleet.tls.key", own.key()))));
      } catch (IllegalArgumentException e) {
        throw new EtcdException(
            "fleet.tls: %s and %s are not a certificate and its unencrypted key in PEM"
                .formatted(own.certificate(), own.key()));
      }
    }
    try {
      return tls.build();
    } catch (IOException e) {
      throw new EtcdException("cannot set up TLS: " + e.getMessage());
    }
  }

  /** The first line. Spaces count, as they do for etcd. */
  private static String password(Path file) {
    String key = "fleet.password-file";
    try {
      String password =
          TextFile.read(new ByteArrayInputStream(secret(key, file)), key)
              .lines()
              .findFirst()
              .orElse("");
      if (password.isEmpty()) {
        throw new EtcdException(key + " " + file + " has no password on its first line");
      }
      return password;
    } catch (IOException | BadInputException e) {
      throw new EtcdException(key + " " + file + " is not text");
    }
  }

  private static byte[] secret(String key, Path file) {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new EtcdException(key + " " + file + " is no plain file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_SECRET_BYTES);
    } catch (IOException e) {
      var origin = new Origin(file.toString(), 0);
      throw new EtcdException(key + " " + TextFile.unreadable(origin, e).getMessage());
    }
  }
}
