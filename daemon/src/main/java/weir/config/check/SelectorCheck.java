package weir.config.check;

import static weir.policy.Wording.quote;

import weir.config.Problems;
import weir.policy.Policy;
import weir.policy.Session;

/** Checks that frames reach the sessions that they seem to, and cannot be steered round a cap. */
public final class SelectorCheck {
  /** The kind of warning for a session that has no selector, and may be lent one later. */
  public static final String UNREACHED = "sessions that no frame can reach";

  private final Policy policy;
  private final Problems problems;

  public SelectorCheck(Policy policy, Problems problems) {
    this.policy = policy;
    this.problems = problems;
  }

  public void run() {
    var claims = new ClaimCheck(policy.sessions(), problems);
    var rules = new RuleCheck(policy, problems);
    var hosts = new PerHostCheck(problems);
    var queues = new QueueCheck(policy.discipline(), problems);
    queues.check(policy.fallback());
    for (Session session : policy.sessions()) {
      if (session.selectors().isEmpty()) {
        problems.warn(
            UNREACHED,
            session.origin(),
            () -> quote(session.name()) + " has no ip, mac, vlan or match, so no frame reaches it");
      }
      claims.add(session);
      rules.add(session);
      hosts.check(session);
      queues.check(session);
    }
    claims.run();
    rules.run();
    // Only a sound policy has a path from each session to the link.
    if (problems.errorCount() == 0 && !rules.all().isEmpty()) {
      new BypassCheck(policy, problems).run(rules.all());
    }
  }
}
