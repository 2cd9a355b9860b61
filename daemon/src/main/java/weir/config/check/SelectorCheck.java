package weir.config.check;

import static weir.policy.Wording.quote;

import weir.config.Problems;
import weir.policy.Policy;
import weir.policy.Session;

/** Checks that frames reach the sessions that they seem to, and cannot be steered round a cap. */
public final class SelectorCheck {
  private final Policy policy;
  private final Problems problems;

  public SelectorCheck(Policy policy, Problems problems) {
    this.policy = policy;
    this.problems = problems;
  }

  public void run() {
    var claims = new ClaimCheck(problems);
    var rules = new RuleCheck(policy, problems);
    for (Session session : policy.sessions()) {
      if (session.selectors().isEmpty()) {
        problems.warn(
            "sessions that no frame can reach",
            session.origin(),
            () -> quote(session.name()) + " has no ip, mac, vlan or match, so no frame reaches it");
      }
      claims.add(session);
      rules.add(session);
    }
    claims.run();
    rules.run();
  }
}
