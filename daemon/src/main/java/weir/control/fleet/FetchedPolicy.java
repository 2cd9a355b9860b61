package weir.control.fleet;

import weir.config.ConfigFiles;
import weir.fleet.etcd.PolicyArchive;
import weir.fleet.etcd.Revision;

/** A revision with its files, which stay compressed until they are read. */
@SuppressWarnings("ArrayRecordComponent") // Revisions are compared, and never these.
record FetchedPolicy(Revision revision, byte[] archive) {
  ConfigFiles.Published files() {
    return PolicyArchive.unpack(archive);
  }
}
