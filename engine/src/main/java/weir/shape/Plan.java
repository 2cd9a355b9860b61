package weir.shape;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import weir.classify.Classifier;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Tree;

/** A compiled policy: node numbers, classifier and both trees of rates. It never changes. */
public final class Plan {
  private final Outline outline;
  private final Classifier classifier;
  private final Tree down;
  private final Tree up;
  private final int frameLengthBytes;

  private Plan(Outline outline, Classifier classifier, Tree down, Tree up, int frameLengthBytes) {
    this.outline = outline;
    this.classifier = classifier;
    this.down = down;
    this.up = up;
    this.frameLengthBytes = frameLengthBytes;
  }

  /** Compiles a valid policy for ports whose longest frame has this length. */
  public static Plan compile(Policy policy, int frameLengthBytes) {
    return compile(new Outline(policy), frameLengthBytes);
  }

  /** The same, with the outline and trees that the policy's checks have built. */
  @API(status = INTERNAL)
  public static Plan compile(Outline outline, Tree down, Tree up, int frameLengthBytes) {
    int frameBytes = outline.policy().link().overhead().costBytes(frameLengthBytes);
    return new Plan(
        outline,
        new Classifier(outline),
        down.withFrameBytes(frameBytes),
        up.withFrameBytes(frameBytes),
        frameLengthBytes);
  }

  private static Plan compile(Outline outline, int frameLengthBytes) {
    return compile(
        outline,
        outline.tree(Direction.DOWN, frameLengthBytes),
        outline.tree(Direction.UP, frameLengthBytes),
        frameLengthBytes);
  }

  /**
   * The plan after an edit. It shares with this one all that the edit left alone.
   *
   * @throws IllegalArgumentException if the groups and sessions would not form a tree
   */
  @API(status = INTERNAL)
  public Plan edit(PolicyEdit edit) {
    return follow(outline.edit(edit));
  }

  /** The plan of another valid policy: an edit of this one, if little differs. */
  @API(status = INTERNAL)
  public Plan reload(Policy policy, int newFrameLengthBytes) {
    Plan next = follow(outline.reload(policy));
    if (newFrameLengthBytes == frameLengthBytes) {
      return next;
    }
    int frameBytes = policy.link().overhead().costBytes(newFrameLengthBytes);
    return new Plan(
        next.outline,
        next.classifier,
        next.down.withFrameBytes(frameBytes),
        next.up.withFrameBytes(frameBytes),
        newFrameLengthBytes);
  }

  /** The same members and classifier under other rates. The trees must have this plan's nodes. */
  @API(status = INTERNAL)
  public Plan withTrees(Tree newDown, Tree newUp) {
    return new Plan(outline, classifier, newDown, newUp, frameLengthBytes);
  }

  private Plan follow(Outline next) {
    if (!next.sharesNodesWith(outline)) {
      return compile(next, frameLengthBytes);
    }
    return new Plan(
        next,
        classifier.edit(next, next.changedNodes()),
        next.tree(Direction.DOWN, down),
        next.tree(Direction.UP, up),
        frameLengthBytes);
  }

  /** Whether a node with the same {@link Outline#serial} is the same member in both. */
  @API(status = INTERNAL)
  public boolean sharesNodesWith(Plan other) {
    return outline.sharesNodesWith(other.outline);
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
