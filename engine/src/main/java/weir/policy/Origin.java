package weir.policy;

/** Where something was written. Lines count from 1; 0 means the file as a whole. */
public record Origin(String file, int line) {
  public static final Origin BUILT_IN = new Origin("built in", 0);

  @Override
  public String toString() {
    return line == 0 ? file : file + ":" + line;
  }
}
