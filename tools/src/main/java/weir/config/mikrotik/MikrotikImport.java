package weir.config.mikrotik;

import static java.nio.charset.StandardCharsets.UTF_8;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import weir.config.Validation;
import weir.config.Values;
import weir.config.account.ImportNotes;
import weir.policy.BadInputException;
import weir.policy.Discipline;
import weir.policy.Limits;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Session;

/**
 * The simple queues of a RouterOS export as a policy. It says nothing of the link, so the caller
 * does.
 */
public final class MikrotikImport {
  /** Leaves room for what tells two members of one name apart. */
  private static final int MOST_NAME_BYTES = Limits.MAX_NAME_BYTES - 24;

  private final ImportNotes notes;
  private final Export export;
  private final List<SimpleQueue> inOrder = new ArrayList<>();

  private MikrotikImport(ImportNotes notes) {
    this.notes = notes;
    export = new Export(notes);
  }

  /** Throws {@link BadInputException} with every error found. The file's name is for messages. */
  public static Policy read(String file, String text, Link link, ImportNotes notes) {
    return new MikrotikImport(notes).read(new Origin(file, 0), text, link);
  }

  private Policy read(Origin file, String text, Link link) {
    new ExportReader(text, file.file()).forEach(export::play);
    Map<String, SimpleQueue> queues = readQueues();
    notes.throwErrors();
    if (export.queues.isEmpty()) {
      throw new BadInputException(
          file, "found no simple queue. Save them on the router with /export file=NAME");
    }
    refuseIfCutOff(text);
    queues.forEach((name, queue) -> attach(queue, parentName(name), queues));
    queues.values().stream().filter(queue -> queue.parent == null).forEach(queue -> rank(queue, 0));
    queues.values().stream()
        .filter(queue -> queue.rank < 0)
        .forEach(queue -> notes.error(queue.origin, "this queue's parents form a circle"));
    notes.throwErrors();
    export.queues.clear();
    var members = new QueueMembers(inOrder, notes);
    var policy =
        new Policy(
            link, Discipline.WF2Q_M, members.groups, members.sessions, Session.DEFAULT, List.of());
    Validation.check(policy).forEach(warning -> notes.add(warning.origin(), warning.message()));
    return policy;
  }

  private Map<String, SimpleQueue> readQueues() {
    var reader = new QueueReader(export, notes);
    Map<String, SimpleQueue> queues = new LinkedHashMap<>();
    export.queues.forEach(
        (name, keys) -> {
          if (keys.isDisabled()) {
            notes.leftOut(keys.origin(), "a disabled queue is left out");
          } else {
            notes.attempt(
                keys.origin(), () -> queues.put(name, reader.read(acceptedName(name), keys)));
          }
        });
    return queues;
  }

  private static String acceptedName(String name) {
    String tidy = Values.tidy(name);
    while (3 * tidy.length() > MOST_NAME_BYTES && tidy.getBytes(UTF_8).length > MOST_NAME_BYTES) {
      tidy =
          tidy.substring(0, tidy.offsetByCodePoints(Math.min(tidy.length(), MOST_NAME_BYTES), -1))
              .strip();
    }
    return tidy.isEmpty() ? "queue" : tidy;
  }

  /** An export gives the target near the end, and a queue without one would take everybody. */
  private void refuseIfCutOff(String text) {
    ExportCommand last = export.queues.values().stream().reduce((a, b) -> b).orElseThrow();
    if (!text.endsWith("\n")
        && last.values().keySet().stream().noneMatch(key -> key.startsWith("target"))) {
      throw new BadInputException(
          last.origin(), "the last queue has no target, and the file no line end; is it cut off?");
    }
  }

  private String parentName(String queue) {
    ExportCommand keys = export.queues.get(queue);
    return keys == null ? "" : keys.value("parent");
  }

  private void attach(SimpleQueue queue, String parentName, Map<String, SimpleQueue> queues) {
    SimpleQueue parent = queues.get(parentName);
    if (parent != null) {
      queue.parent = parent;
      parent.children.add(queue);
    } else if (!parentName.isEmpty() && !parentName.equals("none")) {
      notes.approximated(
          queue.origin,
          "the parent %s is disabled or not in the export, so the queue stands alone"
              .formatted(quote(parentName)));
    }
  }

  /** A parent takes only what none of its children does. */
  private void rank(SimpleQueue queue, int depth) {
    if (depth > Limits.MAX_GROUP_DEPTH) {
      throw new BadInputException(
          queue.origin,
          "this queue has more than the limit of " + Limits.MAX_GROUP_DEPTH + " parents");
    }
    queue.children.forEach(child -> rank(child, depth + 1));
    queue.rank = inOrder.size();
    inOrder.add(queue);
  }
}
