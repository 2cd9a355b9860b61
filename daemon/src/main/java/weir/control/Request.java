package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.control.override.ShareOverride;
import weir.observe.Listing;
import weir.observe.Query;
import weir.observe.Status;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;

/**
 * What a command asks of the daemon.
 *
 * @param <A> the answer
 */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "command")
@JsonSubTypes({
  @JsonSubTypes.Type(name = "status", value = Request.GetStatus.class),
  @JsonSubTypes.Type(name = "top", value = Request.Top.class),
  @JsonSubTypes.Type(name = "explain", value = Request.Explain.class),
  @JsonSubTypes.Type(name = "usage", value = Request.GetUsage.class),
  @JsonSubTypes.Type(name = "reload", value = Request.Reload.class),
  @JsonSubTypes.Type(name = "set", value = Request.SetOverrides.class),
  @JsonSubTypes.Type(name = "unset", value = Request.UnsetOverrides.class)
})
public sealed interface Request<A> {
  Class<A> answerType();

  record GetStatus() implements Request<DaemonStatus> {
    @Override
    public Class<DaemonStatus> answerType() {
      return DaemonStatus.class;
    }
  }

  record Top(Query query) implements Request<Activity> {
    @Override
    public Class<Activity> answerType() {
      return Activity.class;
    }
  }

  record Explain(String target) implements Request<Explanation> {
    @Override
    public Class<Explanation> answerType() {
      return Explanation.class;
    }
  }

  @API(status = INTERNAL)
  record GetUsage(UsageQuery query) implements Request<UsageReport> {
    @Override
    public Class<UsageReport> answerType() {
      return UsageReport.class;
    }
  }

  record Reload() implements Request<Changes> {
    @Override
    public Class<Changes> answerType() {
      return Changes.class;
    }
  }

  /** With {@code forMillis}, the daemon's clock sets their end. */
  record SetOverrides(List<ShareOverride> overrides, @Nullable Long forMillis)
      implements Request<Edited> {
    @Override
    public Class<Edited> answerType() {
      return Edited.class;
    }
  }

  record UnsetOverrides(String target) implements Request<Edited> {
    @Override
    public Class<Edited> answerType() {
      return Edited.class;
    }
  }

  /** The status that HTTP serves too, and what only the control socket tells. */
  record DaemonStatus(
      String config,
      long pid,
      Status status,
      List<ShareOverride> overrides,
      List<String> warnings) {}

  /** The link, and the groups and sessions that fit a query. */
  record Activity(Status status, Listing groups, Listing sessions) {}

  /** The overrides that were added or removed. */
  record Edited(List<ShareOverride> overrides, List<String> warnings) {}
}
