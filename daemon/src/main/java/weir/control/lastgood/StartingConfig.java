package weir.control.lastgood;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.config.Config;
import weir.config.ConfigFiles;
import weir.control.IoCause;
import weir.control.reload.CheckedConfig;
import weir.policy.BadInputException;
import weir.policy.Tree;
import weir.shape.Plan;

/**
 * What a daemon starts with: its files or, if they are refused, their last good copy.
 *
 * @param fallback null if the files are good
 */
public record StartingConfig(CheckedConfig checked, @Nullable Fallback fallback) {

  /** When the copy was put in force, and why the files were refused. */
  public record Fallback(Instant savedAt, String cause) {
    public String warning() {
      return "running the last good policy, of %s, until the files are mended and reloaded: %s"
          .formatted(savedAt, String.join("; ", cause.lines().toList()));
    }
  }

  /** Throws {@link BadInputException} if the files are refused and there is no copy to run. */
  public static StartingConfig read(Path file, StateDirs stateDirs) {
    try {
      return read(file, ConfigFiles.onDisk(), null);
    } catch (BadInputException refusal) {
      String cause = String.valueOf(refusal.getMessage());
      List<String> lines = new ArrayList<>(cause.lines().toList());
      for (Path folder : stateDirs.candidates(file)) {
        var lastGood = new LastGoodFile(folder);
        try {
          Optional<LastGoodFile.Copy> copy = lastGood.load(file);
          if (copy.isPresent()) {
            return read(file, copy.get().files(), new Fallback(copy.get().savedAt(), cause));
          }
        } catch (IOException e) {
          lines.add(unusable(lastGood, IoCause.of(e)));
          break;
        } catch (BadInputException e) {
          lines.add(unusable(lastGood, String.valueOf(e.getMessage())));
          break;
        }
      }
      throw BadInputException.ofLines(lines);
    }
  }

  /** The same files of a fleet's node, with a published policy. Throws if it cannot run that. */
  public StartingConfig with(Path file, ConfigFiles.Published policy) {
    return read(file, ConfigFiles.ofCopies(files().contents()).with(policy), fallback);
  }

  public Config config() {
    return checked.config();
  }

  public ConfigFiles files() {
    return checked.files();
  }

  private static StartingConfig read(Path file, ConfigFiles files, @Nullable Fallback fallback) {
    return new StartingConfig(
        CheckedConfig.read(file, files, policy -> Plan.compile(policy, Tree.USUAL_FRAME_BYTES)),
        fallback);
  }

  private static String unusable(LastGoodFile lastGood, String cause) {
    return "%s: the last good policy cannot be used either: %s".formatted(lastGood.path(), cause);
  }
}
