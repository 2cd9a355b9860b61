package weir.control.change.layers;

import static weir.control.change.RefusedChangeException.Reason.INVALID;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.control.change.Layer;
import weir.control.change.PolicyChange;
import weir.control.change.RateTarget;
import weir.control.change.RefusedChangeException;
import weir.control.override.ShareOverride;
import weir.policy.Group;
import weir.policy.Link;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Problem;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.ShareChange;

/**
 * A policy in layers: the files, what the API made and bound, and over both the rates of schedules,
 * quotas and overrides.
 *
 * <p>A batch first changes the layers, and {@link #settle} then works out the members in force that
 * it can have reached. Until {@link #keep}, {@link #undo} takes it all back.
 */
public final class Layers implements WrittenLayer.Observer {
  private final Journal journal = new Journal();
  private final WrittenLayer written;
  private final RateLayers rates;
  private final Targets targets;
  private final TargetPlaces placements;
  private final Overrides overrides;
  private final Overlay overlay;

  private Set<String> rewrittenNames = new LinkedHashSet<>();
  private Set<RateTarget> staleTargets = new LinkedHashSet<>();
  private Set<String> touchedNames = new LinkedHashSet<>();

  public Layers(Policy files) {
    written = new WrittenLayer(files, journal, this);
    rates = new RateLayers(journal, target -> staleTargets.add(target));
    targets = new Targets(written);
    placements = new TargetPlaces(targets);
    overrides = new Overrides(journal, rates, targets);
    overlay = new Overlay(written.members(), rates, placements);
  }

  public WrittenLayer written() {
    return written;
  }

  public RateLayers rates() {
    return rates;
  }

  public TargetPlaces placements() {
    return placements;
  }

  public Overrides overrides() {
    return overrides;
  }

  public Overlay overlay() {
    return overlay;
  }

  public Journal journal() {
    return journal;
  }

  /** Takes one step. Returns the overrides that it set or ended. */
  public List<ShareOverride> take(PolicyChange change) {
    if (change instanceof PolicyChange.PutSession put) {
      written.put(put.session());
    } else if (change instanceof PolicyChange.RemoveSession remove) {
      written.removeSession(remove.name());
      clearRates(remove.name());
    } else if (change instanceof PolicyChange.PutGroup put) {
      written.put(put.group());
    } else if (change instanceof PolicyChange.RemoveGroup remove) {
      written.removeGroup(remove.name());
      clearRates(remove.name());
    } else if (change instanceof PolicyChange.Bind bind) {
      written.bind(bind.address(), bind.session());
    } else if (change instanceof PolicyChange.Unbind unbind) {
      written.unbind(unbind.address());
    } else if (change instanceof PolicyChange.SetRates set) {
      setRates(set);
    } else if (change instanceof PolicyChange.SetOverrides set) {
      return set.overrides().stream().map(overrides::set).toList();
    } else {
      return overrides.unset(((PolicyChange.UnsetOverrides) change).target());
    }
    return List.of();
  }

  /**
   * Judges names, parents and addresses, returns their warnings, and works out what is in force.
   */
  public List<Problem> settle() {
    List<Problem> warnings = Excerpt.check(written, rewrittenNames);
    updateOverlay();
    return warnings;
  }

  /** What has changed since the last {@link #keep}, when this was in force. */
  public PolicyEdit editOf(Outline kept) {
    List<Group> groups = new ArrayList<>();
    List<Session> sessions = new ArrayList<>();
    List<String> removed = new ArrayList<>();
    for (String name : touchedNames) {
      int node = kept.node(name);
      Outline.Kind kind = node == Outline.NO_NODE ? Outline.Kind.FREE : kept.kind(node);
      Group group = overlay.group(name);
      Session session = overlay.session(name);
      if (group != null && !(kind == Outline.Kind.GROUP && group.equals(kept.group(node)))) {
        groups.add(group);
      } else if (session != null
          && !(kind == Outline.Kind.SESSION && session.equals(kept.session(node)))) {
        sessions.add(session);
      } else if (group == null && session == null && node != Outline.NO_NODE) {
        removed.add(name);
      }
    }
    Link link = link();
    return new PolicyEdit(
        link.equals(kept.policy().link()) ? null : link, groups, sessions, removed);
  }

  public void keep() {
    journal.forget();
    touchedNames = new LinkedHashSet<>();
  }

  public void undo() {
    journal.undo();
    updateOverlay();
  }

  public Link link() {
    Link link = written.files().link();
    var share = new Share(Rates.ZERO, link.rate(), 1);
    return link.withRate(rates.over(share, List.of(new RateTarget.WholeLink())).max());
  }

  /** All that is in force. Its cost grows with the policy, unless nothing lies over the files. */
  public Policy policy() {
    Policy files = written.files();
    if (!written.hasAdditions() && rates.isEmpty()) {
      return files;
    }
    List<Group> groups = new ArrayList<>();
    written.members().groups().forEach(group -> groups.add(groupInForce(group.name())));
    List<Session> sessions = files.sessions();
    List<String> made = new ArrayList<>(written.madeNames());
    made.addAll(overlay.made().keySet());
    if (!made.isEmpty() || !written.bindings().isEmpty() || !overlay.isEmpty()) {
      Set<String> withBindings = new HashSet<>(written.bindings().values());
      sessions = new ArrayList<>(files.sessions().size() + made.size());
      for (Session session : files.sessions()) {
        sessions.add(overlay.inForce(session, withBindings));
      }
      for (String name : made) {
        Session session = overlay.session(name);
        if (session != null) {
          sessions.add(session);
        } else if (written.members().group(name) == null) {
          groups.add(groupInForce(name));
        }
      }
    }
    Session fallback = Objects.requireNonNull(overlay.session(Session.DEFAULT_NAME));
    return new Policy(link(), files.discipline(), groups, sessions, fallback, files.exempt());
  }

  /** The share in force of what this text stands for, or null if it stands for nothing. */
  public @Nullable Share share(String target) {
    String name = target;
    for (Targets.Place place : placements.of(new RateTarget.Member(target))) {
      name =
          place.host() == null
              ? place.owner()
              : overlay.nameOf(new SessionPart(place.owner(), place.host()));
    }
    if (name == null) {
      return null;
    }
    String around = overlay.nameOf(new SessionPart(name, null));
    Group group = overlay.group(around != null ? around : name);
    Session session = overlay.session(name);
    return group != null ? group.share() : session != null ? session.share() : null;
  }

  @Override
  public void onGroup(String name) {
    rewrittenNames.add(name);
  }

  @Override
  public void onSession(String name, @Nullable Session former, @Nullable Session next) {
    rewrittenNames.add(name);
    noteMovedTargets(former);
    noteMovedTargets(next);
  }

  private void noteMovedTargets(@Nullable Session session) {
    if (session != null) {
      for (Selector selector : session.selectors()) {
        placements.forEachWithin(selector, staleTargets::add);
      }
      if (session.perHost() != null) {
        staleTargets.addAll(placements.macTargets());
      }
    }
  }

  private void updateOverlay() {
    Set<SessionPart> changed = new LinkedHashSet<>();
    for (String name : rewrittenNames) {
      if (isAsWritten(name)) {
        touchedNames.add(name);
        continue;
      }
      changed.add(new SessionPart(name, null));
      staleTargets.add(new RateTarget.Member(name));
      staleTargets.addAll(targetsAt(name));
      SessionPart namesake = overlay.made().get(name);
      if (namesake != null) {
        changed.add(new SessionPart(namesake.owner(), null));
      }
    }
    for (RateTarget target : staleTargets) {
      placements.lift(target, changed::add);
      if (target instanceof RateTarget.Member member && written.members().has(member.name())) {
        changed.add(new SessionPart(member.name(), null));
      } else if (rates.has(target)) {
        placements.place(target, changed::add);
      }
    }
    overlay.update(changed, touchedNames);
    rewrittenNames = new LinkedHashSet<>();
    staleTargets = new LinkedHashSet<>();
  }

  /** True of nearly every member: no layer speaks of it, or did. */
  private boolean isAsWritten(String name) {
    return !overlay.knows(name)
        && !rates.has(new RateTarget.Member(name))
        && !rates.has(new RateTarget.HostsOf(name))
        && targetsAt(name).isEmpty();
  }

  /** The targets that lie in a session, other than its name. */
  private List<RateTarget> targetsAt(String name) {
    List<RateTarget> found = new ArrayList<>(placements.at(new SessionPart(name, null)).keySet());
    placements
        .hosts(name)
        .forEach(host -> found.addAll(placements.at(new SessionPart(name, host)).keySet()));
    return found;
  }

  private void setRates(PolicyChange.SetRates set) {
    if (!set.rates().equals(ShareChange.NONE)) {
      targets.find(set.target());
      Rates max = set.rates().max();
      if (set.target() instanceof RateTarget.WholeLink
          && Math.max(max.downBps(), max.upBps()) >= Rates.UNLIMITED_BPS) {
        throw new RefusedChangeException(INVALID, "the link needs a rate");
      }
    }
    rates.set(set.layer(), set.target(), set.rates());
  }

  private void clearRates(String name) {
    List<RateTarget> cleared = targetsAt(name);
    cleared.add(new RateTarget.Member(name));
    for (RateTarget target : cleared) {
      rates.set(Layer.SCHEDULE, target, ShareChange.NONE);
      rates.set(Layer.QUOTA, target, ShareChange.NONE);
    }
  }

  private Group groupInForce(String name) {
    return Objects.requireNonNull(overlay.group(name));
  }
}
