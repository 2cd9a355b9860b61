package weir.observe;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.remote.CommandInfo;
import org.openqa.selenium.remote.HttpCommandExecutor;
import org.openqa.selenium.remote.RemoteExecuteMethod;
import org.openqa.selenium.remote.RemoteWebDriver;
import org.openqa.selenium.remote.http.HttpClient;
import org.openqa.selenium.remote.http.HttpMethod;
import weir.lab.Namespace;
import weir.lab.Wait;
import weir.wire.Testbed;

/** Chromium in the daemon's namespace, from where nothing but the daemon can be reached. */
final class Browser implements AutoCloseable {
  private static final int DRIVER_PORT = 9515;
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final String DEVTOOLS = "devtools";

  private final Namespace host;
  private final RemoteWebDriver driver;

  Browser(Testbed bed) {
    host = bed.middle();
    var command = new ProcessBuilder("chromedriver", "--port=" + DRIVER_PORT);
    command.environment().put("TMPDIR", bed.scratch().resolve("").toString());
    host.start(
        command
            .redirectErrorStream(true)
            .redirectOutput(Path.of("target/chromedriver.log").toFile()));
    Wait.until("chromedriver", PATIENCE, () -> host.call(Browser::isDriverListening));
    var options = new ChromeOptions();
    options.setBinary(host.run("sh", "-c", "command -v chromium").strip());
    options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "WARNING"));
    // Over a pipe, the browser ends when its driver does.
    options.addArguments(
        "--headless",
        "--remote-debugging-pipe",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--hide-scrollbars");
    if (new UnixSystem().getUid() == 0) {
      options.addArguments("--no-sandbox");
    }
    var devtools =
        Map.of(DEVTOOLS, new CommandInfo("/session/:sessionId/goog/cdp/execute", HttpMethod.POST));
    URI address = URI.create("http://127.0.0.1:" + DRIVER_PORT);
    driver =
        host.call(
            () ->
                new RemoteWebDriver(
                    new HttpCommandExecutor(
                        HttpClient.Factory.createDefault().createClient(address.toURL()),
                        devtools,
                        address.toURL()),
                    options));
  }

  /** Loads the page afresh on a screen of this width, in the light or the dark scheme. */
  void open(int widthPixels, String scheme) {
    devtools(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", widthPixels, "height", 900, "deviceScaleFactor", 1, "mobile", false));
    devtools(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    act(page -> page.get("http://127.0.0.1:9847/"));
  }

  String text(String selector) {
    return drive(page -> page.findElement(By.cssSelector(selector)).getText());
  }

  /** Waits until the visible text of an element has all these parts. */
  void await(String selector, String... parts) {
    Wait.until(
        List.of(parts) + " in " + selector,
        PATIENCE,
        () -> List.of(parts).stream().allMatch(text(selector)::contains));
  }

  void click(String linkText) {
    act(page -> page.findElement(By.linkText(linkText)).click());
  }

  void type(String selector, String keys) {
    act(page -> page.findElement(By.cssSelector(selector)).sendKeys(keys));
  }

  Object evaluate(String expression) {
    return drive(page -> page.executeScript("return " + expression));
  }

  /** The errors and warnings of the console since the last call. */
  List<String> complaints() {
    return drive(
        page ->
            page.manage().logs().get(LogType.BROWSER).getAll().stream()
                .map(LogEntry::getMessage)
                .toList());
  }

  /** Leaves a picture in {@code target/screenshots}, for a person to look at. */
  void screenshot(String name) throws IOException {
    Path folder = Files.createDirectories(Path.of("target/screenshots"));
    byte[] picture = drive(page -> page.getScreenshotAs(OutputType.BYTES));
    Files.write(folder.resolve(name + ".png"), picture);
  }

  @Override
  public void close() {
    act(RemoteWebDriver::quit);
  }

  private void devtools(String command, Map<String, ?> parameters) {
    drive(
        page ->
            new RemoteExecuteMethod(page)
                .execute(DEVTOOLS, Map.of("cmd", command, "params", parameters)));
  }

  /** A connection to the driver has to be opened from inside its namespace. */
  private <T> T drive(Function<RemoteWebDriver, T> step) {
    return host.call(() -> step.apply(driver));
  }

  private void act(Consumer<RemoteWebDriver> step) {
    drive(
        page -> {
          step.accept(page);
          return page;
        });
  }

  private static boolean isDriverListening() {
    try (Socket probe = new Socket(InetAddress.getLoopbackAddress(), DRIVER_PORT)) {
      return probe.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }
}
