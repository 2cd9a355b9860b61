package weir.observe.http;

import static org.apiguardian.api.API.Status.INTERNAL;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.SslContext;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/** Listens on one address, with one thread of its own. */
public final class HttpServer implements AutoCloseable {
  /** Room for two names of the greatest length with every byte escaped. */
  private static final int MAX_LINE_BYTES = 4_096;

  /** A browser sends the cookies of every other service on the same host. */
  private static final int MAX_HEADER_BYTES = 16_384;

  private final EventLoopGroup loop;
  private final InetSocketAddress address;

  public HttpServer(InetSocketAddress listen, Map<String, Route> routesByPath, Patience patience)
      throws IOException {
    this(listen, routesByPath, patience, HttpOptions.NONE);
  }

  @API(status = INTERNAL)
  public HttpServer(
      InetSocketAddress listen,
      Map<String, Route> routesByPath,
      Patience patience,
      HttpOptions options)
      throws IOException {
    var threads = new DefaultThreadFactory("weir-http", true);
    loop = new MultiThreadIoEventLoopGroup(1, threads, EpollIoHandler.newFactory());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(EpollServerSocketChannel.class)
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(
                new Connections(new Router(routesByPath, options.api()), patience, options))
            .bind(listen)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new IOException(
          "cannot listen on %s (%s). Set http.listen to a free port on an address of this host."
              .formatted(NetUtil.toSocketAddressString(listen), reason(bound.cause())),
          bound.cause());
    }
    address = (InetSocketAddress) bound.channel().localAddress();
  }

  /** Where it listens, with the port that the kernel chose if 0 was asked for. */
  public InetSocketAddress address() {
    return address;
  }

  @Override
  public void close() {
    var unused = loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  /** Netty puts the system call before the kernel's words. */
  private static String reason(Throwable failure) {
    return failure.toString().replaceFirst(".*: ", "");
  }

  private static final class Connections extends ChannelInitializer<SocketChannel> {
    private final ConnectionLimit connections = new ConnectionLimit();
    private final Router router;
    private final Patience patience;
    private final HttpOptions options;

    Connections(Router router, Patience patience, HttpOptions options) {
      this.options = options;
      this.router = router;
      this.patience = patience;
    }

    @Override
    protected void initChannel(SocketChannel channel) {
      if (options.tls() != null) {
        Optional<SslContext> context = options.tls().get();
        if (context.isEmpty()) {
          var unused = channel.close();
          return;
        }
        channel.pipeline().addLast(context.get().newHandler(channel.alloc()));
      }
      var limits =
          new HttpDecoderConfig()
              .setMaxInitialLineLength(MAX_LINE_BYTES)
              .setMaxHeaderSize(MAX_HEADER_BYTES);
      channel
          .pipeline()
          .addLast(
              new HttpServerCodec(limits), new Exchange(channel, router, connections, patience));
    }
  }
}
