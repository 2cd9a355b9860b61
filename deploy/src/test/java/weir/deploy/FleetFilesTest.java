package weir.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.DaemonSet;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.config.Config;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.config.Settings;

/** The fleets for systemd and for Kubernetes load, and their parts fit each other. */
class FleetFilesTest {
  @Test
  void theNodeAndThePolicyForSystemdLoadAndNameItsEtcd() throws IOException {
    Path node = Path.of("fleet/weir.conf");
    Config alone = ConfigReader.read(node);
    Config whole =
        ConfigReader.readForFleet(node, Path.of("fleet/policy.conf"), ConfigFiles.onDisk());

    assertThat(alone.warnings()).isEmpty();
    assertThat(whole.warnings()).isEmpty();
    assertThat(whole.policy().sessions()).hasSize(2);
    assertThat(Files.readString(Path.of("fleet/etcd.default")))
        .contains("ETCD_ADVERTISE_CLIENT_URLS=" + alone.settings().fleet().etcd().get(0));
  }

  @Test
  void aPodForKubernetesNamesItselfAndFindsEtcdAndItsSecrets() throws Exception {
    ObjectMapper yaml = KubernetesTest.strictYaml();
    try (JsonParser documents = yaml.createParser(new File("kubernetes/fleet.yaml"))) {
      ConfigMap files = yaml.readValue(documents, ConfigMap.class);
      PodSpec pod = yaml.readValue(documents, DaemonSet.class).getSpec().getTemplate().getSpec();
      Service service = yaml.readValue(documents, Service.class);
      StatefulSet etcd = yaml.readValue(documents, StatefulSet.class);
      PodSpec job = yaml.readValue(documents, Job.class).getSpec().getTemplate().getSpec();
      Container daemon = pod.getContainers().get(0);
      Map<Path, byte[]> copies = new HashMap<>();
      files
          .getData()
          .forEach((name, text) -> copies.put(Path.of("/etc/weir", name), text.getBytes(UTF_8)));
      copies.put(Path.of("/run/weir/node.conf"), nodeFile(pod.getInitContainers().get(0)));

      Config config =
          ConfigFiles.ofCopies(copies)
              .read(() -> ConfigReader.read(Path.of(daemon.getArgs().get(2))));
      Settings.Fleet fleet = config.settings().fleet();
      assertThat(config.warnings()).isEmpty();
      assertThat(fleet.node()).isEqualTo("worker-3");
      assertThat(fleet.advertise()).hasToString("https://[2001:db8::3]:9847");
      assertThat(fleet.etcd()).map(URI::getHost).isEqualTo(hosts(etcd, service));
      assertThat(daemon.getVolumeMounts())
          .map(VolumeMount::getMountPath)
          .contains(
              fleet.tls().authority().getParent().toString(),
              config.settings().api().tokenFile().getParent().toString(),
              config.settings().stateDir().toString());
      assertThat(daemon.getSecurityContext().getCapabilities().getAdd())
          .containsAll(SystemdUnit.read("weir.service").capabilities());

      List<String> apply = job.getContainers().get(0).getArgs();
      Config policy =
          ConfigFiles.ofCopies(copies)
              .read(
                  () ->
                      ConfigReader.readForFleet(
                          Path.of(apply.get(3)),
                          Path.of(apply.get(4)),
                          ConfigFiles.ofCopies(copies)));
      assertThat(policy.policy().sessions()).hasSize(1);
      assertThat(policy.settings().fleet().etcd()).isEqualTo(fleet.etcd());
    }
  }

  /** Runs the container's script, with its file on standard output. */
  private static byte[] nodeFile(Container init) throws IOException {
    var script =
        new ProcessBuilder(
            init.getCommand().stream()
                .map(word -> word.replace(">/run/weir/node.conf", ""))
                .toList());
    script.environment().put(init.getEnv().get(0).getName(), "worker-3");
    script.environment().put(init.getEnv().get(1).getName(), "2001:db8::3");
    return script.start().getInputStream().readAllBytes();
  }

  private static List<String> hosts(StatefulSet etcd, Service service) {
    assertThat(etcd.getSpec().getServiceName()).isEqualTo(service.getMetadata().getName());
    return IntStream.range(0, etcd.getSpec().getReplicas())
        .mapToObj(
            member ->
                "%s-%d.%s.%s.svc.cluster.local"
                    .formatted(
                        etcd.getMetadata().getName(),
                        member,
                        service.getMetadata().getName(),
                        service.getMetadata().getNamespace()))
        .toList();
  }
}
