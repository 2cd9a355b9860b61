package weir.observe;

import java.util.List;

/** A member, and those above it from its parent to the one below the link. */
public record Detail(Member member, List<Member> path) {}
