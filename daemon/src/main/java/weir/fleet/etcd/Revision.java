package weir.fleet.etcd;

/**
 * One published policy.
 *
 * @param publishedAt in ISO 8601
 * @param publishedBy the node whose file the command was given
 * @param file the policy's top file, where it was published from
 * @param restores the revision that this one rolls back to, or 0
 * @param blob its {@link PolicyArchive}
 */
public record Revision(
    long number,
    String publishedAt,
    String publishedBy,
    String file,
    int sessions,
    long restores,
    Blob blob) {
  public boolean hasSameFiles(Revision other) {
    return blob.sha256().equals(other.blob.sha256());
  }
}
