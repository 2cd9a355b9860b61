package weir.release;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import weir.lab.Daemon;

/** A built Weir: the launcher in {@code bin}, and the jars in {@code share/weir}. */
record Installation(Path home) {
  static Installation current() {
    return new Installation(Path.of(Daemon.launcher()).getParent().getParent());
  }

  String launcher() {
    return home.resolve("bin/weir").toString();
  }

  /** Weir's own, without the libraries. */
  List<Path> jars() throws IOException {
    try (Stream<Path> files = Files.list(home.resolve("share/weir"))) {
      return files.filter(jar -> jar.getFileName().toString().matches("weir.*\\.jar")).toList();
    }
  }

  /** Loads this installation's classes in place of the tests' own, and shares the libraries. */
  URLClassLoader classLoader() throws IOException {
    List<URL> urls = new ArrayList<>();
    for (Path jar : jars()) {
      urls.add(jar.toUri().toURL());
    }
    return new URLClassLoader(urls.toArray(URL[]::new), getClass().getClassLoader()) {
      @Override
      protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("weir.")) {
          return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        return loaded == null ? findClass(name) : loaded;
      }
    };
  }
}
