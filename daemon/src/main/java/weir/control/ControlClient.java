package weir.control;

import com.fasterxml.jackson.databind.DeserializationFeature;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import weir.control.socket.Reply;
import weir.policy.BadInputException;

/** A command's way to the daemon. */
public final class ControlClient {
  private static final Duration REPORT_PATIENCE = Duration.ofSeconds(15);

  /** A change may have a million sessions to compile, or wait behind one that has. */
  private static final Duration CHANGE_PATIENCE = Duration.ofMinutes(3);

  private static final ScheduledExecutorService ALARMS = alarms();

  private final Path socket;

  public ControlClient(Path socket) {
    this.socket = socket;
  }

  /** Throws {@link BadInputException} if the daemon refuses. */
  public <A> A ask(Request<A> request) throws IOException {
    boolean isSlow =
        request.answerType() == Changes.class
            || request.answerType() == Request.Edited.class
            || request instanceof Request.GetUsage;
    String line = ControlJson.MAPPER.writeValueAsString(request) + "\n";
    byte[] reply = exchange(line, isSlow ? CHANGE_PATIENCE : REPORT_PATIENCE);
    return switch (field(reply, "/outcome", Reply.Verdict.class)) {
      case DONE -> field(reply, "/body", request.answerType());
      case REFUSED ->
          throw BadInputException.ofLines(field(reply, "/body", String.class).lines().toList());
      case FAILED -> throw new IOException(field(reply, "/body", String.class));
    };
  }

  /** Without a tree in between, which for a report of 100,000 rows would take a second. */
  private static <T> T field(byte[] reply, String pointer, Class<T> type) throws IOException {
    return ControlJson.MAPPER
        .readerFor(type)
        .at(pointer)
        .without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
        .readValue(reply);
  }

  /** Channels have no time-out of their own, but an interrupt closes them. */
  private byte[] exchange(String line, Duration patience) throws IOException {
    Thread asker = Thread.currentThread();
    Future<?> alarm = ALARMS.schedule(asker::interrupt, patience.toMillis(), TimeUnit.MILLISECONDS);
    try (SocketChannel channel = connect()) {
      Channels.newOutputStream(channel).write(line.getBytes(StandardCharsets.UTF_8));
      byte[] reply = Channels.newInputStream(channel).readAllBytes();
      if (reply.length == 0) {
        throw new IOException("the daemon at " + socket + " hung up without an answer");
      }
      return reply;
    } catch (AsynchronousCloseException e) {
      Thread.interrupted();
      throw new IOException(
          "the daemon at " + socket + " did not answer in " + patience.toSeconds() + " s", e);
    } finally {
      alarm.cancel(false);
    }
  }

  private SocketChannel connect() throws IOException {
    try {
      return SocketChannel.open(UnixDomainSocketAddress.of(socket));
    } catch (AsynchronousCloseException e) {
      throw e;
    } catch (IOException e) {
      if (!Files.notExists(socket) && !Files.isWritable(socket)) {
        throw new IOException(
            "no permission to use " + socket + "; run as root, or join the daemon's group", e);
      }
      throw new IOException(
          "no daemon listens at %s (%s). Start one with weir run, or name its configuration with -c or its socket with --socket"
              .formatted(socket, e.getMessage()),
          e);
    }
  }

  private static ScheduledExecutorService alarms() {
    var alarms =
        new ScheduledThreadPoolExecutor(
            1,
            work -> {
              var thread = new Thread(work, "weir-patience");
              thread.setDaemon(true);
              return thread;
            });
    alarms.setRemoveOnCancelPolicy(true);
    alarms.setKeepAliveTime(1, TimeUnit.SECONDS);
    alarms.allowCoreThreadTimeOut(true);
    return alarms;
  }
}
