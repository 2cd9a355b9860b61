package weir.config.mikrotik;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.check.StructureCheck;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Origin;

/** Plays an export's commands, and keeps the queues and what they refer to. */
final class Export {
  private static final Pattern FIND =
      Pattern.compile("\\[ ?find (?:where |default=yes )?name=(.*?) ?]");

  /** RouterOS numbers the types that the operator adds between these two lists. */
  private static final List<String> FIRST_TYPES =
      List.of(
          "default",
          "ethernet-default",
          "wireless-default",
          "synchronous-default",
          "hotspot-default");

  private static final List<String> LAST_TYPES =
      List.of(
          "pcq-upload-default",
          "pcq-download-default",
          "only-hardware-queue",
          "multi-queue-ethernet-default",
          "default-small");

  /** By name, in the order tried. */
  final Map<String, ExportCommand> queues = new LinkedHashMap<>();

  final Map<String, ExportCommand> types = new HashMap<>();

  /** By interface, its networks or its VLAN id. */
  final Map<String, List<String>> networks = new HashMap<>();

  final Map<String, String> vlans = new HashMap<>();

  private final List<String> typeNames = new ArrayList<>(FIRST_TYPES);
  private final ImportNotes notes;

  Export(ImportNotes notes) {
    this.notes = notes;
    FIRST_TYPES.forEach(name -> addBuiltInType(name, Map.of()));
    LAST_TYPES.forEach(name -> addBuiltInType(name, Map.of()));
    addBuiltInType("pcq-upload-default", Map.of("kind", "pcq", "pcq-classifier", "src-address"));
    addBuiltInType("pcq-download-default", Map.of("kind", "pcq", "pcq-classifier", "dst-address"));
  }

  void play(ExportCommand command) {
    notes.attempt(command.origin(), () -> take(command));
  }

  private void take(ExportCommand command) {
    String name = command.value("name");
    boolean adds = command.verb().equals("add") && !command.isDisabled();
    if (command.verb().startsWith(":")
        || command.verb().equals("print")
        || command.verb().equals("export")) {
      if (mentionsQueues(command)) {
        notes.leftOut(
            command.origin(), "scripts are not run: import what the router exports afterwards");
      }
    } else if (command.menu().equals("queue simple")) {
      simpleQueue(command);
    } else if (command.menu().equals("queue type")) {
      type(command);
    } else if (adds && command.menu().equals("queue tree")) {
      notes.leftOut(command.origin(), "queue trees go by firewall marks, and are left out");
    } else if (!command.value("rate-limit").isEmpty() && !command.isDisabled()) {
      notes.leftOut(
          command.origin(),
          "a rate-limit under /%s makes its queues on demand, and is left out: see plans"
              .formatted(command.menu()));
    } else if (adds
        && (command.menu().equals("ip address") || command.menu().equals("ipv6 address"))) {
      addNetwork(command.value("interface"), command.value("address"));
    } else if (adds && command.menu().equals("ppp secret")) {
      addNetwork("<pppoe-" + name + ">", command.value("remote-address"));
    } else if (adds && command.menu().equals("interface vlan")) {
      vlans.put(name, command.value("vlan-id"));
    } else if (mentionsQueues(command)) {
      notes.leftOut(
          command.origin(), "this script changes queues while the router runs, and is left out");
    }
  }

  private static boolean mentionsQueues(ExportCommand command) {
    return (command.values() + " " + command.items()).matches("(?s).*queue[ /]simple.*");
  }

  private void addNetwork(String port, String address) {
    if (!address.isEmpty() && !address.startsWith("::")) {
      networks.computeIfAbsent(port, unused -> new ArrayList<>()).add(address);
    }
  }

  private void simpleQueue(ExportCommand command) {
    switch (command.verb()) {
      case "add" -> addQueue(command);
      case "set" ->
          queues.compute(item(command, queues), (name, old) -> changed(old, command.values()));
      case "disable", "enable" -> {
        Map<String, String> state =
            Map.of("disabled", command.verb().equals("enable") ? "no" : "yes");
        queues.compute(item(command, queues), (name, old) -> changed(old, state));
      }
      case "remove" -> {
        if (!queues.isEmpty()) {
          queues.remove(item(command, queues));
        }
      }
      default ->
          throw new UnreadableException(
              "cannot read this line. Has it been wrapped, or printed? Save the queues with /queue export");
    }
  }

  private void addQueue(ExportCommand command) {
    if (!command.items().isEmpty()) {
      throw new UnreadableException(
          quote(command.items().get(0)) + " is not of the form key=value");
    } else if (queues.size() == Limits.MAX_SESSIONS) {
      throw new BadInputException(command.origin(), StructureCheck.tooMany("sessions"));
    } else if (!queues.isEmpty() && command.values().containsKey("place-before")) {
      throw new UnreadableException("place-before is not followed; import what the router exports");
    }
    String name = command.value("name");
    for (int number = queues.size() + 1; name.isEmpty(); number++) {
      name = queues.containsKey("queue" + number) ? "" : "queue" + number;
    }
    ExportCommand first = queues.putIfAbsent(name, command);
    if (first != null) {
      notes.leftOut(
          command.origin(),
          "RouterOS refuses a second queue named %s; the first is at %s"
              .formatted(quote(name), first.origin()));
    }
  }

  private void type(ExportCommand command) {
    if (command.verb().equals("add")) {
      types.put(command.value("name"), command);
      typeNames.add(command.value("name"));
    } else if (command.verb().equals("set")) {
      boolean isNumbered =
          command.items().size() == 1 && command.items().get(0).matches("\\d{1,6}");
      types.compute(
          isNumbered ? numberedType(command) : item(command, types),
          (name, old) -> changed(old, command.values()));
    }
  }

  private String numberedType(ExportCommand command) {
    int number = Integer.parseInt(command.items().get(0));
    if (types.containsKey(command.value("name"))) {
      return command.value("name");
    } else if (number >= typeNames.size() + LAST_TYPES.size()) {
      throw new UnreadableException("there is no queue type number " + number);
    }
    String name =
        number < typeNames.size()
            ? typeNames.get(number)
            : LAST_TYPES.get(number - typeNames.size());
    if (command.values().containsKey("pcq-rate")) {
      notes.add(
          command.origin(),
          "type number %d was taken for %s; /queue export verbose names it"
              .formatted(number, name));
    }
    return name;
  }

  private static String item(ExportCommand command, Map<String, ExportCommand> known) {
    String item = String.join(" ", command.items());
    Matcher find = FIND.matcher(item);
    String name = find.matches() ? find.group(1) : item;
    if (!known.containsKey(name)) {
      throw new UnreadableException(
          "cannot tell what " + quote(item) + " is; import what the router exports");
    }
    return name;
  }

  private static ExportCommand changed(ExportCommand old, Map<String, String> changes) {
    Map<String, String> values = new HashMap<>(old.values());
    values.putAll(changes);
    return new ExportCommand(old.menu(), old.verb(), old.items(), values, old.origin());
  }

  private void addBuiltInType(String name, Map<String, String> values) {
    types.put(name, new ExportCommand("queue type", "add", List.of(), values, Origin.BUILT_IN));
  }
}
