package weir.observe.http;

import static org.apiguardian.api.API.Status.INTERNAL;

import io.netty.handler.ssl.SslContext;
import java.util.Optional;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a server offers beyond its routes.
 *
 * @param tls null for plain HTTP. It is asked for each connection, and while it has no context,
 *     connections are closed: they never fall back to plain HTTP
 */
@API(status = INTERNAL)
public record HttpOptions(HttpApi api, @Nullable Supplier<Optional<SslContext>> tls) {
  public static final HttpOptions NONE = new HttpOptions(HttpApi.NONE, null);
}
