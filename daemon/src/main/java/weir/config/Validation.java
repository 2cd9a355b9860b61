package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import weir.config.check.RateCheck;
import weir.config.check.SelectorCheck;
import weir.config.check.StructureCheck;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Problem;
import weir.policy.Session;
import weir.policy.Tree;
import weir.schedule.DisciplineCheck;
import weir.shape.Plan;

/** Decides whether a policy can be put in force, and what in it is probably a mistake. */
public final class Validation {

  /** What the check of a valid policy built, for frames of the usual length. */
  @API(status = INTERNAL)
  public record Checked(Outline outline, Tree down, Tree up) {}

  private Validation() {}

  /** Returns the warnings. Throws {@link BadInputException} with every error found. */
  public static List<Problem> check(Policy policy) {
    var problems = new Problems();
    check(policy, problems);
    return problems.warnings();
  }

  /** Judges names, parents and selectors alone, and returns the wanted warnings. */
  @API(status = INTERNAL)
  public static List<Problem> checkMembers(Policy policy, BiPredicate<String, Origin> isWanted) {
    var problems = new Problems(isWanted);
    checkMembers(policy, problems);
    return problems.warnings();
  }

  /** Judges the rates alone. */
  @API(status = INTERNAL)
  public static List<Problem> checkRates(Plan plan, Problems problems) {
    checkRates(
        plan.outline(), usualTree(plan, Direction.DOWN), usualTree(plan, Direction.UP), problems);
    return problems.warnings();
  }

  /**
   * The delay bounds of a valid policy that longer frames than the usual break. No file says how
   * long the ports' frames are, and what {@code weir check} passes must load, so these are
   * warnings.
   *
   * @param length how the message names that of the trees' frames
   */
  @API(status = INTERNAL)
  public static List<Problem> checkLongFrames(Outline outline, Tree down, Tree up, String length) {
    var broken = new Problems();
    DisciplineCheck.runOnEdit(
        outline,
        down,
        up,
        new DisciplineCheck.Findings() {
          @Override
          public void error(Origin origin, Supplier<String> message) {
            broken.warn(
                "delay bounds that the ports' MTU breaks",
                origin,
                () -> "with " + length + ", " + message.get());
          }

          @Override
          public void warn(String kind, Origin origin, Supplier<String> message) {}
        });
    return broken.warnings();
  }

  /** The plan's tree as {@code weir check} sees it, which knows no port's MTU. */
  @API(status = INTERNAL)
  public static Tree usualTree(Plan plan, Direction direction) {
    int usualBytes = plan.policy().link().overhead().costBytes(Tree.USUAL_FRAME_BYTES);
    return plan.tree(direction).withFrameBytes(usualBytes);
  }

  /** The whole check, for a caller that needs the policy's plan as well. */
  @API(status = INTERNAL)
  public static Plan check(Policy policy, Problems problems, Function<Policy, Plan> compiler) {
    admit(policy, problems);
    ReloadPacing.checkpoint();
    Plan plan = compiler.apply(policy);
    checkRates(plan, problems);
    return plan;
  }

  /** The whole check, for a caller that needs no classifier. */
  @API(status = INTERNAL)
  public static Checked check(Policy policy, Problems problems) {
    admit(policy, problems);
    var outline = new Outline(policy);
    Tree down = outline.tree(Direction.DOWN, Tree.USUAL_FRAME_BYTES);
    Tree up = outline.tree(Direction.UP, Tree.USUAL_FRAME_BYTES);
    checkRates(outline, down, up, problems);
    return new Checked(outline, down, up);
  }

  private static void admit(Policy policy, Problems problems) {
    long hostPlaces = checkMembers(policy, problems);
    HeapBudget.admitPolicy(
        placeOfSize(policy),
        policy.sessions().size() + policy.groups().size(),
        hostPlaces,
        policy.sessions().stream().mapToLong(HeapBudget::extraBytes).sum());
  }

  /** Only a policy that passes has a tree of rates. Returns its number of places for hosts. */
  private static long checkMembers(Policy policy, Problems problems) {
    var structure = new StructureCheck(policy, problems);
    ReloadPacing.checkpoint();
    structure.run();
    new SelectorCheck(policy, problems).run();
    problems.throwIfErrors();
    return structure.hostPlaces();
  }

  /** Where to point for a policy that is too large. */
  private static Origin placeOfSize(Policy policy) {
    List<Session> sessions = policy.sessions();
    Session last = sessions.isEmpty() ? policy.fallback() : sessions.get(sessions.size() - 1);
    return new Origin(last.origin().file(), 0);
  }

  private static void checkRates(Outline outline, Tree down, Tree up, Problems problems) {
    new RateCheck(outline, down, up, problems).run();
    DisciplineCheck.run(outline, down, up, problems);
    problems.throwIfErrors();
  }
}
