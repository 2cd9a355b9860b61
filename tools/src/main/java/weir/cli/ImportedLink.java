package weir.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import weir.config.LinkKeys;
import weir.policy.BadInputException;
import weir.policy.Link;
import weir.policy.RateText;

/** The options that describe the link, for an import whose source does not. */
final class ImportedLink {
  @Option(
      names = "--lan",
      paramLabel = "PORT",
      description = "The port that faces the customers (default: ${DEFAULT-VALUE}).")
  private String lan = "eth1";

  @Option(
      names = "--wan",
      paramLabel = "PORT",
      description = "The port that faces the uplink (default: ${DEFAULT-VALUE}).")
  private String wan = "eth2";

  @Option(names = "--down", paramLabel = "RATE", description = "The link's rate to the customers.")
  private @Nullable String down;

  @Option(names = "--up", paramLabel = "RATE", description = "The link's rate to the uplink.")
  private @Nullable String up;

  Link.Port lan() {
    return LinkKeys.port(lan);
  }

  Link.Port wan() {
    Link.Port port = LinkKeys.port(wan);
    if (port.name().equals(lan().name())) {
      throw new BadInputException("--lan and --wan are both " + lan + "; name two ports");
    }
    return port;
  }

  @Nullable Long downBps() {
    return down == null ? null : RateText.parse(down);
  }

  @Nullable Long upBps() {
    return up == null ? null : RateText.parse(up);
  }

  boolean hasRates() {
    return down != null && up != null;
  }
}
