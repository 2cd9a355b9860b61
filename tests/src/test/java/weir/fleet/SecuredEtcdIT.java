package weir.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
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

  /** Two sets of secrets as the manual makes them, and the node's key as cfssl would write it. */
  private static final String SECRETS =
      """
      cd "$0"
      "$1" 10.9.0.101
      mkdir other && (cd other && "$1" 10.9.0.101)
      openssl pkey -traditional -in weir.key -out node.key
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
          etcd = %s, user = node, password-file = etcd.password
          tls { ca = trusted.pem, certificate = weir.pem, key = node.key }
          """;
      var node = new TestNode(network, 0, scratch, "1gbit", keys.formatted(etcd.endpointList()));
      scratch.write("etcd.password", WRONG_PASSWORD + "\n");
      trust("other/ca.pem");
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
      control(etcd, "ctl --user=root:root user add another:another");
      node.write("PUT", "overrides/flat-7", "{'max': '7mbit'}");
      assertThat(node.capBps("flat-7")).isEqualTo(7_000_000);
      assertThat(daemon.log() + daemon.status()).doesNotContain("horse", "ERROR");
    }
  }

  private Etcd securedEtcd() {
    Path script = Path.of("../deploy/fleet/make-secrets").toAbsolutePath();
    network.operator().run("sh", "-ec", SECRETS, scratch.resolve("").toString(), script.toString());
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
    control(
        etcd,
        """
        ctl user add root:root
        ctl role add root
        ctl user grant-role root root
        ctl role add node
        ctl role grant-permission node --prefix readwrite /weir/dc1/
        ctl user add "node:$(cat first.password)"
        ctl user grant-role node node
        ctl auth enable
        """);
    return etcd;
  }

  private void control(Etcd etcd, String script) {
    scratch.write("first.password", PASSWORD);
    String start =
        """
        cd "$0"
        ctl() { etcdctl --endpoints=%s --cacert=ca.pem --cert=etcd.pem --key=etcd.key "$@"; }
        """
            .formatted(etcd.endpoints().get(0));
    network.operator().run("sh", "-ec", start + script, scratch.resolve("").toString());
  }

  private void trust(String authority) {
    scratch.write("trusted.pem", network.operator().read(scratch.resolve(authority)));
  }
}
