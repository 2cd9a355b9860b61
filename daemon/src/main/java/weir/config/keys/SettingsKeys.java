package weir.config.keys;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Settings;
import weir.config.Values;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Wording;

/** The keys that are about the daemon: where it listens, what it keeps and what it exports. */
public final class SettingsKeys {

  private static final Pattern LISTEN = Pattern.compile("(\\[.+]|[^:]*):(\\d{1,5})");

  private static final int MAX_KEPT_MONTHS = 240;

  private record HttpSettings(InetSocketAddress listen, Settings.@Nullable Tls tls) {}

  private record MetricsSettings(int sessions, boolean hosts) {}

  private SettingsKeys() {}

  public static Settings read(Section top, Settings unset) {
    var plain = new HttpSettings(unset.httpListen(), null);
    HttpSettings http = top.object("http", section -> http(section, plain), plain);
    Path socket =
        top.object(
            "control", control -> socket(control, unset.controlSocket()), unset.controlSocket());
    Path stateDir = requireNonNullElse(top.path("state-dir"), unset.stateDir());
    var usual = new MetricsSettings(unset.metricsSessions(), unset.metricsHosts());
    MetricsSettings metrics = top.object("metrics", section -> metrics(section, usual), usual);
    return new Settings(
        http.listen(),
        socket,
        stateDir,
        metrics.sessions(),
        metrics.hosts(),
        unset.bufferBytes(),
        unset.readers(),
        unset.workers(),
        new Settings.Api(tokenFile(top, http), http.tls()),
        top.isVariable("usage")
            ? unset.usage()
            : top.object("usage", SettingsKeys::usage, unset.usage()),
        FleetKeys.read(top, http.listen(), http.tls() != null));
  }

  private static HttpSettings http(Section http, HttpSettings unset) {
    return new HttpSettings(
        http.get("listen", SettingsKeys::listen, unset.listen()),
        http.object("tls", tls -> new Settings.Tls(pem(tls, "certificate"), pem(tls, "key"))));
  }

  private static Path pem(Section tls, String key) {
    if (!tls.has(key)) {
      tls.refuseMissing(key, key + " = \"" + key + ".pem\"");
    }
    return requireNonNullElse(tls.path(key), Path.of(""));
  }

  /** An {@code api} that something refers to is the operator's own, and opens nothing. */
  private static @Nullable Path tokenFile(Section top, HttpSettings http) {
    if (top.isVariable("api")) {
      if (top.objectIfValid("api", SettingsKeys::tokenFile) != null) {
        top.warn(
            "variables",
            "api",
            "a substitution makes this a variable of your own, so the write API stays off;"
                + " rename the variable");
      }
      return null;
    }
    Path file = top.object("api", SettingsKeys::tokenFile);
    if (file != null && http.tls() == null && !http.listen().getAddress().isLoopbackAddress()) {
      top.warn(
          "plain listeners",
          "api",
          "the token would cross the network in the clear, as http.listen is beyond loopback;"
              + " set http.tls { certificate, key }");
    }
    return file;
  }

  private static Path tokenFile(Section api) {
    if (!api.has("token-file")) {
      api.refuseMissing("token-file", "token-file = \"/etc/weir/api.token\"");
    }
    return requireNonNullElse(api.path("token-file"), Path.of(""));
  }

  private static Settings.Usage usage(Section usage) {
    Settings.Usage unset = Settings.Usage.DEFAULT;
    return new Settings.Usage(
        usage.get("store", Values::flag, unset.isStored()),
        usage.get("keep-months", Values.integer(1, MAX_KEPT_MONTHS), unset.keptMonths()));
  }

  private static Path socket(Section control, Path unset) {
    Path socket = requireNonNullElse(control.path("socket"), unset);
    if (socket.toString().getBytes(UTF_8).length > Settings.MAX_SOCKET_PATH_BYTES) {
      control.refuse(
          "socket", socket + " is longer than the 107 bytes that Linux allows a socket's path");
    }
    return socket;
  }

  private static MetricsSettings metrics(Section metrics, MetricsSettings unset) {
    return new MetricsSettings(
        metrics.get("sessions", SettingsKeys::sessionCount, unset.sessions()),
        metrics.get("hosts", Values::flag, unset.hosts()));
  }

  private static int sessionCount(String text) {
    return Keywords.normal(text).equals("all")
        ? Settings.ALL_SESSIONS
        : Values.integer(0, Limits.MAX_SESSIONS).apply(text);
  }

  /** Takes no host name but localhost, since looking one up would reach the network. */
  private static InetSocketAddress listen(String text) {
    Matcher form = LISTEN.matcher(text.strip());
    if (form.matches()) {
      String host = form.group(1).isEmpty() ? "0.0.0.0" : form.group(1);
      InetAddress address =
          host.equals("localhost")
              ? InetAddress.getLoopbackAddress()
              : NetUtil.createInetAddressFromIpAddressString(host);
      if (address != null) {
        return new InetSocketAddress(address, Values.integer(0, 65_535).apply(form.group(2)));
      }
    }
    throw new BadInputException(
        Wording.quote(text)
            + " is not an IP address and a port; write \"127.0.0.1:9847\" or \"[::]:9847\"");
  }
}
