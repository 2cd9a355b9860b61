package weir.shape;

import weir.classify.Classifier;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Tree;

/** A policy compiled for the packet loops. It never changes. */
public final class Plan {
  private final Outline outline;
  private final Classifier classifier;
  private final Tree down;
  private final Tree up;
  private final int frameLengthBytes;

  private Plan(Policy policy, int frameLengthBytes) {
    this.frameLengthBytes = frameLengthBytes;
    outline = new Outline(policy);
    classifier = new Classifier(outline);
    down = outline.tree(Direction.DOWN, frameLengthBytes);
    up = outline.tree(Direction.UP, frameLengthBytes);
  }

  /** Compiles a valid policy for ports whose longest frame has this length. */
  public static Plan compile(Policy policy, int frameLengthBytes) {
    return new Plan(policy, frameLengthBytes);
  }

  public Policy policy() {
    return outline.policy();
  }

  public Outline outline() {
    return outline;
  }

  public Classifier classifier() {
    return classifier;
  }

  public Tree tree(Direction direction) {
    return direction == Direction.DOWN ? down : up;
  }

  public int frameLengthBytes() {
    return frameLengthBytes;
  }
}
