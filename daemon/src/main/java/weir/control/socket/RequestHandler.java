package weir.control.socket;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.Explainer;
import weir.control.Request;
import weir.control.Subscriptions;
import weir.control.api.Provisioning;
import weir.control.change.BatchResult;
import weir.control.change.PolicyChange;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.control.plan.PlanService;
import weir.control.reload.PolicyReloader;
import weir.observe.Reports;
import weir.observe.StandingWarning;
import weir.observe.Status;
import weir.policy.BadInputException;

/** Answers the control socket's requests. */
public final class RequestHandler implements Function<Request<?>, Object> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestHandler.class);

  private final PolicyReloader reloader;

  private final Reports reports;
  private final PlanService plans;
  private final Provisioning provisioning;

  public RequestHandler(PolicyReloader reloader, Reports reports, Subscriptions subscriptions) {
    this.plans = subscriptions.plans();
    this.provisioning = subscriptions.provisioning();
    this.reloader = reloader;

    this.reports = reports;
  }

  @Override
  public Object apply(Request<?> request) {
    if (request instanceof Request.Top top) {
      return new Request.Activity(
          reports.status(), reports.groups(top.query()), reports.sessions(top.query()));
    }
    if (request instanceof Request.Explain explain) {
      return new Explainer(reloader.live().plan(), reloader.file())
          .live(explain.target(), reports, reloader.overrides());
    }
    if (request instanceof Request.GetUsage get) {
      return plans
          .usage(get.query())
          .orElseThrow(() -> new BadInputException(get.query().nobody()));
    }
    if (request instanceof Request.Reload) {
      return reloader.reload();
    }
    if (request instanceof Request.SetOverrides set) {
      return set(timed(set));
    }
    if (request instanceof Request.UnsetOverrides unset) {
      return unset(unset.target());
    }
    Status status = reports.status();
    return new Request.DaemonStatus(
        reloader.file().toAbsolutePath().toString(),
        ProcessHandle.current().pid(),
        status,
        reloader.overrides(),
        status.warnings().stream().map(StandingWarning::text).toList());
  }

  private static List<ShareOverride> timed(Request.SetOverrides set) {
    Instant now = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    Instant until = set.forMillis() == null ? null : now.plusMillis(set.forMillis());
    return set.overrides().stream()
        .map(asked -> new ShareOverride(asked.target(), asked.key(), asked.value(), until))
        .toList();
  }

  private Request.Edited set(List<ShareOverride> asked) {
    if (asked.isEmpty()) {
      throw new BadInputException("give --max, --min or --weight");
    }
    if (asked.stream().map(o -> o.target().equals(ShareOverride.LINK)).distinct().count() > 1) {
      throw new BadInputException("set the link's rate by itself");
    }
    BatchResult outcome = provisioning.override(new PolicyChange.SetOverrides(asked));
    OverrideText.lines(outcome.overrides(), Instant.now())
        .forEach(line -> LOG.info("override set: {}", line));
    return new Request.Edited(outcome.overrides(), outcome.warnings());
  }

  private Request.Edited unset(String target) {
    BatchResult outcome = provisioning.override(new PolicyChange.UnsetOverrides(target));
    OverrideText.endedLines(outcome.overrides())
        .forEach(line -> LOG.info("override unset: {}", line));
    return new Request.Edited(outcome.overrides(), outcome.warnings());
  }
}
