package weir.policy;

/** The schedulers that the daemon runs. */
public enum Discipline {
  WF2Q_M("wf2q-m"),
  WF2Q_PLUS("wf2q+"),
  DUAL_RATE("dual-rate"),
  A_PEQ("a-peq"),
  QOS_FQ("qos-fq"),
  MK_WFQ("mk-wfq"),
  FIFO("fifo");

  private final String key;

  Discipline(String key) {
    this.key = key;
  }

  /** The name in configuration, JSON and metrics. */
  public String key() {
    return key;
  }
}
