package weir.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.Operation;
import io.swagger.v3.oas.models.PathItem;
import io.swagger.v3.oas.models.PathItem.HttpMethod;
import io.swagger.v3.oas.models.media.Schema;
import io.swagger.v3.oas.models.parameters.Parameter;
import io.swagger.v3.parser.OpenAPIV3Parser;
import io.swagger.v3.parser.core.models.SwaggerParseResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import weir.lab.Daemon.Response;

/** Sends a description's own examples, and holds the routes' methods, parameters and keys to it. */
final class OpenApiCheck {
  private final ApiClient api;
  private final OpenAPI description;

  OpenApiCheck(ApiClient api, String json) {
    this.api = api;
    SwaggerParseResult parsed = new OpenAPIV3Parser().readContents(json);
    assertThat(parsed.getMessages()).isEmpty();
    description = parsed.getOpenAPI();
  }

  void run() {
    List<String> paths = new ArrayList<>(description.getPaths().keySet());
    for (HttpMethod method : List.of(HttpMethod.PUT, HttpMethod.POST, HttpMethod.GET)) {
      paths.forEach(path -> check(method, path));
    }
    // What depends on the session goes before it.
    for (int i = paths.size() - 1; i >= 0; i--) {
      check(HttpMethod.DELETE, paths.get(i));
    }
  }

  private void check(HttpMethod method, String template) {
    PathItem item = description.getPaths().get(template);
    String path = template;
    for (Parameter name : parameters(item.readOperations().get(0), "path")) {
      path = path.replace("{" + name.getName() + "}", name.getExample().toString());
    }
    Operation operation = item.readOperationsMap().get(method);
    if (operation == null) {
      assertThat(send(method, path, "").status()).as(method + " " + path).isEqualTo(405);
      return;
    }
    List<Parameter> query = parameters(operation, "query");
    String body = operation.getRequestBody() == null ? "" : checkKeys(method, path, operation);
    assertThat(choices(send(method, path + "?zzz=1", body), "takes \\[", "]"))
        .as(method + " " + path)
        .containsExactlyInAnyOrderElementsOf(query.stream().map(Parameter::getName).toList());
    for (Parameter parameter : query) {
      if (Boolean.TRUE.equals(parameter.getRequired())) {
        path += "?" + parameter.getName() + "=" + parameter.getExample();
      }
    }
    if (operation.getSecurity() == null) {
      assertThat(api.send("wrong", method.name(), path, body).status()).isEqualTo(401);
      assertThat(operation.getResponses()).containsKey("401");
    }
    Response answer =
        api.send(operation.getSecurity() == null ? ApiClient.TOKEN : "", method.name(), path, body);
    assertThat(answer.status()).as(method + " " + path + ": " + answer.body()).isEqualTo(200);
    var described = operation.getResponses().get("200");
    if (described.get$ref() != null) {
      described = description.getComponents().getResponses().get(last(described.get$ref()));
    }
    checkFields(
        ApiClient.json(answer.body()), described.getContent().get("application/json").getSchema());
  }

  /** A body with an unknown key is answered with the known ones. Returns the example. */
  private String checkKeys(HttpMethod method, String path, Operation operation) {
    var content = operation.getRequestBody().getContent().get("application/json");
    if (method == HttpMethod.PUT) {
      assertThat(choices(send(method, path, "{'zzzzzzzz': 1}"), "the choices are ", "\n"))
          .containsExactlyInAnyOrderElementsOf(
              resolved(content.getSchema()).getProperties().keySet());
    }
    return content.getExample().toString();
  }

  private void checkFields(JsonNode value, Schema<?> given) {
    Schema<?> schema = resolved(given);
    if (schema.getItems() != null) {
      assertThat(value.isArray()).isTrue();
      value.forEach(item -> checkFields(item, schema.getItems()));
    } else if (schema.getProperties() != null) {
      orNone(schema.getRequired()).forEach(name -> assertThat(value.has(name)).as(name).isTrue());
      for (var field : value.properties()) {
        assertThat(schema.getProperties()).containsKey(field.getKey());
        checkFields(field.getValue(), schema.getProperties().get(field.getKey()));
      }
    }
  }

  private Schema<?> resolved(Schema<?> schema) {
    return schema.get$ref() == null
        ? schema
        : description.getComponents().getSchemas().get(last(schema.get$ref()));
  }

  private Response send(HttpMethod method, String path, String body) {
    return api.send(ApiClient.TOKEN, method.name(), path, body);
  }

  private static List<String> choices(Response refusal, String before, String after) {
    assertThat(refusal.status()).as(refusal.body()).isEqualTo(400);
    String error = ApiClient.json(refusal.body()).path("error").asText();
    String list = error.split(before, 2)[1].split(after, 2)[0];
    return list.isEmpty() ? List.of() : List.of(list.split(", "));
  }

  private static List<Parameter> parameters(Operation operation, String place) {
    return orNone(operation.getParameters()).stream().filter(p -> p.getIn().equals(place)).toList();
  }

  private static String last(String reference) {
    return reference.substring(reference.lastIndexOf('/') + 1);
  }

  private static <T> List<T> orNone(List<T> list) {
    return Objects.requireNonNullElse(list, List.of());
  }
}
