package weir.control.change;

import java.util.List;
import weir.control.override.ShareOverride;

/**
 * What a batch did.
 *
 * @param overrides those that it set or ended, each under its target's one spelling
 * @param warnings what {@code weir check} would say of the members that it reached
 */
public record BatchResult(List<ShareOverride> overrides, List<String> warnings) {}
