package weir.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.DaemonSet;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.config.Config;
import weir.config.ConfigReader;

/** The manifest against the Kubernetes API's types, and against the configuration inside it. */
class KubernetesTest {
  private final ConfigMap configMap;
  private final DaemonSet daemonSet;
  private final PodTemplateSpec pod;
  private final Container container;
  private final Config config;

  /** The model keeps unknown fields by default. Without that, a misspelt one is refused. */
  private static final class NoUnknownFields extends JacksonAnnotationIntrospector {
    private static final long serialVersionUID = 1;

    @Override
    public Boolean hasAnySetter(Annotated member) {
      return false;
    }
  }

  KubernetesTest() throws IOException {
    ObjectMapper yaml = strictYaml();
    try (JsonParser documents = yaml.createParser(new File("kubernetes/weir.yaml"))) {
      configMap = yaml.readValue(documents, ConfigMap.class);
      daemonSet = yaml.readValue(documents, DaemonSet.class);
    }
    pod = daemonSet.getSpec().getTemplate();
    container = pod.getSpec().getContainers().get(0);
    config = ConfigReader.read("weir.conf", configMap.getData().get("weir.conf"));
  }

  @Test
  void theDaemonIsGivenTheConfigMapWhichLoadsWithoutWarnings() {
    Path file = Path.of(container.getArgs().get(2));

    assertThat(config.warnings()).isEmpty();
    assertThat(configMap.getData()).containsKey(file.getFileName().toString());
    assertThat(volumeAt(file.getParent()).getConfigMap().getName())
        .isEqualTo(configMap.getMetadata().getName());
    assertThat(pod.getMetadata().getLabels())
        .containsAllEntriesOf(daemonSet.getSpec().getSelector().getMatchLabels());
  }

  @Test
  void probesAndScrapesGoWhereTheDaemonListens() {
    int port = config.settings().httpListen().getPort();
    List<Probe> probes =
        List.of(
            container.getStartupProbe(),
            container.getLivenessProbe(),
            container.getReadinessProbe());

    assertThat(config.settings().httpListen().getAddress().isAnyLocalAddress()).isTrue();
    assertThat(container.getPorts().get(0).getContainerPort()).isEqualTo(port);
    assertThat(probes)
        .extracting(probe -> probe.getHttpGet().getPort().getStrVal())
        .containsOnly(container.getPorts().get(0).getName());
    assertThat(probes)
        .extracting(probe -> probe.getHttpGet().getPath())
        .containsExactly("/healthz", "/healthz", "/readyz");
    assertThat(pod.getMetadata().getAnnotations())
        .containsEntry("prometheus.io/port", Integer.toString(port));
  }

  @Test
  void thePodHasTheServicesCapabilitiesAndRoomForItsFiles() throws IOException {
    assertThat(container.getSecurityContext().getCapabilities().getAdd())
        .containsAll(SystemdUnit.read("weir.service").capabilities());
    assertThat(volumeAt(config.settings().stateDir()).getHostPath()).isNotNull();
    assertThat(volumeAt(config.settings().controlSocket().getParent()).getEmptyDir()).isNotNull();
  }

  /** A hostPath gives a device's file, and no right to open it. */
  @Test
  void thePodCountsOnNoDevice() {
    assertThat(container.getVolumeMounts()).noneMatch(m -> m.getMountPath().startsWith("/dev"));
  }

  static ObjectMapper strictYaml() {
    return new YAMLMapper().setAnnotationIntrospector(new NoUnknownFields());
  }

  private Volume volumeAt(Path folder) {
    VolumeMount mount =
        container.getVolumeMounts().stream()
            .filter(candidate -> Path.of(candidate.getMountPath()).equals(folder))
            .findFirst()
            .orElseThrow();
    return pod.getSpec().getVolumes().stream()
        .filter(volume -> volume.getName().equals(mount.getName()))
        .findFirst()
        .orElseThrow();
  }
}
