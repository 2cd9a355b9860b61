package weir.control.plan;

import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.change.RateTarget;
import weir.control.change.layers.Targets;
import weir.plan.Account;
import weir.policy.Outline;
import weir.policy.PerHost;
import weir.policy.Selector;
import weir.policy.Terms;
import weir.policy.Wording;

/** What a target stands for in a policy. */
final class TargetTerms {
  private TargetTerms() {}

  /** {@link Terms#NONE} for one that the policy lacks. A host has those of its session's hosts. */
  static Terms of(Outline outline, RateTarget target) {
    int node = outline.node(name(target));
    if (node == Outline.NO_NODE) {
      return Terms.NONE;
    }
    if (target instanceof RateTarget.Member) {
      return of(outline, node);
    }
    boolean isGroup = outline.kind(node) == Outline.Kind.GROUP;
    PerHost perHost = isGroup ? null : outline.session(node).perHost();
    return perHost == null ? Terms.NONE : perHost.terms();
  }

  /** Of a group's or a session's node. */
  static Terms of(Outline outline, int node) {
    return outline.kind(node) == Outline.Kind.GROUP
        ? outline.group(node).terms()
        : outline.session(node).terms();
  }

  /** Of the member that the target is, or is part of. The link's is empty. */
  static String name(RateTarget target) {
    if (target instanceof RateTarget.Member member) {
      return member.name();
    }
    if (target instanceof RateTarget.HostsOf hosts) {
      return hosts.session();
    }
    return target instanceof RateTarget.Host host ? host.session() : "";
  }

  static Account account(RateTarget target) {
    return new Account(
        name(target), target instanceof RateTarget.Host host ? host.host().toString() : "");
  }

  /** Null if its host is no address. */
  static @Nullable RateTarget target(Account account) {
    if (!account.isHost()) {
      return new RateTarget.Member(account.name());
    }
    Selector address = Targets.asAddress(account.host());
    if (address instanceof Selector.Ip ip) {
      return new RateTarget.Host(account.name(), new Host(ip.prefix(), 0));
    }
    return address instanceof Selector.Mac mac
        ? new RateTarget.Host(account.name(), new Host(null, mac.address()))
        : null;
  }

  static String describe(RateTarget target) {
    String name = Wording.quote(name(target));
    return target instanceof RateTarget.Host host ? host.host() + " in " + name : name;
  }
}
