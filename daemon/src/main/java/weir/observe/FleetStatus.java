package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * How one node stands in its fleet. A revision of 0 is none.
 *
 * @param publishedRevision the newest that this node has heard of
 */
@API(status = INTERNAL)
public record FleetStatus(
    String name,
    String node,
    boolean etcdUp,
    long publishedRevision,
    long enforcedRevision,
    Sharing sharing) {

  /**
   * How it shares caps.
   *
   * @param nodes among which each cap is split, this one included
   * @param sharedCaps those of which some node wants more than an even part
   * @param sentReportBytes since the start, without HTTP
   * @param refusedReports that came with the token, but were wrong or stale
   */
  public record Sharing(
      int nodes, int sharedCaps, long sentReportBytes, long refusedReports, List<Peer> peers) {
    public List<String> peersInContact() {
      return peers.stream().filter(Peer::inContact).map(Peer::name).toList();
    }
  }

  /**
   * Another node.
   *
   * @param counted whether an even part of each cap is left to it
   * @param trouble why it is not in contact
   */
  public record Peer(
      String name, String address, boolean inContact, boolean counted, @Nullable String trouble) {
    public String lossText() {
      return "no contact with the peer %s at %s (%s), so %s"
          .formatted(
              name,
              address,
              trouble,
              counted
                  ? "an even part of each cap is left to it"
                  : "its part of each cap has gone to the others");
    }
  }
}
