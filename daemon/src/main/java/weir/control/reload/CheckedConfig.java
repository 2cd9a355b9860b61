package weir.control.reload;

import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import weir.config.Config;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.config.Validation;
import weir.policy.Policy;
import weir.shape.Plan;

/** A valid configuration, with the files that it came from and the plan on which it was checked. */
public record CheckedConfig(Config config, ConfigFiles files, Plan plan) {
  /** Gives the verdict of {@link ConfigReader#read}. */
  public static CheckedConfig read(Path file, ConfigFiles files, Function<Policy, Plan> compiler) {
    var plan = new AtomicReference<Plan>();
    Config config =
        files.read(
            () ->
                ConfigReader.read(
                    file,
                    (policy, problems) -> plan.set(Validation.check(policy, problems, compiler))));
    return new CheckedConfig(config, files, Objects.requireNonNull(plan.get()));
  }
}
