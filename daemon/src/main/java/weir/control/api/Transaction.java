package weir.control.api;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static weir.policy.Wording.quote;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.config.keys.SessionKeys;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.control.override.ShareOverride.Part;
import weir.policy.AddressText;
import weir.policy.Catalog;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.ShareChange;
import weir.policy.Wording;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.RemovedSession;
import weir.store.ProvisionStore.StoredSession;

/** Works out what one request means: for the policy, for the store and for the log. */
final class Transaction {
  /** A range of IPv6 addresses can take 250 prefixes, so the size of the body is no bound. */
  private static final int MAX_SELECTORS = 100_000;

  private final LivePolicy live;
  private final Provisions provisions;
  private final Set<String> unreadable;
  private final Catalog catalog;
  private final Instant now;
  private final boolean isBatch;
  private final List<PolicyChange> changes = new ArrayList<>();
  private final Set<String> sessionNames = new LinkedHashSet<>();
  private final List<String> logLines = new ArrayList<>();

  /** What the earlier writes of this request have done, which the live policy does not show yet. */
  private final Map<String, @Nullable Session> sessions = new HashMap<>();

  private final Map<String, Boolean> isOverridden = new HashMap<>();
  private int selectorCount;

  /** In a batch, to remove what is not there is no mistake, so that a batch can be sent again. */
  Transaction(
      LivePolicy live,
      Provisions provisions,
      Set<String> unreadable,
      Catalog catalog,
      Instant now,
      boolean isBatch) {
    this.live = live;
    this.provisions = provisions;
    this.unreadable = unreadable;
    this.catalog = catalog;
    this.now = now;
    this.isBatch = isBatch;
  }

  static Session read(StoredSession stored, Catalog catalog) {
    return JsonBody.read(
        Resource.ROOT + Resource.SESSION.path() + stored.name(),
        JsonBody.parse(stored.json()),
        keys -> new SessionKeys(catalog).session(keys, stored.name()));
  }

  static PolicyChange bind(LentAddress lease) {
    return new PolicyChange.Bind(AddressText.prefix(lease.address()), lease.session());
  }

  static PolicyChange unbind(LentAddress lease) {
    return new PolicyChange.Unbind(AddressText.prefix(lease.address()));
  }

  List<PolicyChange> changes() {
    return changes;
  }

  /** Those that were made, replaced or removed. */
  Set<String> sessionNames() {
    return sessionNames;
  }

  List<String> logLines() {
    return logLines;
  }

  void take(Write write) {
    if (write instanceof Write.PutSession put) {
      put(new StoredSession(put.name(), put.json()));
    } else if (write instanceof Write.RemoveSession remove) {
      remove(remove.name());
    } else if (write instanceof Write.Lend lend) {
      lend(lend);
    } else if (write instanceof Write.TakeBack takeBack) {
      takeBack(takeBack);
    } else if (write instanceof Write.SetOverrides set) {
      set(set);
    } else {
      unset(((Write.UnsetOverrides) write).target());
    }
  }

  private void put(StoredSession stored) {
    Session session = read(stored, catalog);
    selectorCount += session.selectors().size();
    if (selectorCount > MAX_SELECTORS) {
      throw new ApiException(
          BAD_REQUEST,
          "more than the limit of " + Wording.number(MAX_SELECTORS) + " prefixes in a request");
    }
    for (LentAddress lease : provisions.leasesOf(stored.name())) {
      if (owns(session, lease.address())) {
        end(lease);
      }
    }
    boolean isNew = live.session(stored.name()) == null;
    provisions.take(stored);
    sessions.put(stored.name(), session);
    sessionNames.add(stored.name());
    changes.add(new PolicyChange.PutSession(session));
    if (isNew) {
      // Its addresses have been waiting for it, if it was in the files or could not be read.
      provisions.leasesOf(stored.name()).forEach(lease -> changes.add(bind(lease)));
    }
    logLines.add("put session " + quote(stored.name()) + " " + stored.json());
  }

  private void remove(String name) {
    boolean isMade = provisions.session(name) != null;
    if (!isMade && !live.isFromFiles(name)) {
      refuseUnlessBatch("there is no session " + quote(name));
      return;
    }
    // One that cannot be read any more is stored, but was never given to the live policy.
    boolean isUnread = unreadable.contains(name) && !sessions.containsKey(name);
    if (!live.isFromFiles(name)) {
      provisions.leasesOf(name).forEach(this::end);
    }
    provisions.take(new RemovedSession(name));
    sessions.put(name, null);
    sessionNames.add(name);
    if (!isUnread) {
      changes.add(new PolicyChange.RemoveSession(name));
    }
    logLines.add("removed session " + quote(name));
  }

  private void lend(Write.Lend lend) {
    String address = lend.address().toString();
    String name = lend.session();
    Session session = sessions.containsKey(name) ? sessions.get(name) : live.session(name);
    // RADIUS reports a customer's static address like any other.
    if (session == null || !owns(session, address)) {
      Instant until = end(lend.lifetime());
      provisions.take(new LentAddress(address, name, until));
      changes.add(new PolicyChange.Bind(lend.address(), name));
      logLines.add(
          "lent " + address + " to " + quote(name) + (until == null ? "" : " until " + until));
    }
  }

  private void takeBack(Write.TakeBack asked) {
    LentAddress lease = provisions.lease(asked.address().toString());
    if (lease != null && (asked.session() == null || asked.session().equals(lease.session()))) {
      end(lease);
    } else {
      refuseUnlessBatch(
          asked.address()
              + " is not lent"
              + (asked.session() == null ? "" : " to " + quote(asked.session())));
    }
  }

  private void end(LentAddress lease) {
    provisions.take(new RemovedAddress(lease.address()));
    changes.add(unbind(lease));
    logLines.add("took " + lease.address() + " back from " + quote(lease.session()));
  }

  private void set(Write.SetOverrides set) {
    ShareChange rates = set.rates();
    List<ShareOverride> overrides = new ArrayList<>();
    for (Part part : Part.values()) {
      long value =
          switch (part) {
            case MAX_DOWN_BPS -> rates.max().downBps();
            case MAX_UP_BPS -> rates.max().upBps();
            case MIN_DOWN_BPS -> rates.min().downBps();
            case MIN_UP_BPS -> rates.min().upBps();
            case WEIGHT -> rates.weight();
          };
      if (value != ShareChange.UNSET) {
        boolean isNone = value == 0 || value == Rates.UNLIMITED_BPS;
        overrides.add(
            new ShareOverride(set.target(), part, isNone ? null : value, end(set.lifetime())));
      }
    }
    if (overrides.isEmpty()) {
      throw new ApiException(BAD_REQUEST, "nothing to set; give max, min or weight");
    }
    isOverridden.put(set.target(), true);
    changes.add(new PolicyChange.SetOverrides(overrides));
    OverrideText.lines(overrides, now).forEach(line -> logLines.add("set an override of " + line));
  }

  private void unset(String target) {
    if (isOverridden.computeIfAbsent(target, live::hasOverrides)) {
      isOverridden.put(target, false);
      changes.add(new PolicyChange.UnsetOverrides(target));
      logLines.add("unset the overrides of " + quote(target));
    } else {
      refuseUnlessBatch(quote(target) + " has no override");
    }
  }

  private void refuseUnlessBatch(String absence) {
    if (!isBatch) {
      throw new ApiException(NOT_FOUND, absence);
    }
  }

  private @Nullable Instant end(@Nullable Duration lifetime) {
    return lifetime == null ? null : Instant.ofEpochMilli(now.plus(lifetime).toEpochMilli());
  }

  private static boolean owns(Session session, String address) {
    return session.selectors().stream()
        .anyMatch(s -> s instanceof Selector.Ip ip && ip.prefix().toString().equals(address));
  }
}
