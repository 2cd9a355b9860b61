package weir.observe;

import java.util.List;

/** The first members that fit a query, and how many fit in all. */
public record Listing(int total, List<Member> members) {}
