package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The sending half of a port. One thread uses it, and no call blocks or allocates. */
public interface Egress {
  /** The most frames that an egress holds without a receipt. */
  int MAX_PENDING_FRAMES = 1_024;

  /** Whether a frame of any size would fit. A flush may make room. */
  boolean hasRoom();

  /** Whether a super-frame may be offered whole. If not, the caller splits it. */
  boolean takesWhole(Frame superFrame);

  /**
   * Takes a frame for sending. There must be room. An ordinary frame is copied, but a super-frame
   * must stay as it is until the next flush has returned.
   *
   * @return null if the frame was taken and will get a receipt, or else why it can never leave
   */
  @Nullable DropReason offer(Frame frame);

  /**
   * The same for a super-frame of which only the start is in view, with room behind it. The view
   * may change at once, but the payload must stay as it is until the next flush has returned.
   * Unless an egress copies what it takes, it must override this.
   */
  @API(status = INTERNAL)
  default @Nullable DropReason offer(Frame head, Payload payload) {
    payload.copyInto(head);
    return offer(head);
  }

  /** Sends what it can. A frame that the device goes on refusing is given up after a short time. */
  void flush(Receipts receipts, long nowNanos);

  /** Hears the fate of every frame taken, once, in the order offered. */
  interface Receipts {
    void onSent(int frames);

    void onLost(DropReason reason);
  }
}
