package weir.control.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import weir.observe.Assets;
import weir.observe.Reports;
import weir.observe.SimulatedDaemon;
import weir.observe.api.ApiRoutes;

class ResourceTest {
  @Test
  void theDescriptionHasEveryRouteAndNoOther() throws IOException {
    List<String> described = new ArrayList<>();
    new ObjectMapper()
        .readTree(Assets.read(WriteApi.class, "openapi.json"))
        .path("paths")
        .fieldNames()
        .forEachRemaining(path -> described.add(path.replaceFirst("\\{.*", "")));
    try (var reports = new Reports(new SimulatedDaemon(""))) {
      assertThat(described)
          .containsExactlyInAnyOrderElementsOf(
              Stream.concat(
                      Arrays.stream(Resource.values()).map(each -> Resource.ROOT + each.path()),
                      new ApiRoutes(reports, Runnable::run).routes().keySet().stream())
                  .toList());
    }
  }
}
