package weir.control.change;

import static weir.policy.Wording.quote;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.control.change.layers.Journal;
import weir.policy.Prefix;
import weir.policy.Wording;

/** Changes that were accepted once and do not fit now. Each reload tries them again. */
final class Waiting {
  private static final int SHOWN = 10;

  private final Journal journal;
  private final Map<Subject, Entry> entries = new LinkedHashMap<>();

  /** A later change of the same subject replaces an earlier one. */
  private sealed interface Subject {}

  private record Name(String name) implements Subject {}

  private record Address(Prefix address) implements Subject {}

  private record RatesOf(Layer layer, RateTarget target) implements Subject {}

  private record Entry(PolicyChange change, String why) {}

  Waiting(Journal journal) {
    this.journal = journal;
  }

  void add(PolicyChange change, String why) {
    journal.set(entries, subject(change), new Entry(change, why));
  }

  /** Forgets what the change replaces. Returns whether there was such a thing. */
  boolean replace(PolicyChange change) {
    if (entryLike(change) == null) {
      return false;
    }
    journal.set(entries, subject(change), null);
    return true;
  }

  boolean holds(PolicyChange change) {
    Entry entry = entryLike(change);
    return entry != null && entry.change().equals(change);
  }

  List<PolicyChange> changes() {
    return entries.values().stream().map(Entry::change).toList();
  }

  List<String> warnings() {
    List<String> shown =
        entries.entrySet().stream()
            .limit(SHOWN)
            .map(e -> describe(e.getKey()) + " is not in force: " + e.getValue().why())
            .toList();
    int more = entries.size() - shown.size();
    return more == 0
        ? shown
        : Stream.concat(
                shown.stream(),
                Stream.of("and " + Wording.number(more) + " more changes are not in force"))
            .toList();
  }

  /** Overrides wait elsewhere, as they are stored all the same. */
  private @Nullable Entry entryLike(PolicyChange change) {
    return entries.isEmpty()
            || change instanceof PolicyChange.SetOverrides
            || change instanceof PolicyChange.UnsetOverrides
        ? null
        : entries.get(subject(change));
  }

  private static String describe(Subject subject) {
    if (subject instanceof Name name) {
      return "the API's " + quote(name.name());
    }
    if (subject instanceof Address address) {
      return "the binding of " + address.address();
    }
    var rates = (RatesOf) subject;
    return (rates.layer() == Layer.QUOTA ? "the quota of " : "the schedule of ")
        + describe(rates.target());
  }

  private static String describe(RateTarget target) {
    if (target instanceof RateTarget.Member member) {
      return quote(member.name());
    }
    if (target instanceof RateTarget.HostsOf hosts) {
      return "the hosts of " + quote(hosts.session());
    }
    return target instanceof RateTarget.Host host ? host.host().toString() : "the link";
  }

  private static Subject subject(PolicyChange change) {
    if (change instanceof PolicyChange.PutSession put) {
      return new Name(put.session().name());
    }
    if (change instanceof PolicyChange.RemoveSession remove) {
      return new Name(remove.name());
    }
    if (change instanceof PolicyChange.PutGroup put) {
      return new Name(put.group().name());
    }
    if (change instanceof PolicyChange.RemoveGroup remove) {
      return new Name(remove.name());
    }
    if (change instanceof PolicyChange.Bind bind) {
      return new Address(bind.address());
    }
    if (change instanceof PolicyChange.Unbind unbind) {
      return new Address(unbind.address());
    }
    var set = (PolicyChange.SetRates) change;
    return new RatesOf(set.layer(), set.target());
  }
}
