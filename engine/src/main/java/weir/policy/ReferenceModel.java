package weir.policy;

import java.util.Arrays;
import java.util.Optional;

/** The schedulers that only the simulator runs, each with the daemon's nearest form. */
public enum ReferenceModel {
  GPS("gps", Discipline.WF2Q_PLUS),
  GPS_M("gps-m", Discipline.WF2Q_M),
  EQ("eq", Discipline.A_PEQ),
  WFQ("wfq", Discipline.WF2Q_PLUS),
  WF2Q("wf2q", Discipline.WF2Q_PLUS),
  VIRTUAL_CLOCK("virtual-clock", Discipline.WF2Q_PLUS),
  WF2Q_PLUS_PAPER("wf2q+-paper", Discipline.WF2Q_PLUS),
  TOKEN_BUCKET("token-bucket", Discipline.WF2Q_M),
  LEAKY_BUCKET("leaky-bucket", Discipline.WF2Q_M),
  TWO_STAGE("two-stage", Discipline.WF2Q_M),
  WF2Q_M_PAPER("wf2q-m-paper", Discipline.WF2Q_M),
  PCR("pcr", Discipline.A_PEQ),
  PEQ("peq", Discipline.A_PEQ),
  A_PEQ_PAPER("a-peq-paper", Discipline.A_PEQ),
  SINGLE_RATE("single-rate", Discipline.DUAL_RATE),
  DUAL_RATE_PAPER("dual-rate-paper", Discipline.DUAL_RATE),
  DUALQ("dualq", Discipline.QOS_FQ),
  QOS_FQ_PAPER("qos-fq-paper", Discipline.QOS_FQ),
  QOS_FQ_REPAIRED("qos-fq-repaired", Discipline.QOS_FQ),
  MK_FIFO("mk-fifo", Discipline.MK_WFQ),
  MK_FILTER("mk-filter", Discipline.MK_WFQ),
  MK_WFQ_PAPER("mk-wfq-paper", Discipline.MK_WFQ);

  private final String key;
  private final Discipline production;

  ReferenceModel(String key, Discipline production) {
    this.key = key;
    this.production = production;
  }

  public static Optional<ReferenceModel> named(String key) {
    return Arrays.stream(values()).filter(model -> model.key.equals(key)).findFirst();
  }

  /** The name that {@code weir simulate} takes. */
  public String key() {
    return key;
  }

  public Discipline production() {
    return production;
  }
}
