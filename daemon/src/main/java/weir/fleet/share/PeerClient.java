package weir.fleet.share;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import weir.policy.Wording;

/** Calls the {@link PeerRoutes} of other nodes, with the token. No call blocks. */
public final class PeerClient implements AutoCloseable {
  static final String CONTENT_TYPE = "application/octet-stream";

  private static final int MAX_REFUSAL_BYTES = 200;

  private final PeerAccess access;
  private final PeerTrust trust = new PeerTrust();
  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("weir-peers", true), EpollIoHandler.newFactory());

  /** Looking up one peer's name must not hold up the calls to the others. */
  private final ExecutorService dialers =
      Executors.newCachedThreadPool(new DefaultThreadFactory("weir-dial", true));

  /** The peer's machine answered that nothing listens there. */
  static final class NobodyListensException extends IOException {
    private static final long serialVersionUID = 1;

    NobodyListensException() {
      super("nothing listens there");
    }
  }

  private interface Dialing {
    void run() throws IOException;
  }

  public PeerClient(PeerAccess access) {
    this.access = access;
  }

  /**
   * Posts a body. The result is the body of a 200 within the limit, or else an {@link IOException}
   * whose message an operator can act on.
   */
  public CompletableFuture<byte[]> post(
      URI peer, String path, byte[] body, Duration limit, int maxAnswerBytes) {
    var answer = new CompletableFuture<byte[]>();
    try {
      start(
          answer,
          limit,
          () -> send(peer, request(peer, path, body), new Call(answer), maxAnswerBytes));
    } catch (RejectedExecutionException closed) {
      answer.completeExceptionally(new IOException("this node is stopping"));
    }
    return answer;
  }

  @Override
  public void close() {
    dialers.shutdownNow();
    try {
      // One that connects after the loop has gone would have Netty log an error.
      var unused = dialers.awaitTermination(1, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    var unused = loop.shutdownGracefully(0, 1, SECONDS);
  }

  private void start(CompletableFuture<byte[]> answer, Duration limit, Dialing dialing) {
    Future<?> deadline =
        loop.schedule(
            () -> answer.completeExceptionally(new IOException("no answer")),
            limit.toNanos(),
            NANOSECONDS);
    var unused = answer.whenComplete((bytes, failure) -> deadline.cancel(false));
    dialers.execute(
        () -> {
          try {
            dialing.run();
          } catch (IOException | RuntimeException e) {
            answer.completeExceptionally(reason(e));
          }
        });
  }

  private FullHttpRequest request(URI peer, String path, byte[] body) throws IOException {
    String authorization = access.authorization();
    if (authorization == null) {
      throw new IOException("this node has no token");
    }
    var request =
        new DefaultFullHttpRequest(
            HttpVersion.HTTP_1_1, HttpMethod.POST, path, Unpooled.wrappedBuffer(body));
    request
        .headers()
        .set("Host", peer.getRawAuthority())
        .set("Authorization", authorization)
        .set("Content-Type", CONTENT_TYPE)
        .setInt("Content-Length", body.length);
    return request;
  }

  private void send(URI peer, FullHttpRequest request, Call call, int maxAnswerBytes)
      throws IOException {
    SslContext tls = "https".equals(peer.getScheme()) ? trust.context(access.certificates()) : null;
    String host = peer.getHost().replaceAll("[\\[\\]]", "");
    int port = peer.getPort() >= 0 ? peer.getPort() : tls == null ? 80 : 443;
    var pipeline =
        new ChannelInitializer<Channel>() {
          @Override
          protected void initChannel(Channel channel) {
            if (tls != null) {
              channel.pipeline().addLast(tls.newHandler(channel.alloc(), host, port));
            }
            channel
                .pipeline()
                .addLast(new HttpClientCodec(), new HttpObjectAggregator(maxAnswerBytes), call);
          }
        };
    ChannelFuture connected =
        new Bootstrap()
            .group(loop)
            .channel(EpollSocketChannel.class)
            .handler(pipeline)
            .connect(new InetSocketAddress(InetAddress.getByName(host), port));
    connected.addListener(done -> call.onConnected(connected, request));
  }

  private static IOException reason(Throwable failure) {
    String text = String.valueOf(failure.getMessage());
    // Netty gives the error's number, and its words in the system's language.
    if (failure instanceof ConnectException && text.contains("error(-111)")) {
      return new NobodyListensException();
    }
    if (failure instanceof UnknownHostException) {
      return new IOException("its name does not resolve", failure);
    }
    Throwable cause = failure.getCause() instanceof SSLException inner ? inner : failure;
    return cause instanceof SSLException
        ? new IOException("TLS failed: " + cause.getMessage(), failure)
        : new IOException(text.replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", ""), failure);
  }

  private static final class Call extends SimpleChannelInboundHandler<FullHttpResponse> {
    private final CompletableFuture<byte[]> answer;

    Call(CompletableFuture<byte[]> answer) {
      this.answer = answer;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
      var unused = answer.whenComplete((bytes, failure) -> close(context));
    }

    void onConnected(ChannelFuture connected, FullHttpRequest request) {
      if (connected.isSuccess()) {
        connected
            .channel()
            .writeAndFlush(request)
            .addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE);
      } else {
        answer.completeExceptionally(reason(connected.cause()));
      }
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpResponse response) {
      IOException refusal = refusal(response);
      if (refusal == null) {
        answer.complete(ByteBufUtil.getBytes(response.content()));
      } else {
        answer.completeExceptionally(refusal);
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      if (!answer.isDone()) {
        answer.completeExceptionally(new IOException("it closed the connection"));
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      answer.completeExceptionally(reason(cause));
    }

    private static void close(ChannelHandlerContext context) {
      var unused = context.close();
    }

    private static @Nullable IOException refusal(FullHttpResponse response) {
      if (response.decoderResult().isFailure()) {
        return new IOException("its answer is not HTTP");
      }
      if (response.status().equals(HttpResponseStatus.OK)) {
        return null;
      }
      int lengthBytes = Math.min(response.content().readableBytes(), MAX_REFUSAL_BYTES);
      String text = response.content().readCharSequence(lengthBytes, UTF_8).toString().strip();
      return new IOException(
          "it answered " + response.status().code() + ", " + Wording.quote(text));
    }
  }
}
