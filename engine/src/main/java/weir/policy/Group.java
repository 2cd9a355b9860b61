package weir.policy;

import org.jspecify.annotations.Nullable;

/**
 * Sessions and groups that share a minimum, a cap and a weight. With no parent it is the link's.
 */
public record Group(String name, @Nullable String parent, Share share, Origin origin) {
  public Group withShare(Share newShare) {
    return new Group(name, parent, newShare, origin);
  }
}
