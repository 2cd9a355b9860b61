package weir.policy;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The unit of fairness: a customer, a host or a kind of traffic.
 *
 * @param label a longer name, for display and search only
 */
public record Session(
    String name,
    @Nullable String label,
    @Nullable String parent,
    Share share,
    List<Selector> selectors,
    @Nullable PerHost perHost,
    Treatment treatment,
    Origin origin,
    Terms terms) {

  /** The name of the session that takes what nothing matches. */
  public static final String DEFAULT_NAME = "default";

  public static final Session DEFAULT = of(DEFAULT_NAME, null, Share.DEFAULT, List.of());

  public Session(
      String name,
      @Nullable String label,
      @Nullable String parent,
      Share share,
      List<Selector> selectors,
      @Nullable PerHost perHost,
      Treatment treatment,
      Origin origin) {
    this(name, label, parent, share, selectors, perHost, treatment, origin, Terms.NONE);
  }

  /** A plain session that no file describes. */
  public static Session of(
      String name, @Nullable String parent, Share share, List<Selector> selectors) {
    return new Session(
        name, null, parent, share, selectors, null, Treatment.DEFAULT, Origin.BUILT_IN);
  }

  public Session withShare(Share newShare) {
    return new Session(name, label, parent, newShare, selectors, perHost, treatment, origin, terms);
  }

  public Session withSelectors(List<Selector> newSelectors) {
    return new Session(name, label, parent, share, newSelectors, perHost, treatment, origin, terms);
  }

  public Session withTerms(Terms newTerms) {
    return new Session(name, label, parent, share, selectors, perHost, treatment, origin, newTerms);
  }

  public Session withPerHost(@Nullable PerHost newPerHost) {
    return new Session(name, label, parent, share, selectors, newPerHost, treatment, origin, terms);
  }

  public Session withTreatment(Treatment newTreatment) {
    return new Session(name, label, parent, share, selectors, perHost, newTreatment, origin, terms);
  }
}
