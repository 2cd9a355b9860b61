package weir.control.plan;

import java.io.IOException;
import java.util.List;

/** The other nodes of a fleet, as far as usage needs them. */
public interface UsagePeers {
  /** This node's name. */
  String node();

  /** The names of the others, also of those that do not answer. */
  List<String> others();

  /** Waits a few seconds at most for that node's {@link PlanService#answerPeer}. */
  byte[] ask(String node, byte[] request) throws IOException;
}
