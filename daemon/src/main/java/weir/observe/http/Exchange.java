package weir.observe.http;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One connection, which carries one request. It is always under a deadline, and holds one piece of
 * its response at a time however slowly the client reads.
 */
final class Exchange extends SimpleChannelInboundHandler<Object> {
  /** Closing with input unread resets the connection, which can cost the client its answer. */
  private static final Duration LINGER = Duration.ofSeconds(1);

  private static final String CONTENT_POLICY =
      "default-src 'self'; base-uri 'none'; form-action 'none'";

  /** What the server tells a connection. */
  enum Signal {
    EVICTED
  }

  private enum Phase {
    READING,
    ANSWERING,
    LINGERING
  }

  private final SocketChannel channel;
  private final Router router;
  private final ConnectionLimit seats;
  private final Patience patience;
  private Phase state = Phase.READING;
  private @Nullable Future<?> deadline;

  Exchange(SocketChannel channel, Router router, ConnectionLimit seats, Patience patience) {
    this.channel = channel;
    this.router = router;
    this.seats = seats;
    this.patience = patience;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    seats.take(channel);
    closeAfter(patience.request());
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    seats.leave(channel);
    cancelDeadline();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Object message) {
    if (state != Phase.READING || !(message instanceof HttpRequest request)) {
      return;
    }
    state = Phase.ANSWERING;
    channel.config().setAutoRead(false);
    seats.startServing(channel);
    closeAfter(patience.response());
    router.answer(request, response -> channel.eventLoop().execute(() -> send(request, response)));
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    boolean isDone = event instanceof ChannelInputShutdownEvent && state != Phase.ANSWERING;
    if (isDone || event == Signal.EVICTED) {
      close();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  private void send(HttpRequest request, Response response) {
    ByteBuf piece = channel.alloc().ioBuffer();
    boolean hasMore = fill(piece, response.body());
    HttpResponse head = head(response);
    if (!hasMore) {
      HttpUtil.setContentLength(head, piece.readableBytes());
    } else if (request.protocolVersion().equals(HttpVersion.HTTP_1_1)) {
      HttpUtil.setTransferEncodingChunked(head, true);
    }
    then(channel.write(head), () -> {});
    send(piece, hasMore && !request.method().equals(HttpMethod.HEAD), response.body());
  }

  private void send(ByteBuf piece, boolean hasMore, Body body) {
    if (hasMore) {
      then(channel.writeAndFlush(new DefaultHttpContent(piece)), () -> sendNext(body));
    } else {
      then(channel.writeAndFlush(new DefaultLastHttpContent(piece)), this::linger);
    }
  }

  private void sendNext(Body body) {
    ByteBuf piece = channel.alloc().ioBuffer();
    send(piece, fill(piece, body), body);
  }

  /** A body that fails cuts the connection, so that a part is never taken for the whole. */
  private boolean fill(ByteBuf piece, Body body) {
    try {
      return body.writeNext(piece);
    } catch (RuntimeException fault) {
      fail(fault);
      return false;
    }
  }

  private void linger() {
    state = Phase.LINGERING;
    seats.stopServing(channel);
    if (channel.isInputShutdown()) {
      close();
      return;
    }
    closeAfter(LINGER);
    then(channel.shutdownOutput(), () -> channel.config().setAutoRead(true));
  }

  /** The next step is a task of its own, so that other connections get turns between pieces. */
  private void then(ChannelFuture step, Runnable next) {
    var unused =
        step.addListener(
            done -> channel.eventLoop().execute(done.isSuccess() ? next : this::close));
  }

  private void closeAfter(Duration time) {
    cancelDeadline();
    deadline = channel.eventLoop().schedule(this::close, time.toNanos(), NANOSECONDS);
  }

  private void cancelDeadline() {
    if (deadline != null) {
      deadline.cancel(false);
    }
  }

  private void fail(Throwable cause) {
    if (!(cause instanceof IOException)) {
      Router.logFault(cause);
    }
    close();
  }

  private void close() {
    var unused = channel.close();
  }

  private static HttpResponse head(Response response) {
    var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, response.status());
    head.headers()
        .set("Content-Type", response.contentType())
        .set("Connection", "close")
        .set("Allow", "GET, HEAD")
        .set("Cache-Control", "no-store")
        .set("X-Content-Type-Options", "nosniff")
        .set("Content-Security-Policy", CONTENT_POLICY);
    return head;
  }
}
