package weir.control.plan;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import weir.control.ControlJson;
import weir.store.UsagePage;
import weir.store.UsagePart;

/** What nodes say to each other of usage, in JSON. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type")
@JsonSubTypes({
  @JsonSubTypes.Type(UsageMessage.ListParts.class),
  @JsonSubTypes.Type(UsageMessage.Parts.class),
  @JsonSubTypes.Type(UsageMessage.GetRows.class),
  @JsonSubTypes.Type(UsageMessage.Rows.class)
})
sealed interface UsageMessage {
  /**
   * Answered with {@link Parts}.
   *
   * @param isForReport whether to save first even if the last save was a moment ago
   */
  record ListParts(long firstDay, boolean isForReport) implements UsageMessage {}

  /** The warnings say why the parts may lack some of what that node sent. */
  record Parts(List<UsagePart> parts, List<String> warnings) implements UsageMessage {
    public Parts {
      parts = List.copyOf(parts);
      warnings = List.copyOf(warnings);
    }
  }

  /** Answered with {@link Rows}. */
  record GetRows(long day, String run, long afterVersion, long start) implements UsageMessage {
    public GetRows {
      Objects.requireNonNull(run);
    }
  }

  /** A node that stops sends these unasked, and is answered with no {@link Parts}. */
  record Rows(UsagePage page) implements UsageMessage {
    public Rows {
      Objects.requireNonNull(page);
    }
  }

  static <M extends UsageMessage> M read(byte[] json, Class<M> type) throws IOException {
    try {
      UsageMessage message = ControlJson.STRICT.readValue(json, UsageMessage.class);
      if (type.isInstance(message)) {
        return type.cast(message);
      }
    } catch (IOException e) {
      throw new IOException("a message about usage cannot be read", e);
    }
    throw new IOException("a message about usage is of the wrong type");
  }

  default byte[] toJson() {
    try {
      return ControlJson.MAPPER.writeValueAsBytes(this);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
