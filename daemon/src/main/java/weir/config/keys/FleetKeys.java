package weir.config.keys;

import static java.util.Objects.requireNonNullElse;
import static weir.policy.Wording.quote;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.Section;
import weir.config.Settings;
import weir.config.Values;
import weir.policy.BadInputException;

/** The {@code fleet} section. */
final class FleetKeys {
  private static final String FLEET = "fleet";
  private static final int ETCD_PORT = 2379;

  /** A name is part of etcd's keys and of a folder's name. */
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,127}");

  private FleetKeys() {}

  /**
   * A {@code fleet} that something refers to is the operator's own, and joins nothing. But a file
   * with a token is newer than that rule, and there {@code fleet.etcd += ...} means what it says.
   */
  static Settings.@Nullable Fleet read(Section top, InetSocketAddress listen, boolean hasTls) {
    if (!top.isVariable(FLEET)) {
      return top.object(FLEET, fleet -> fleet(fleet, listen, hasTls));
    }
    Settings.Fleet valid = top.objectIfValid(FLEET, fleet -> fleet(fleet, listen, hasTls));
    if (valid != null && top.has("api") && !top.isVariable("api")) {
      return valid;
    }
    if (valid != null) {
      top.warn(
          "variables",
          FLEET,
          "a substitution makes this a variable of your own, so the daemon joins no fleet;"
              + " rename the variable");
    }
    return null;
  }

  private static Settings.Fleet fleet(Section fleet, InetSocketAddress listen, boolean hasTls) {
    if (!fleet.has("etcd") || fleet.isEmptyList("etcd")) {
      fleet.refuseMissing("etcd", "etcd = [\"http://192.0.2.10:2379\"]");
    }
    List<URI> etcd = fleet.list("etcd", text -> url(text, ETCD_PORT));
    if (etcd.stream().map(URI::getScheme).distinct().count() > 1) {
      fleet.refuse("etcd", "some members have http and some https; use one for all");
    }
    String node = fleet.get("node", FleetKeys::name);
    URI advertise = advertise(fleet, listen, hasTls);
    if (!etcd.stream().allMatch(FleetKeys::isLoopback)) {
      warnBeyondLoopback(fleet, etcd, advertise);
    }
    return new Settings.Fleet(
        etcd,
        fleet.get("name", FleetKeys::name, "default"),
        node != null ? node : hostName(fleet),
        advertise,
        tls(fleet, etcd),
        login(fleet),
        fleet.get("compact", Values::flag, true));
  }

  private static void warnBeyondLoopback(Section fleet, List<URI> etcd, URI advertise) {
    if (isLoopback(advertise)) {
      fleet.warn(
          "unreachable nodes",
          "advertise",
          "other machines cannot reach this node at "
              + advertise
              + ", and so cannot share caps with it; set http.listen");
    }
    if (fleet.has("user") && etcd.get(0).getScheme().equals("http")) {
      fleet.warn(
          "plain logins",
          "user",
          "the password would cross the network in the clear; give etcd https URLs");
    }
  }

  private static boolean isLoopback(URI url) {
    return String.valueOf(url.getHost()).matches("localhost|127(\\.\\d+){3}|\\[[0:]+:1]");
  }

  private static URI advertise(Section fleet, InetSocketAddress listen, boolean hasTls) {
    URI written = fleet.get("advertise", text -> url(text, listen.getPort()));
    if (written != null) {
      return written;
    }
    String scheme = hasTls ? "https" : "http";
    if (!fleet.has("advertise") && listen.getAddress().isAnyLocalAddress()) {
      fleet.refuseMissing(
          "advertise",
          "advertise = \"%s://192.0.2.1:%d\", where the other nodes reach this one"
              .formatted(scheme, listen.getPort()));
    }
    return URI.create(scheme + "://" + NetUtil.toSocketAddressString(listen));
  }

  private static Settings.@Nullable EtcdTls tls(Section fleet, List<URI> etcd) {
    Settings.EtcdTls tls = fleet.object("tls", FleetKeys::tlsFiles);
    if (tls != null && etcd.stream().anyMatch(url -> url.getScheme().equals("http"))) {
      fleet.refuse("tls", "the URLs in fleet.etcd begin with http, so TLS is off; write https");
    }
    return tls;
  }

  private static Settings.EtcdTls tlsFiles(Section tls) {
    Path certificate = tls.path("certificate");
    Path key = tls.path("key");
    if ((certificate == null) != (key == null)) {
      String missing = key == null ? "key" : "certificate";
      tls.refuseMissing(missing, missing + " = \"" + missing + ".pem\"");
    }
    return new Settings.EtcdTls(
        tls.path("ca"),
        certificate == null || key == null ? null : new Settings.Tls(certificate, key));
  }

  private static Settings.@Nullable EtcdLogin login(Section fleet) {
    if (!fleet.has("user") && !fleet.has("password-file")) {
      return null;
    }
    if (!fleet.has("password-file")) {
      fleet.refuseMissing("password-file", "password-file = \"/etc/weir/etcd.password\"");
    }
    return new Settings.EtcdLogin(
        fleet.require("user", String::strip, "", "weir"),
        requireNonNullElse(fleet.path("password-file"), Path.of("")));
  }

  private static String name(String text) {
    if (!NAME.matcher(text.strip()).matches()) {
      throw new BadInputException(
          quote(text) + " is not a name of letters, digits, dots and dashes, such as edge-1");
    }
    return text.strip();
  }

  /** From the kernel, since the JDK would look the name up on the network. */
  private static String hostName(Section fleet) {
    try {
      return name(Files.readString(Path.of("/proc/sys/kernel/hostname")));
    } catch (IOException | BadInputException unusable) {
      if (!fleet.has("node")) {
        fleet.refuseMissing("node", "node = edge-1");
      }
      return "";
    }
  }

  /** Scheme, host and port. The text is not repeated if it may hold a password. */
  private static URI url(String text, int usualPort) {
    if (text.contains("@")) {
      throw new BadInputException("a URL takes no password; set fleet.user and password-file");
    }
    try {
      var url = new URI(text.strip());
      String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
      if ((scheme.equals("http") || scheme.equals("https"))
          && url.getHost() != null
          && url.getPort() <= 65_535
          && url.getPath().matches("/?")
          && url.getQuery() == null) {
        int port = url.getPort() < 0 ? usualPort : url.getPort();
        return new URI(scheme, null, url.getHost(), port, null, null, null);
      }
    } catch (URISyntaxException malformed) {
      // Refused below, with an example.
    }
    throw new BadInputException(
        "%s is not a URL such as \"http://192.0.2.1:%d\"".formatted(quote(text), usualPort));
  }
}
