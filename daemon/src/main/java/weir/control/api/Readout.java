package weir.control.api;

import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static weir.policy.Wording.quote;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonRawValue;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.observe.Json;
import weir.policy.AddressText;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.StoredSession;

/** What the API made, read back in the form that would make it again. */
record Readout(Provisions provisions, Instant now) {
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Lent(String session, @JsonProperty("for") @Nullable String lifetime) {}

  record Request(String method, String path, @JsonRawValue String body) {}

  record Batch(List<Request> requests) {}

  String session(String name) {
    StoredSession session = provisions.session(name);
    if (session == null) {
      throw new ApiException(NOT_FOUND, "the API has made no session " + quote(name));
    }
    return session.json();
  }

  String address(String text) {
    String address = AddressText.prefix(text).toString();
    LentAddress lease = provisions.lease(address);
    if (lease == null) {
      throw new ApiException(NOT_FOUND, address + " is not lent");
    }
    return json(lease);
  }

  Batch all() {
    List<Request> requests = new ArrayList<>();
    provisions
        .sessions()
        .forEach(
            s -> requests.add(new Request("PUT", Resource.SESSION.pathOf(s.name()), s.json())));
    provisions
        .leases()
        .forEach(
            l -> requests.add(new Request("PUT", Resource.ADDRESS.pathOf(l.address()), json(l))));
    return new Batch(requests);
  }

  private String json(LentAddress lease) {
    Instant until = lease.until();
    String left =
        until == null
            ? null
            : Math.max(1, Duration.between(now, until).plusMillis(999).toSeconds()) + "s";
    return Json.write(new Lent(lease.session(), left));
  }
}
