package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Sessions and groups that share a minimum, a cap and a weight. With no parent it is the link's.
 */
public record Group(String name, @Nullable String parent, Share share, Origin origin, Terms terms) {
  public Group(String name, @Nullable String parent, Share share, Origin origin) {
    this(name, parent, share, origin, Terms.NONE);
  }

  public Group withShare(Share newShare) {
    return new Group(name, parent, newShare, origin, terms);
  }

  @API(status = INTERNAL)
  public Group withTerms(Terms newTerms) {
    return new Group(name, parent, share, origin, newTerms);
  }
}
