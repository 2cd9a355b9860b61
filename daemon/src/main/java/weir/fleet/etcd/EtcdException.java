package weir.fleet.etcd;

import weir.policy.PlainText;

/** etcd did not answer, refused, or holds what cannot be read. The message is for the operator. */
public final class EtcdException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String reason;

  public EtcdException(String reason) {
    super(null, null, false, false);
    this.reason = PlainText.of(reason);
  }

  @Override
  public String getMessage() {
    return reason;
  }
}
