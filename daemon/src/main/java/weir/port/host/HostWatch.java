package weir.port.host;

import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.LinuxException;
import weir.policy.Link;
import weir.policy.PlainText;

/** Keeps a running daemon's findings about its host, and logs each as it comes and as it goes. */
public final class HostWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HostWatch.class);
  private static final long LEAST_PAUSE_NANOS = 1_000_000_000;
  private static final long MOST_PAUSE_NANOS = 10_000_000_000L;

  /** With thousands of interfaces a look is slow, and then they are rarer. */
  private static final int PAUSE_PER_LOOK = 50;

  private final Link link;
  private final HostCheck check = new HostCheck();
  private String placement = "";
  private long nextLookNanos = System.nanoTime();
  private volatile List<Finding> findings = List.of();

  public HostWatch(Link link) {
    this.link = link;
  }

  /** Checks the host again, unless it did so a moment ago. One thread calls this. */
  public void look() {
    long startNanos = System.nanoTime();
    if (startNanos - nextLookNanos < 0) {
      return;
    }
    try {
      publish(check.report(link));
    } catch (LinuxException e) {
      LOG.debug("cannot check the host, whose interfaces may be changing: {}", e.getMessage());
    }
    long pauseNanos = PAUSE_PER_LOOK * (System.nanoTime() - startNanos);
    nextLookNanos =
        startNanos + Math.max(LEAST_PAUSE_NANOS, Math.min(pauseNanos, MOST_PAUSE_NANOS));
  }

  /** From any thread: what the last look found. */
  public List<Finding> findings() {
    return findings;
  }

  private void publish(HostReport report) {
    if (!report.placement().equals(placement)) {
      placement = report.placement();
      LOG.info("{}", PlainText.of(placement));
    }
    List<Finding> before = findings;
    findings = report.findings();
    before.stream()
        .filter(finding -> !report.findings().contains(finding))
        .forEach(finding -> LOG.info("no longer so: {}", PlainText.of(finding.text())));
    report.findings().stream()
        .filter(finding -> !before.contains(finding))
        .forEach(finding -> LOG.warn("{}", PlainText.of(finding.toString())));
  }

  @Override
  public void close() {
    check.close();
  }
}
