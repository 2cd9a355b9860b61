package weir.fleet.etcd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.kv.TxnResponse;
import io.etcd.jetcd.op.Cmp;
import io.etcd.jetcd.op.CmpTarget;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.DeleteOption;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One transaction. Its changes are made if all of its conditions hold, and its reads always. */
final class EtcdTxn {
  private final EtcdClient etcd;
  private final List<Cmp> conditions = new ArrayList<>();
  private final List<Op> changes = new ArrayList<>();
  private final List<Op> reads = new ArrayList<>();

  /** A key's value, and the revision of etcd that last changed it. */
  @SuppressWarnings("ArrayRecordComponent") // Values are parsed, and never compared.
  record StoredValue(String key, byte[] bytes, long revision, long lease) {
    <T extends Record> T as(Class<T> type) {
      return StoredJson.read(bytes, type, "the key " + key + " in etcd");
    }
  }

  /** What the reads found after any changes, all at one revision of etcd. */
  record TxnResult(boolean isDone, long revision, NavigableMap<String, StoredValue> values) {
    @Nullable StoredValue get(String key) {
      return values.get(key);
    }

    /** 0 if there is no such key. */
    long revisionOf(String key) {
      StoredValue value = values.get(key);
      return value == null ? 0 : value.revision();
    }

    List<StoredValue> under(String prefix) {
      return List.copyOf(values.subMap(prefix, prefix + Character.MAX_VALUE).values());
    }
  }

  EtcdTxn(EtcdClient etcd) {
    this.etcd = etcd;
  }

  /** With a revision of 0, if there is no such key. */
  EtcdTxn ifUnchanged(String key, long revision) {
    conditions.add(new Cmp(bytes(key), Cmp.Op.EQUAL, CmpTarget.modRevision(revision)));
    return this;
  }

  EtcdTxn ifPresent(String key) {
    conditions.add(new Cmp(bytes(key), Cmp.Op.GREATER, CmpTarget.version(0)));
    return this;
  }

  EtcdTxn put(String key, byte[] value) {
    changes.add(Op.put(bytes(key), ByteSequence.from(value), PutOption.DEFAULT));
    return this;
  }

  EtcdTxn put(String key, Record value) {
    return put(key, StoredJson.write(value));
  }

  /** The key goes when the lease ends. */
  EtcdTxn put(String key, Record value, long lease) {
    PutOption leased = PutOption.builder().withLeaseId(lease).build();
    changes.add(Op.put(bytes(key), ByteSequence.from(StoredJson.write(value)), leased));
    return this;
  }

  EtcdTxn delete(String key) {
    changes.add(Op.delete(bytes(key), DeleteOption.DEFAULT));
    return this;
  }

  EtcdTxn deleteUnder(String prefix) {
    changes.add(Op.delete(bytes(prefix), DeleteOption.builder().isPrefix(true).build()));
    return this;
  }

  /** Without {@code end} itself. */
  EtcdTxn deleteRange(String first, String end) {
    changes.add(Op.delete(bytes(first), DeleteOption.builder().withRange(bytes(end)).build()));
    return this;
  }

  EtcdTxn read(String key) {
    return read(key, GetOption.builder());
  }

  EtcdTxn readUnder(String prefix) {
    return read(prefix, GetOption.builder().isPrefix(true));
  }

  EtcdTxn readKeysUnder(String prefix) {
    return read(prefix, GetOption.builder().isPrefix(true).withKeysOnly(true));
  }

  /** Without {@code end} itself. */
  EtcdTxn readRange(String first, String end) {
    return read(first, GetOption.builder().withRange(bytes(end)));
  }

  TxnResult run() {
    List<Op> all = new ArrayList<>(changes);
    all.addAll(reads);
    TxnResponse response =
        etcd.call(
            client ->
                client
                    .getKVClient()
                    .txn()
                    .If(conditions.toArray(Cmp[]::new))
                    .Then(all.toArray(Op[]::new))
                    .Else(conditions.isEmpty() ? new Op[0] : reads.toArray(Op[]::new))
                    .commit());
    NavigableMap<String, StoredValue> values = new TreeMap<>();
    response.getGetResponses().stream()
        .flatMap(found -> found.getKvs().stream())
        .map(EtcdTxn::value)
        .forEach(value -> values.put(value.key(), value));
    return new TxnResult(response.isSucceeded(), response.getHeader().getRevision(), values);
  }

  private EtcdTxn read(String key, GetOption.Builder option) {
    reads.add(Op.get(bytes(key), option.build()));
    return this;
  }

  private static StoredValue value(KeyValue found) {
    return new StoredValue(
        found.getKey().toString(UTF_8),
        found.getValue().getBytes(),
        found.getModRevision(),
        found.getLease());
  }

  private static ByteSequence bytes(String key) {
    return ByteSequence.from(key, UTF_8);
  }
}
