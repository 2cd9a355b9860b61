package weir.fleet.etcd;

import io.grpc.Status;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLException;

/**
 * Why a call failed, in an operator's words.
 *
 * @param isRefusal whether any other member would say the same
 * @param mayBeElection whether the same call may well succeed in a moment
 */
record EtcdFailure(String cause, boolean isRefusal, boolean mayBeElection) {
  private static final String SERVER = "etcdserver: ";

  static EtcdFailure of(Throwable failure) {
    Throwable root = failure;
    boolean isTls = false;
    while (root.getCause() != null) {
      isTls |= root instanceof SSLException;
      root = root.getCause();
    }
    String text = Objects.requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
    if (text.contains(SERVER)) {
      String cause = text.substring(text.indexOf(SERVER) + SERVER.length());
      return ofServer(cause, Status.fromThrowable(root).getCode());
    }
    if (isTls || root instanceof SSLException) {
      return unreachable("TLS failed, " + text.replaceFirst("(?s): [0-9a-f]{16}.*", ""));
    }
    if (root instanceof TimeoutException || text.contains("timed out")) {
      return unreachable("no answer");
    }
    if (root instanceof UnknownHostException) {
      return unreachable("no such host");
    }
    if (root instanceof ConnectException) {
      return unreachable(text.toLowerCase(Locale.ROOT).replaceFirst(": .*", ""));
    }
    return unreachable(text.lines().findFirst().orElse("").replaceFirst("^[A-Z_]+: ", ""));
  }

  private static EtcdFailure ofServer(String cause, Status.Code code) {
    if (cause.contains("no leader")) {
      return new EtcdFailure("no leader, so its quorum is lost", false, true);
    }
    if (cause.contains("user name is empty")) {
      return refusal("it wants a login; set fleet.user and fleet.password-file");
    }
    if (cause.contains("authentication failed")) {
      // A new connection reads the password again.
      return unreachable("the user or the password is wrong");
    }
    if (cause.contains("database space exceeded")) {
      return refusal("it is full; compact it, defragment it and disarm its alarm with etcdctl");
    }
    if (cause.contains("permission denied")) {
      return refusal("permission denied; the user must read and write the prefix /weir/");
    }
    return code == Status.Code.OUT_OF_RANGE || cause.contains("too large")
        ? refusal(cause)
        : new EtcdFailure(cause, false, code == Status.Code.UNAVAILABLE);
  }

  private static EtcdFailure refusal(String cause) {
    return new EtcdFailure(cause, true, false);
  }

  private static EtcdFailure unreachable(String cause) {
    return new EtcdFailure(cause, false, false);
  }
}
