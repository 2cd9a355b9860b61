package weir.linux;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import org.jspecify.annotations.Nullable;

/** Runs an action, on a thread of its own, each time that the process gets a signal. */
public final class Signals {
  private static final int SIGHUP = 1;
  private static final int SIGTERM = 15;

  /** More than a {@code struct sigaction} takes on any architecture. */
  private static final int SIGACTION_BYTES = 256;

  /** Public only so that JNR can implement it. */
  public interface Calls {
    int sigaction(int signal, @In byte @Nullable [] action, @Out byte @Nullable [] former);
  }

  private Signals() {}

  /** For SIGTERM and SIGINT. */
  public static void onStop(Runnable action) {
    handle("TERM", action);
    handle("INT", action);
  }

  /**
   * For SIGHUP, even if the process began with it ignored, as under nohup. The JVM leaves such a
   * signal alone, so it first gets SIGTERM's native handler, which only passes signals on to Java.
   */
  public static void onHangUp(Runnable action) {
    Calls libc = Libc.load(Calls.class);
    byte[] passOn = new byte[SIGACTION_BYTES];
    libc.sigaction(SIGTERM, null, passOn);
    libc.sigaction(SIGHUP, passOn, null);
    handle("HUP", action);
  }

  /** Goes through reflection because javac has no way to accept {@code sun.misc} in silence. */
  private static void handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this Java runtime cannot handle SIG" + name, e);
    }
  }
}
