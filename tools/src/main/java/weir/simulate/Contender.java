package weir.simulate;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.policy.BadInputException;
import weir.policy.Discipline;
import weir.policy.ReferenceModel;
import weir.policy.Tree;
import weir.policy.Wording;
import weir.queue.QueueLimit;
import weir.simulate.reference.WaterFilling.Rule;

/**
 * A scheduler that the simulator can run.
 *
 * @param discipline the daemon's, or the production form of the model
 * @param model null for one of the daemon's
 */
public record Contender(Discipline discipline, @Nullable ReferenceModel model) {
  public static Contender of(Discipline discipline) {
    return new Contender(discipline, null);
  }

  /** The daemon's schedulers, and then the reference models. */
  public static List<Contender> all() {
    return Stream.concat(
            Arrays.stream(Discipline.values()).map(Contender::of),
            Arrays.stream(ReferenceModel.values()).map(m -> new Contender(m.production(), m)))
        .toList();
  }

  public static Contender named(String text) {
    List<String> names = all().stream().map(Contender::name).toList();
    int index = names.indexOf(text.strip().toLowerCase(Locale.ROOT));
    if (index < 0) {
      throw new BadInputException(
          "there is no scheduler " + Wording.quote(text) + "; " + Keywords.advice(text, names));
    }
    return all().get(index);
  }

  public String name() {
    return model == null ? discipline.key() : model.key();
  }

  /** A queue always has room for one frame. */
  long queueLimitBytes(Tree tree, int session) {
    return Math.max(QueueLimit.bytes(tree, session, discipline), tree.frameBytes());
  }

  /** The fluid server that it is measured against. */
  Rule ideal() {
    return discipline == Discipline.A_PEQ ? Rule.EQUALIZING : Rule.PROPORTIONAL;
  }
}
