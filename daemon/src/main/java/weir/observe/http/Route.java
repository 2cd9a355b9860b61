package weir.observe.http;

import java.util.concurrent.Executor;
import java.util.function.Function;

/** How one path is answered, and on which thread. If the executor refuses, the answer is 503. */
public record Route(Executor executor, Function<Parameters, Response> answer) {
  /** For an answer that is cheap enough for the server's own thread. */
  public static Route immediate(Function<Parameters, Response> answer) {
    return new Route(Runnable::run, answer);
  }
}
