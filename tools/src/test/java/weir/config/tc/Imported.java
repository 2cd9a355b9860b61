package weir.config.tc;

import static java.util.stream.Collectors.joining;

import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import weir.config.ConfigReader;
import weir.config.ConfigWriter;
import weir.policy.Problem;

/** An import as the operator sees it. Making one proves that its configuration loads. */
record Imported(String config, String notes) {
  static final String ROOT =
      """
      tc qdisc add dev lan root handle 1: htb default 99
      tc class add dev lan parent 1: classid 1:1 htb rate 100mbit
      tc class add dev lan parent 1:1 classid 1:99 htb rate 1mbit
      tc class add dev lan parent 1:1 classid 1:10 htb rate 1mbit
      tc class add dev lan parent 1:1 classid 1:20 htb rate 1mbit
      """;

  static Imported of(TcImport.Result result) {
    String config = ConfigWriter.write(result.policy());
    try {
      ConfigReader.read("imported.conf", config);
    } catch (RuntimeException refused) {
      throw new AssertionError("the output does not load:\n" + config, refused);
    }
    return new Imported(
        config, result.notes().stream().map(Problem::toString).collect(joining("\n")));
  }

  static Imported text(String text) {
    return of(new TcImport().read(Path.of("in"), text).finish(null));
  }

  static Imported file(Path file) {
    return of(new TcImport().readFile(file).finish(null));
  }

  /** Filters, from the word after the interface on, over the classes 1:10, 1:20 and 1:99. */
  static Imported filters(String filters) {
    return text(
        ROOT + filters.lines().map(f -> "tc filter add dev lan " + f).collect(joining("\n")));
  }

  static Path sample(String name) throws URISyntaxException {
    return Path.of(Imported.class.getResource(name).toURI());
  }

  /** The line of the group or session with this name. */
  String line(String name) {
    List<String> lines =
        config.lines().filter(line -> line.contains("{ name = \"" + name + "\"")).toList();
    if (lines.size() != 1) {
      throw new AssertionError("no single " + name + " in\n" + config);
    }
    return lines.get(0).strip();
  }
}
