package weir.config.libreqos;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import weir.config.Problems;
import weir.config.Values;
import weir.policy.Origin;

/** A node of LibreQoS's {@code network.json} as it is written, with its keys in lower case. */
record LibreQosNode(
    String name, Origin origin, Map<String, Value> values, List<LibreQosNode> children) {
  private static final int MAX_NESTING = 200;

  record Value(String text, Origin origin) {}

  String text(String key) {
    Value value = values.get(key.toLowerCase(Locale.ROOT));
    return value == null ? "" : value.text();
  }

  /** The top-level nodes. Comments and trailing commas pass, as people edit this file by hand. */
  static List<LibreQosNode> parse(String file, String text, Problems problems) {
    JsonFactory json =
        JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
            .build();
    try (JsonParser parser = json.createParser(text.replace('\u00a0', ' '))) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw problems.fatal(
            origin(file, parser.currentTokenLocation()),
            "expected an object of nodes by name; write {} for a flat network");
      }
      Origin start = origin(file, parser.currentTokenLocation());
      List<String> otherKeys = new ArrayList<>();
      List<LibreQosNode> nodes = nodes(file, parser, otherKeys);
      if (nodes.isEmpty() && !otherKeys.isEmpty()) {
        throw problems.fatal(start, "none of the keys is a node; write {} for a flat network");
      }
      if (parser.nextToken() != null) {
        throw problems.fatal(
            origin(file, parser.currentTokenLocation()),
            "there is more after the last }; remove it");
      }
      return nodes;
    } catch (JsonProcessingException e) {
      Origin origin = e.getLocation() == null ? new Origin(file, 0) : origin(file, e.getLocation());
      throw problems.fatal(origin, explain(e));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<LibreQosNode> nodes(String file, JsonParser parser, List<String> otherKeys)
      throws IOException {
    List<LibreQosNode> nodes = new ArrayList<>();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      Origin origin = origin(file, parser.currentTokenLocation());
      if (parser.nextToken() == JsonToken.START_OBJECT) {
        nodes.add(node(name, origin, parser));
      } else {
        parser.skipChildren();
        otherKeys.add(name);
      }
    }
    return nodes;
  }

  private static LibreQosNode node(String name, Origin origin, JsonParser parser)
      throws IOException {
    Map<String, Value> values = new HashMap<>();
    List<LibreQosNode> children = new ArrayList<>();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String key = parser.currentName().toLowerCase(Locale.ROOT);
      JsonToken token = parser.nextToken();
      if (token == JsonToken.START_OBJECT && key.equals("children")) {
        children.addAll(nodes(origin.file(), parser, new ArrayList<>()));
      } else if (token.isStructStart()) {
        parser.skipChildren();
      } else if (token != JsonToken.VALUE_NULL) {
        Origin at = origin(origin.file(), parser.currentTokenLocation());
        values.put(key, new Value(Values.tidy(parser.getText()), at));
      }
    }
    return new LibreQosNode(name, origin, values, children);
  }

  private static Origin origin(String file, JsonLocation location) {
    return new Origin(file, Math.max(0, location.getLineNr()));
  }

  private static String explain(JsonProcessingException error) {
    String message = error.getOriginalMessage();
    if (error instanceof JsonEOFException || message.contains("end-of-input")) {
      return "the JSON stops here unfinished; is the file cut off?";
    }
    if (message.contains("nesting depth")) {
      return "the JSON nests deeper than the limit of " + MAX_NESTING;
    }
    return "this is not JSON: " + message.replaceFirst("(?s)(: enable `| \\(for |, from `).*", "");
  }
}
