package weir.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Etcd;
import weir.lab.FleetNetwork;
import weir.lab.Namespace.Outcome;
import weir.lab.Scratch;

/** An etcd that wants TLS, a client's certificate and a password. */
class SecuredEtcdIT {
  private static final String PASSWORD = "correct horse \u017e";
  private static final String WRONG_PASSWORD = "not the horse";

  /** The node's key is as cfssl writes it. */
  private static final String CERTIFICATES =
      """
      cd "$0"
      new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1'
      for ca in ca other-ca; do $new -subj /CN=$ca -keyout $ca.key -out $ca.pem; done
      signed="$new -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE"
      $signed -subj /CN=etcd -addext subjectAltName=IP:10.9.0.101 -keyout etcd.key -out etcd.pem
      $signed -subj /CN=root -keyout root.key -out root.pem
      $signed -subj /CN=node -keyout node.pkcs8 -out node.pem
      openssl pkey -traditional -in node.pkcs8 -out node.key
      """;

  private final Scratch scratch = new Scratch();
  private final FleetNetwork network = new FleetNetwork(1, 1);

  @Test
  void aNodeNeedsTheRightAuthorityAndPasswordAndTakesThemWithoutARestart() {
    try (scratch;
        network) {
      Etcd etcd = securedEtcd();
      String keys =
          """
          etcd = %s, user = weir, password-file = etcd.password
          tls { ca = trusted.pem, certificate = node.pem, key = node.key }
          """;
      var node = new TestNode(network, 0, scratch, "1gbit", keys.formatted(etcd.endpointList()));
      scratch.write("etcd.password", WRONG_PASSWORD + "\n");
      trust("other-ca.pem");
      Daemon daemon = node.start().awaitReady();
      node.await("a refused certificate", () -> node.warnings().contains("TLS failed"));

      trust("ca.pem");
      node.await("a refused login", () -> node.warnings().contains("the password is wrong"));

      scratch.write("etcd.password", "\ufeff" + PASSWORD + "\r\n");
      String policy = "sessions = [{ name = flat-7, ip = \"100.64.0.7\", max = 10mbit }]";
      Outcome applied =
          network
              .operator()
              .attempt(
                  Daemon.launcher(),
                  "fleet",
                  "apply",
                  "--config=" + node.file(),
                  scratch.write("policy.conf", policy).toString());
      assertThat(applied.errors()).isEmpty();
      node.awaitCap("flat-7", 10_000_000);

      // A change to the users ends every token.
      control(etcd, "user", "add", "another:" + WRONG_PASSWORD);
      node.write("PUT", "overrides/flat-7", "{'max': '7mbit'}");
      assertThat(node.capBps("flat-7")).isEqualTo(7_000_000);
      assertThat(daemon.log() + daemon.status()).doesNotContain("horse", "ERROR");
    }
  }

  private Etcd securedEtcd() {
    network.operator().run("sh", "-ec", CERTIFICATES, scratch.resolve("").toString());
    var etcd =
        new Etcd(
            network,
            scratch,
            "--cert-file=" + scratch.resolve("etcd.pem"),
            "--key-file=" + scratch.resolve("etcd.key"),
            "--trusted-ca-file=" + scratch.resolve("ca.pem"),
            "--client-cert-auth",
            "--bcrypt-cost=4");
    etcd.awaitReady();
    control(etcd, "user", "add", "root", "--no-password");
    control(etcd, "role", "add", "root");
    control(etcd, "user", "grant-role", "root", "root");
    control(etcd, "role", "add", "weir");
    control(etcd, "role", "grant-permission", "weir", "--prefix", "readwrite", "/weir/dc1/");
    // Through a file, since a JVM without a locale cannot pass such an argument.
    String asRoot = "etcdctl --endpoints=$0 --cacert=ca.pem --cert=root.pem --key=root.key";
    network
        .operator()
        .run(
            "sh",
            "-c",
            "cd \"$1\"; " + asRoot + " user add \"weir:$(cat \"$2\")\"",
            etcd.endpoints().get(0),
            scratch.resolve("").toString(),
            scratch.write("first.password", PASSWORD).toString());
    control(etcd, "user", "grant-role", "weir", "weir");
    control(etcd, "auth", "enable");
    return etcd;
  }

  private void control(Etcd etcd, String... arguments) {
    Stream<String> asRoot =
        Stream.of(
            "--cacert=" + scratch.resolve("ca.pem"),
            "--cert=" + scratch.resolve("root.pem"),
            "--key=" + scratch.resolve("root.key"));
    etcd.control(Stream.concat(asRoot, Stream.of(arguments)).toArray(String[]::new));
  }

  private void trust(String authority) {
    scratch.write("trusted.pem", network.operator().read(scratch.resolve(authority)));
  }
}
