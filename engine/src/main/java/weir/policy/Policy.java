package weir.policy;

import java.util.List;

/**
 * The link, groups and sessions in force. Groups and sessions have one space of names.
 *
 * @param sessions in the order written, which is the order of their match rules
 * @param fallback the session named {@code default}
 * @param exempt remote prefixes whose traffic is neither capped nor charged
 */
public record Policy(
    Link link,
    Discipline discipline,
    List<Group> groups,
    List<Session> sessions,
    Session fallback,
    List<Selector.Ip> exempt) {

  public Policy withDiscipline(Discipline newDiscipline) {
    return new Policy(link, newDiscipline, groups, sessions, fallback, exempt);
  }
}
