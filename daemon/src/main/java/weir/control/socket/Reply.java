package weir.control.socket;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.POJONode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.Objects;
import java.util.function.Function;
import weir.control.ControlJson;
import weir.control.Request;
import weir.control.change.RefusedChangeException;
import weir.policy.BadInputException;

/** The daemon's side of an exchange. The body is the answer, or else a message. */
public record Reply(Verdict outcome, JsonNode body) {
  /** These become the command's exit status. */
  public enum Verdict {
    DONE,
    FAILED,
    REFUSED
  }

  static Reply to(String requestLine, Function<Request<?>, Object> answers) {
    try {
      Request<?> request = ControlJson.STRICT.readValue(requestLine, Request.class);
      return request == null
          ? refusal("the request is empty")
          : new Reply(Verdict.DONE, new POJONode(answers.apply(request)));
    } catch (JsonProcessingException e) {
      return refusal("the daemon does not understand the request: " + e.getOriginalMessage());
    } catch (BadInputException | RefusedChangeException e) {
      return refusal(String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      return failure(Objects.requireNonNullElse(e.getMessage(), e.toString()));
    }
  }

  static Reply refusal(String message) {
    return new Reply(Verdict.REFUSED, TextNode.valueOf(message));
  }

  static Reply failure(String message) {
    return new Reply(Verdict.FAILED, TextNode.valueOf(message));
  }

  String toLine() {
    try {
      return ControlJson.MAPPER.writeValueAsString(this) + "\n";
    } catch (JsonProcessingException e) {
      return failure("the daemon cannot write its answer: " + e.getOriginalMessage()).toLine();
    }
  }
}
