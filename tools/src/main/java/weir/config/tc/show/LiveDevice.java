package weir.config.tc.show;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import weir.config.account.ImportNotes;
import weir.config.tc.convert.Ingress;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcState;
import weir.config.tc.state.TcText;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** Reads an interface by running {@code tc ... show}, which needs no privilege. */
public final class LiveDevice {
  private final TcState setup;
  private final ShowText shown;
  private final ImportNotes notes;

  public LiveDevice(TcState setup, ShowText shown, ImportNotes notes) {
    this.setup = setup;
    this.shown = shown;
    this.notes = notes;
  }

  public void read(String name) {
    if (setup.device(name).isPresent()) {
      return;
    }
    show(name, "", "-d", "qdisc");
    // JSON has exact rates where text cuts them off. Before 6.2, tc answers in text all the same.
    show(name, "", "-d", "-j", "class");
    Optional<TcDevice> found = setup.device(name);
    if (found.isEmpty()) {
      return;
    }
    TcDevice device = found.get();
    Set<Integer> parents = new TreeSet<>(Integer::compareUnsigned);
    device.classes.values().forEach(htbClass -> parents.add(htbClass.parent()));
    parents.forEach(parent -> show(name, TcText.name(parent), "filter"));
    show(name, "ffff:fff2", "filter");
    new Ingress(device, new Origin(name, 0)).redirectDevices(notes).forEach(this::read);
  }

  private void show(String device, String parent, String... what) {
    List<String> words = new ArrayList<>(List.of(what));
    words.addAll(List.of("show", "dev", device));
    words.addAll(parent.isEmpty() ? List.of() : List.of("parent", parent));
    shown.readAnswer(run(words), "tc " + String.join(" ", words), device, parent);
  }

  private static String run(List<String> words) {
    List<String> command = new ArrayList<>(words);
    command.add(0, tc().toString());
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.onExit().join().exitValue() != 0) {
        throw new BadInputException("tc " + String.join(" ", words) + ": " + output.strip());
      }
      return output;
    } catch (IOException failure) {
      throw new UncheckedIOException("cannot run tc: " + failure.getMessage(), failure);
    }
  }

  /** An ordinary user's PATH often lacks the sbin folders. */
  private static Path tc() {
    String path = Objects.requireNonNullElse(System.getenv("PATH"), "") + ":/usr/sbin:/sbin";
    return Stream.of(path.split(File.pathSeparator))
        .filter(folder -> !folder.isEmpty())
        .map(folder -> Path.of(folder, "tc"))
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst()
        .orElseThrow(() -> new BadInputException("--dev needs the tc command: install iproute2"));
  }
}
