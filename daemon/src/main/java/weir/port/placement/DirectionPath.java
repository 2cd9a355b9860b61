package weir.port.placement;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.linux.Lease;
import weir.port.io.RxQueue;
import weir.port.io.TxQueue;

/**
 * Where one direction's frames come from and go to.
 *
 * @param txQueues one for each thread that may send, and at least one
 * @param lease of the hooks that bring the frames, if any do
 */
public record DirectionPath(List<RxQueue> rxQueues, List<TxQueue> txQueues, @Nullable Lease lease) {
  public static final DirectionPath NONE =
      new DirectionPath(List.of(), List.of(TxQueue.NOWHERE), null);
}
