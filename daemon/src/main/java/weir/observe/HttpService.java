package weir.observe;

import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;
import static org.apiguardian.api.API.Status.INTERNAL;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.observe.api.ApiRoutes;
import weir.observe.api.PageRoutes;
import weir.observe.http.HttpOptions;
import weir.observe.http.HttpServer;
import weir.observe.http.Patience;
import weir.observe.http.Response;
import weir.observe.http.Route;
import weir.observe.metrics.MetricsEndpoint;
import weir.observe.metrics.Scrape;

/**
 * The daemon's HTTP: probes, metrics, JSON and the status page. Probes are answered at once, and
 * scrapes do not queue behind the page, so that each tells the truth while the others are busy.
 */
public final class HttpService implements AutoCloseable {
  private static final int MAX_WAITING_REQUESTS = 64;

  private final ExecutorService scraper = worker("weir-scrape");
  private final ExecutorService reporter = worker("weir-report");
  private final Reports reports;
  private final HttpServer server;

  public HttpService(InetSocketAddress listen, Observed daemon) throws IOException {
    this(listen, daemon, HttpOptions.NONE);
  }

  @API(status = INTERNAL)
  public HttpService(InetSocketAddress listen, Observed daemon, HttpOptions options)
      throws IOException {
    reports = new Reports(daemon);
    Map<String, Route> routes = new HashMap<>(PageRoutes.routes(reporter));
    routes.putAll(new ApiRoutes(reports, reporter).routes());
    routes.put("/metrics", new Route(scraper, query -> scrape(daemon)));
    routes.put(
        "/healthz", Route.immediate(query -> probe(daemon.vitals().healthy(), "healthy", null)));
    routes.put("/readyz", Route.immediate(query -> readiness(daemon.vitals())));
    try {
      server = new HttpServer(listen, routes, Patience.USUAL, options);
    } catch (IOException e) {
      reports.close();
      throw e;
    }
  }

  public InetSocketAddress address() {
    return server.address();
  }

  /** The reports behind the page, for others to share. */
  public Reports reports() {
    return reports;
  }

  @Override
  public void close() {
    scraper.shutdownNow();
    reporter.shutdownNow();
    server.close();
    reports.close();
  }

  private static Response scrape(Observed daemon) {
    return new Response(OK, Scrape.CONTENT_TYPE, MetricsEndpoint.scrape(daemon, System.nanoTime()));
  }

  private static Response readiness(Vitals vitals) {
    return probe(vitals.ready(), "ready", vitals.forwarding().outageText());
  }

  private static Response probe(boolean passes, String state, @Nullable String cause) {
    return passes
        ? Response.text(OK, state)
        : Response.text(SERVICE_UNAVAILABLE, "not " + state + (cause == null ? "" : ": " + cause));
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
