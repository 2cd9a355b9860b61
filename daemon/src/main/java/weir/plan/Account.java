package weir.plan;

/**
 * Whose usage it is. It goes by name and address, so it outlives a host's place, a session's
 * removal and the daemon.
 *
 * @param name of a session or a group
 * @param host the IP or MAC address of one of the session's hosts; empty for the whole of it
 */
public record Account(String name, String host) {
  public static Account of(String name) {
    return new Account(name, "");
  }

  public boolean isHost() {
    return !host.isEmpty();
  }

  @Override
  public String toString() {
    return isHost() ? host + " in " + name : name;
  }
}
