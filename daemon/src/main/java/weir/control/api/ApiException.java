package weir.control.api;

import io.netty.handler.codec.http.HttpResponseStatus;
import weir.policy.PlainText;

/** A request is refused with this status, and nothing has changed. */
final class ApiException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int code;

  ApiException(HttpResponseStatus status, String message) {
    super(PlainText.of(message), null, false, false);
    code = status.code();
  }

  HttpResponseStatus status() {
    return HttpResponseStatus.valueOf(code);
  }
}
