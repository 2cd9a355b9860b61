package weir.control.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.DomainSocketChannel;
import io.netty.handler.codec.LineBasedFrameDecoder;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import weir.config.Settings;
import weir.control.Request;

/**
 * Listens on a Unix socket that only its owner and group can reach. A connection carries one line
 * of JSON each way: a {@link Request}, then a {@link Reply}.
 */
public final class ControlSocket implements AutoCloseable {
  static final int MAX_REQUEST_BYTES = 16_384;
  static final int MAX_CONNECTIONS = 32;

  private static final Set<PosixFilePermission> MODE = PosixFilePermissions.fromString("rw-rw----");

  private final Function<Request<?>, Object> answers;
  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("weir-socket", true), EpollIoHandler.newFactory());
  private final ExecutorService workers =
      new ThreadPoolExecutor(
          0,
          MAX_CONNECTIONS,
          10,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          new DefaultThreadFactory("weir-request", true));

  /** Oldest first. Only the loop touches it. */
  private final Deque<DomainSocketChannel> connections = new ArrayDeque<>();

  /** Takes the place of a socket that a dead daemon left. {@code answers} may block. */
  public static ControlSocket open(Path path, Function<Request<?>, Object> answers)
      throws IOException {
    Path absolute = path.toAbsolutePath();
    if (path.toString().getBytes(UTF_8).length > Settings.MAX_SOCKET_PATH_BYTES) {
      throw new IOException(
          "a socket's path has at most " + Settings.MAX_SOCKET_PATH_BYTES + " bytes");
    }
    if (absolute.getParent() != null && !Files.isDirectory(absolute.getParent())) {
      Files.createDirectories(absolute.getParent());
    }
    requireVacant(path);
    return new ControlSocket(path, answers);
  }

  private ControlSocket(Path path, Function<Request<?>, Object> answers) throws IOException {
    this.answers = answers;
    var listener = new EpollServerDomainSocketChannel();
    // The file is born with the socket's mode less the umask, so it is never open to others.
    Files.setPosixFilePermissions(Path.of("/proc/self/fd/" + listener.fd().intValue()), MODE);
    ChannelFactory<ServerChannel> channel = () -> listener;
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channelFactory(channel)
            .childHandler(
                new ChannelInitializer<DomainSocketChannel>() {
                  @Override
                  protected void initChannel(DomainSocketChannel connection) {
                    admit(connection);
                  }
                })
            .bind(new DomainSocketAddress(path.toString()))
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
    Files.setPosixFilePermissions(path, MODE);
  }

  /** Netty removes the file with the channel. */
  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(1, TimeUnit.SECONDS);
    workers.shutdown();
  }

  private static void requireVacant(Path path) throws IOException {
    if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    if (!Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
        .isOther()) {
      throw new IOException("something that is not a socket has that name");
    }
    try {
      SocketChannel.open(UnixDomainSocketAddress.of(path)).close();
    } catch (ConnectException stale) {
      Files.delete(path);
      return;
    }
    throw new IOException("another daemon listens there");
  }

  /** When full, the oldest connection gives way: clients that hang cannot lock the operator out. */
  private void admit(DomainSocketChannel connection) {
    if (connections.size() == MAX_CONNECTIONS) {
      var unused = connections.remove().close();
    }
    connections.add(connection);
    connection.closeFuture().addListener(closed -> connections.remove(connection));
    connection
        .pipeline()
        .addLast(new LineBasedFrameDecoder(MAX_REQUEST_BYTES, true, true), new ControlExchange());
  }

  private final class ControlExchange extends SimpleChannelInboundHandler<ByteBuf> {
    private boolean isAsked;

    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf line) {
      if (isAsked) {
        return;
      }
      isAsked = true;
      context.channel().config().setAutoRead(false);
      String request = line.toString(UTF_8);
      workers.execute(() -> send(context, Reply.to(request, answers)));
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      if (cause instanceof TooLongFrameException && !isAsked) {
        send(context, Reply.refusal("a request has at most " + MAX_REQUEST_BYTES + " bytes"));
      } else if (cause instanceof RejectedExecutionException) {
        send(context, Reply.failure("the daemon has too many requests in hand; try again"));
      } else {
        var unused = context.close();
      }
    }

    private void send(ChannelHandlerContext context, Reply reply) {
      context
          .writeAndFlush(Unpooled.copiedBuffer(reply.toLine(), UTF_8))
          .addListener(ChannelFutureListener.CLOSE);
    }
  }
}
