package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Arrays;
import org.apiguardian.api.API;

/** The frames of one read. A port fills the same burst again and again. */
public final class Burst {
  /** Enough to spread the cost of a system call, and few enough to stay in the cache. */
  public static final int CAPACITY = 64;

  private final Frame[] frames = new Frame[CAPACITY];
  private int size;
  private boolean hasMoreBehind;

  public Burst() {
    Arrays.setAll(frames, i -> new Frame());
  }

  /** Takes the next view, which the caller then points at a frame. */
  public Frame add() {
    return frames[size++];
  }

  public Frame get(int index) {
    return frames[index];
  }

  public int size() {
    return size;
  }

  public boolean hasRoom() {
    return size < CAPACITY;
  }

  /** Whether more frames were waiting than it took. */
  @API(status = INTERNAL)
  public boolean hasMoreBehind() {
    return hasMoreBehind;
  }

  @API(status = INTERNAL)
  public void setMoreBehind() {
    hasMoreBehind = true;
  }

  public void clear() {
    hasMoreBehind = false;
    size = 0;
  }
}
