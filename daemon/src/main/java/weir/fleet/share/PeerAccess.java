package weir.fleet.share;

import java.security.cert.X509Certificate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How the nodes of a fleet prove themselves to each other. Any reload may change the answers. */
public interface PeerAccess {
  /** The {@code Authorization} header to send. Null while there is no token. */
  @Nullable String authorization();

  boolean admits(@Nullable String authorization);

  /** This node's own chain, which is trusted in peers beside the JVM's authorities. */
  List<X509Certificate> certificates();
}
