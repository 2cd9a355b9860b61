package weir.shape;

import java.util.List;
import weir.frame.Burst;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Headers;

/** A shaper's workers, which take their turns on the test's own thread. */
final class SimulatedWorkers {
  private final Shaper shaper;
  private final List<Worker> workers;
  private final Burst share = new Burst();
  private final Burst handedOver = new Burst();
  private final Headers headers = new Headers();
  private boolean isRung;

  /** While this is set they send nothing, as if kept from their cores. */
  boolean areHeldUp;

  SimulatedWorkers(Shaper shaper, List<? extends Egress> egresses) {
    this.shaper = shaper;
    Runnable ring = () -> isRung = true;
    workers =
        shaper.useWorkers(
            egresses.stream().map(egress -> new Worker.Seams(egress, ring, () -> {})).toList());
  }

  /** Gives each flow to one worker, as the kernel does. */
  void read(Burst burst, long nowNanos) {
    for (int worker = 0; worker < workers.size(); worker++) {
      share.clear();
      for (int i = 0; i < burst.size(); i++) {
        Frame frame = burst.get(i);
        if (Math.floorMod(headers.parse(frame).flowHash(0), workers.size()) == worker) {
          share.add().wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), frame.offload());
        }
      }
      if (share.size() > 0) {
        workers.get(worker).receive(share, nowNanos);
      }
    }
  }

  void handOver(long nowNanos) {
    for (int worker = 0; worker < workers.size(); worker++) {
      Handoff handoff = workers.get(worker).handoff();
      for (boolean hasMore = true; hasMore; handoff.release()) {
        handedOver.clear();
        hasMore = handoff.read(handedOver);
        if (handedOver.size() > 0) {
          shaper.receive(handedOver, nowNanos);
        }
      }
      handoff.reportLosses(shaper);
    }
  }

  /** Returns whether they had been told of more to send. */
  boolean send(long nowNanos) {
    for (int worker = 0; worker < workers.size() && !areHeldUp; worker++) {
      long waitNanos = 0;
      while (waitNanos == 0) {
        waitNanos = workers.get(worker).drain(nowNanos);
      }
    }
    boolean wasRung = isRung;
    isRung = false;
    return wasRung;
  }
}
