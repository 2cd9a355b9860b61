package weir.config.hocon;

import com.typesafe.config.ConfigIncludeContext;
import com.typesafe.config.ConfigIncluder;
import com.typesafe.config.ConfigIncluderClasspath;
import com.typesafe.config.ConfigIncluderFile;
import com.typesafe.config.ConfigIncluderURL;
import com.typesafe.config.ConfigObject;
import java.io.File;
import java.net.URL;
import java.util.function.Function;
import weir.config.Problems;
import weir.policy.BadInputException;

/**
 * Takes over every form of {@code include}, since the library fetches those that are left to it.
 */
public record FileIncluder(
    HoconSource source, Problems problems, Function<String, ConfigObject> files)
    implements ConfigIncluder, ConfigIncluderFile, ConfigIncluderURL, ConfigIncluderClasspath {

  @Override
  public ConfigIncluder withFallback(ConfigIncluder fallback) {
    return this;
  }

  @Override
  public ConfigObject include(ConfigIncludeContext context, String what) {
    if (what.contains("://")) {
      throw refuse(what);
    }
    return files.apply(what);
  }

  @Override
  public ConfigObject includeFile(ConfigIncludeContext context, File what) {
    return files.apply(what.getPath());
  }

  @Override
  public ConfigObject includeURL(ConfigIncludeContext context, URL what) {
    throw refuse("url(");
  }

  @Override
  public ConfigObject includeResources(ConfigIncludeContext context, String what) {
    throw refuse(what);
  }

  private BadInputException refuse(String written) {
    return problems.fatal(
        source.findInclude(written),
        "only files can be included, not URLs or the class path; write include \"other.conf\"");
  }
}
