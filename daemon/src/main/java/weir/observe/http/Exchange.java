package weir.observe.http;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.CONTINUE;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.NetUtil;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import weir.observe.http.HttpApi.Accept;
import weir.observe.http.HttpApi.Refuse;
import weir.observe.http.HttpApi.Verdict;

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
    RECEIVING,
    ANSWERING,
    LINGERING
  }

  /** A request whose body is on its way. */
  private record Upload(HttpRequest request, Accept accepted, ByteArrayOutputStream body) {}

  private final SocketChannel channel;
  private final Router router;
  private final ConnectionLimit limit;
  private final Patience patience;
  private Phase state = Phase.READING;
  private @Nullable Future<?> deadline;
  private @Nullable Upload upload;

  Exchange(SocketChannel channel, Router router, ConnectionLimit limit, Patience patience) {
    this.channel = channel;
    this.router = router;
    this.limit = limit;
    this.patience = patience;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    limit.take(channel);
    closeAfter(patience.request());
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    limit.leave(channel);
    cancelDeadline();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Object message) {
    if (state == Phase.READING && message instanceof HttpRequest request) {
      begin(request);
    }
    if (state == Phase.RECEIVING && upload != null && message instanceof HttpContent piece) {
      receive(upload, piece);
    }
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

  private void begin(HttpRequest request) {
    limit.startServing(channel);
    closeAfter(patience.response());
    Verdict verdict =
        router.judge(request, NetUtil.toAddressString(channel.remoteAddress().getAddress()));
    if (verdict instanceof Refuse refused) {
      stopReading(request).accept(refused.response());
    } else if (verdict instanceof Accept accepted && accepted.maxBodyBytes() == 0) {
      router.answer(accepted, new byte[0], stopReading(request));
    } else if (verdict instanceof Accept accepted) {
      if (HttpUtil.getContentLength(request, 0L) > accepted.maxBodyBytes()) {
        refuseAsTooLong(request, accepted);
        return;
      }
      state = Phase.RECEIVING;
      upload = new Upload(request, accepted, new ByteArrayOutputStream());
      if (HttpUtil.is100ContinueExpected(request)) {
        then(
            channel.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, CONTINUE)),
            () -> {});
      }
    }
  }

  private void receive(Upload begun, HttpContent piece) {
    Accept accepted = begun.accepted();
    if (piece.decoderResult().isFailure()) {
      stopReading(begun.request())
          .accept(router.error(accepted, BAD_REQUEST, "The body is cut or broken."));
    } else if (piece.content().readableBytes() > accepted.maxBodyBytes() - begun.body().size()) {
      refuseAsTooLong(begun.request(), accepted);
    } else {
      begun.body().writeBytes(ByteBufUtil.getBytes(piece.content()));
      if (piece instanceof LastHttpContent) {
        router.answer(accepted, begun.body().toByteArray(), stopReading(begun.request()));
      }
    }
  }

  private void refuseAsTooLong(HttpRequest request, Accept accepted) {
    String message = "The body is longer than the limit of " + accepted.maxBodyBytes() + " bytes.";
    stopReading(request).accept(router.error(accepted, REQUEST_ENTITY_TOO_LARGE, message));
  }

  /** Returns the way to answer, from any thread. */
  private Consumer<Response> stopReading(HttpRequest request) {
    state = Phase.ANSWERING;
    upload = null;
    channel.config().setAutoRead(false);
    return response -> channel.eventLoop().execute(() -> send(request, response));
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
    limit.stopServing(channel);
    if (channel.isInputShutdown()) {
      close();
      return;
    }
    closeAfter(LINGER);
    Runnable shutDown =
        () -> then(channel.shutdownOutput(), () -> channel.config().setAutoRead(true));
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    if (tls == null) {
      shutDown.run();
    } else {
      then(tls.closeOutbound(), shutDown);
    }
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
    // A failed TLS handshake comes wrapped.
    if (!(cause instanceof IOException || cause.getCause() instanceof SSLException)) {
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
    response.headers().forEach(head.headers()::set);
    return head;
  }
}
