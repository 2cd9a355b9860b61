package weir.control.api;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.CONFLICT;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;
import static io.netty.handler.codec.http.HttpResponseStatus.UNAUTHORIZED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.UncheckedIOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Values;
import weir.control.change.RefusedChangeException;
import weir.fleet.etcd.EtcdException;
import weir.observe.Assets;
import weir.observe.Json;
import weir.observe.http.HttpApi;
import weir.observe.http.Parameters;
import weir.observe.http.Response;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;
import weir.policy.BadInputException;
import weir.policy.Catalog;
import weir.policy.PlainText;
import weir.store.ProvisionStore.StoredSession;
import weir.store.StoreException;

/**
 * Answers the {@link Resource}s. A token is checked before any body is read. Writes take turns on
 * one thread, and reports on another, so that a month's bill delays no customer's login.
 */
public final class WriteApi implements HttpApi, AutoCloseable {
  static final int MAX_BODY_BYTES = 256 << 10;
  static final int MAX_BATCH_BYTES = 4 << 20;

  private static final Logger LOG = LoggerFactory.getLogger(WriteApi.class);
  private static final int MAX_WAITING_REQUESTS = 128;
  private static final String JSON = "application/json";
  private static final List<String> USAGE_PARAMETERS =
      List.of("name", "from", "to", "by", "hosts", "format");

  private final Provisioning provisioning;
  private final Credentials credentials;
  private final Function<UsageQuery, Optional<UsageReport>> usage;
  private final InstantSource clock;
  private final ExecutorService writer = worker("weir-api");
  private final ExecutorService reporter = worker("weir-api-usage");

  record Done(List<String> warnings) {}

  record Refusal(String error) {}

  public WriteApi(
      Provisioning provisioning,
      Credentials credentials,
      Function<UsageQuery, Optional<UsageReport>> usage,
      InstantSource clock) {
    this.provisioning = provisioning;
    this.credentials = credentials;
    this.usage = usage;
    this.clock = clock;
  }

  /**
   * If the API is on, loads SQLite and Jackson, which the first customer would have to wait for.
   */
  public void warmUp() {
    if (credentials.hasToken()) {
      writer.execute(
          () -> {
            provisioning.openStore();
            var sample = new StoredSession("sample", "{\"ip\": \"192.0.2.1\", \"max\": \"1mbit\"}");
            var unused =
                Json.write(new Done(List.of(Transaction.read(sample, Catalog.EMPTY).name())));
          });
    }
  }

  @Override
  public @Nullable Verdict judge(Head head) {
    String path =
        head.rawPath().startsWith(Resource.ROOT)
            ? head.rawPath().substring(Resource.ROOT.length())
            : "";
    Resource resource = Resource.at(path);
    if (resource == null) {
      return null;
    }
    String method = head.method().equals("HEAD") ? "GET" : head.method();
    if (resource.needsToken() && !credentials.hasToken()) {
      String advice = "the write API is off; api.token-file must name a file with a token";
      return new Refuse(error(method.equals("GET") ? NOT_FOUND : METHOD_NOT_ALLOWED, advice));
    }
    if (resource.needsToken() && !credentials.admits(head.authorization())) {
      // The path is left out: a client in a muddle may have put its token there.
      LOG.warn("refused a request from {} with a missing or wrong token", head.client());
      return new Refuse(
          error(
                  UNAUTHORIZED,
                  "send the header Authorization: Bearer TOKEN, with a token from api.token-file")
              .withHeader("WWW-Authenticate", "Bearer"));
    }
    if (!resource.methods().contains(method)) {
      String allowed = String.join(", ", resource.methods());
      return new Refuse(
          error(METHOD_NOT_ALLOWED, "this route takes " + allowed).withHeader("Allow", allowed));
    }
    return new Accept(
        method.equals("GET") ? 0 : resource == Resource.BATCH ? MAX_BATCH_BYTES : MAX_BODY_BYTES,
        resource.needsToken() ? writer : reporter,
        body -> answer(head, resource, path, body));
  }

  @Override
  public Response error(HttpResponseStatus status, String message) {
    return json(status, Json.write(new Refusal(message)));
  }

  /** Lets a write that has begun finish. */
  @Override
  public void close() {
    writer.shutdown();
    reporter.shutdown();
  }

  private Response answer(Head head, Resource resource, String path, byte[] body) {
    try {
      return head.method().equals("GET") || head.method().equals("HEAD")
          ? read(resource, path, head.parameters())
          : write(head, resource, path, body);
    } catch (ApiException e) {
      return error(e.status(), e);
    } catch (BadInputException e) {
      return error(BAD_REQUEST, e);
    } catch (RefusedChangeException e) {
      return switch (e.reason()) {
        case INVALID -> error(BAD_REQUEST, e);
        case UNKNOWN_NAME -> error(NOT_FOUND, e);
        case CONFLICT -> error(CONFLICT, e);
      };
    } catch (StoreException | EtcdException | UncheckedIOException e) {
      return error(SERVICE_UNAVAILABLE, e);
    }
  }

  private Response write(Head head, Resource resource, String path, byte[] body) {
    List<Write> writes;
    if (resource == Resource.BATCH) {
      WriteReader.requireOnly(head.parameters(), List.of());
      writes = WriteReader.batch(JsonBody.parse(body));
    } else {
      JsonNode keys =
          head.method().equals("PUT") ? JsonBody.parse(body) : MissingNode.getInstance();
      writes = List.of(WriteReader.read(head.method(), resource, path, head.parameters(), keys));
    }
    return json(
        OK,
        Json.write(
            new Done(provisioning.apply(writes, resource == Resource.BATCH, head.client()))));
  }

  private Response read(Resource resource, String path, Parameters query) {
    WriteReader.requireOnly(query, resource == Resource.USAGE ? USAGE_PARAMETERS : List.of());
    return switch (resource) {
      case USAGE -> usage(query);
      case OPENAPI -> Response.of(OK, JSON, Assets.read(WriteApi.class, "openapi.json"));
      case SESSION -> json(OK, readBack(made -> made.session(Values.name(resource.name(path)))));
      case ADDRESS -> json(OK, readBack(made -> made.address(resource.name(path))));
      default -> json(OK, Json.write(readBack(Readout::all)));
    };
  }

  private <T> T readBack(Function<Readout, T> reader) {
    return provisioning.readBack(made -> reader.apply(new Readout(made, clock.instant())));
  }

  private Response usage(Parameters given) {
    String name = given.get("name");
    String format = requireNonNullElse(given.get("format"), "json");
    if (!format.equals("json") && !format.equals("csv")) {
      throw new BadInputException("format must be json or csv");
    }
    var query =
        new UsageQuery(
            name == null ? null : Values.name(name),
            given.get("from"),
            given.get("to"),
            given.get("by"),
            Values.flag(requireNonNullElse(given.get("hosts"), "true")));
    UsageReport report =
        usage.apply(query).orElseThrow(() -> new ApiException(NOT_FOUND, query.nobody()));
    if (format.equals("json")) {
      return json(OK, Json.write(report));
    }
    if (!report.warnings().isEmpty()) {
      // CSV has no place for them, and a bill must not be made from a part without a word.
      throw new ApiException(SERVICE_UNAVAILABLE, String.join("; ", report.warnings()));
    }
    byte[] csv = report.csvLines().collect(Collectors.joining("\r\n", "", "\r\n")).getBytes(UTF_8);
    return Response.of(OK, "text/csv; charset=utf-8", csv)
        .withHeader("Content-Disposition", "attachment; filename=usage-" + report.from() + ".csv");
  }

  private Response error(HttpResponseStatus status, RuntimeException refusal) {
    return error(status, String.valueOf(refusal.getMessage()));
  }

  private static Response json(HttpResponseStatus status, String json) {
    return Response.of(status, JSON, (PlainText.of(json) + "\n").getBytes(UTF_8));
  }

  /** Its thread starts with its first request. */
  private static ExecutorService worker(String name) {
    return new ThreadPoolExecutor(
        1,
        1,
        0,
        TimeUnit.SECONDS,
        new ArrayBlockingQueue<>(MAX_WAITING_REQUESTS),
        new DefaultThreadFactory(name, true));
  }
}
