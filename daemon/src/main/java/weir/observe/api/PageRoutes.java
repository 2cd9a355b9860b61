package weir.observe.api;

import static io.netty.handler.codec.http.HttpResponseStatus.OK;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import weir.observe.Assets;
import weir.observe.http.Response;
import weir.observe.http.Route;

/** The files of the status page. Only those listed here can be asked for. */
public final class PageRoutes {

  private static final List<String> FILES =
      List.of(
          "icon.svg",
          "page.css",
          "main.js",
          "api.js",
          "text.js",
          "plot.js",
          "card.js",
          "table.js",
          "overview.js",
          "results.js",
          "detail.js",
          "usage.js");
  private static final Map<String, String> TYPES_BY_EXTENSION =
      Map.of(
          "html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

  private PageRoutes() {}

  public static Map<String, Route> routes(Executor executor) {
    Map<String, Route> routes = new HashMap<>();
    routes.put("/", route(executor, "page/index.html"));
    routes.put("/page/uplot.js", route(executor, Assets.UPLOT_SCRIPT));
    routes.put("/page/uplot.css", route(executor, Assets.UPLOT_STYLE));
    FILES.forEach(file -> routes.put("/page/" + file, route(executor, "page/" + file)));
    return routes;
  }

  private static Route route(Executor executor, String resource) {
    String type = TYPES_BY_EXTENSION.get(resource.substring(resource.lastIndexOf('.') + 1));
    return new Route(
        executor,
        query -> Response.of(OK, type + "; charset=utf-8", Assets.read(Assets.class, resource)));
  }
}
