package weir.config.tc.show;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.policy.Origin;

/** Reads the arrays that {@code tc -j} prints, by turning each object into its text form. */
final class ShowJson {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_READING_DUP_TREE_KEY);

  /**
   * u32 prints this key once for each word that it tests, and a parser would keep only the last.
   */
  private static final Pattern MATCH_KEY = Pattern.compile("\"match\"\\s*:");

  private ShowJson() {}

  static void read(String text, Origin start, Consumer<ShownEntry> entries, ImportNotes notes) {
    Matcher keys = MATCH_KEY.matcher(text);
    try (JsonParser parser =
        JSON.createParser(keys.replaceAll(key -> "\"match" + key.start() + "\":"))) {
      while (parser.nextToken() == JsonToken.START_ARRAY) {
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          Origin origin = at(start, parser.currentTokenLocation());
          JsonNode entry = JSON.readTree(parser);
          notes.attempt(origin, () -> entries.accept(entry(entry, origin)));
        }
      }
    } catch (JsonProcessingException broken) {
      notes.error(
          broken.getLocation() == null ? start : at(start, broken.getLocation()),
          "the JSON is cut off or broken, as tc before 5.18 prints it for u32. Save it without -j");
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  private static Origin at(Origin start, JsonLocation location) {
    return new Origin(start.file(), start.line() + Math.max(0, location.getLineNr() - 1));
  }

  private static ShownEntry entry(JsonNode entry, Origin origin) {
    JsonNode options = entry.path("options");
    String place = pairs(entry, "dev", "parent") + (entry.has("root") ? " root" : "");
    if (entry.has("class")) {
      JsonNode rates = entry.has("rate") ? entry : options;
      String line =
          "class %s %s%s%s rate %sbps ceil %sbps"
              .formatted(
                  text(entry, "class"),
                  text(entry, "handle"),
                  place,
                  pairs(rates, "prio", "quantum", "burst", "cburst", "overhead", "linklayer"),
                  text(rates, "rate"),
                  text(rates, "ceil"));
      return ShownEntry.ofText(line, List.of(), origin);
    }
    if (entry.has("pref")) {
      String line =
          "filter%s%s %s%s%s"
              .formatted(
                  place,
                  pairs(entry, "protocol", "pref"),
                  text(entry, "kind"),
                  pairs(entry, "chain"),
                  pairs(options, "fh", "handle", "flowid", "classid", "link", "ht_divisor")
                      .replace("ht_divisor", "divisor"));
      String mark = options.has("fw") ? " handle " + text(options.path("fw"), "mark") : "";
      return ShownEntry.ofText(line + mark, filterDetails(options), origin);
    }
    if (!entry.has("kind") || !entry.has("handle")) {
      throw new UnreadableException(
          "this JSON is not a qdisc, class or filter as tc -j prints them");
    }
    String line = "qdisc " + text(entry, "kind") + " " + text(entry, "handle") + place;
    String sizeTable = pairs(entry.path("stab"), "linklayer", "overhead", "mpu").strip();
    return ShownEntry.ofText(
        line + qdiscOptions(text(entry, "kind"), options), List.of(sizeTable), origin);
  }

  /** Rates are bytes a second, and times microseconds. */
  private static String qdiscOptions(String kind, JsonNode options) {
    JsonNode minor = options.path("default");
    return switch (kind) {
      case "htb" ->
          pairs(options, "r2q")
              + (minor.isNumber()
                  ? " default 0x%x".formatted(minor.asLong())
                  : pairs(options, "default"));
      case "tbf" ->
          " rate " + text(options, "rate") + "bps" + pairs(options, "overhead", "linklayer");
      case "netem" ->
          options.has("rate") ? " rate " + text(options.path("rate"), "rate") + "bps" : "";
      case "prio" -> " priomap " + options.path("priomap").path(0).asInt(1);
      case "cake" -> cake(options);
      default -> "";
    };
  }

  private static String cake(JsonNode options) {
    var words = new StringBuilder(pairs(options, "bandwidth"));
    words.append(options.path("bandwidth").isNumber() ? "bps" : "");
    for (String key : List.of("diffserv", "flowmode", "atm")) {
      words.append(options.has(key) ? " " + text(options, key) : "");
    }
    for (String key : List.of("nat", "wash", "ingress")) {
      words.append(options.path(key).asBoolean() ? " " + key : "");
    }
    words.append(text(options, "ack-filter").matches("enabled|aggressive") ? " ack-filter" : "");
    words.append(options.path("raw").asBoolean() ? "" : pairs(options, "overhead"));
    return words + pairs(options, "rtt", "mpu");
  }

  private static List<String> filterDetails(JsonNode options) {
    List<String> details = new ArrayList<>();
    for (var field : options.properties()) {
      JsonNode value = field.getValue();
      if (field.getKey().startsWith("match")) {
        details.add(
            "match %s/%s at %s%s"
                .formatted(
                    text(value, "value"),
                    text(value, "mask"),
                    text(value, "offmask"),
                    text(value, "off")));
      } else if (field.getKey().equals("mark")) {
        details.add("mark " + text(value, "value") + " " + text(value, "mask"));
      } else if (field.getKey().equals("input_dev")) {
        details.add("input dev " + value.asText());
      } else if (field.getKey().equals("ematch")) {
        details.add("ematch(...)");
      }
    }
    if (options.has("hash_mask")) {
      details.add("hash mask " + text(options, "hash_mask") + " at " + text(options, "hash_off"));
    }
    for (var key : options.path("keys").properties()) {
      JsonNode value = key.getValue();
      String range = text(value, "start") + "-" + text(value, "end");
      details.add(key.getKey() + " " + (value.isObject() ? range : value.asText()));
    }
    if (options.has("police")) {
      details.add(action(options.path("police")));
    }
    options.path("actions").forEach(action -> details.add(action(action)));
    return details;
  }

  private static String action(JsonNode action) {
    String start = "action order 1: " + action.path("kind").asText("police");
    if (text(action, "mirred_action").equals("redirect")) {
      return start + " (Redirect to device " + text(action, "to_dev") + ")";
    }
    if (action.has("rate")) {
      return "%s 0x1 rate %sbps action %s"
          .formatted(start, text(action, "rate"), text(action.path("control_action"), "type"));
    }
    return start;
  }

  private static String pairs(JsonNode object, String... keys) {
    var pairs = new StringBuilder();
    for (String key : keys) {
      if (object.has(key)) {
        pairs.append(' ').append(key).append(' ').append(text(object, key));
      }
    }
    return pairs.toString();
  }

  private static String text(JsonNode object, String key) {
    return object.path(key).asText();
  }
}
