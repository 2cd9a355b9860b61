package weir.control.change.layers;

import org.jspecify.annotations.Nullable;
import weir.classify.Host;

/** One host of a session or, for null, the whole of the session or group. */
public record SessionPart(String owner, @Nullable Host host) {}
