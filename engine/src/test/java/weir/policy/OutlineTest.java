package weir.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.ip;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import weir.policy.Outline.Kind;

class OutlineTest {
  private static final Session A = session("a", "g", "192.0.2.1", cap(1));
  private static final Session B = session("b", "192.0.2.2", cap(2));
  private static final Group G = group("g", null, cap(10));

  private final Outline outline = new Outline(policy(100, List.of(G), A, B));

  @Test
  void anEditKeepsNumbersAndLeavesTheOriginalAlone() {
    Outline edited = outline.edit(PolicyEdit.remove("a"));

    assertThat(edited.sharesNodesWith(outline)).isTrue();
    assertThat(edited.node("b")).isEqualTo(outline.node("b"));
    assertThat(edited.kind(outline.node("a"))).isEqualTo(Kind.FREE);
    assertThat(edited.policy().sessions()).containsExactly(B);
    assertThat(outline.session(outline.node("a"))).isEqualTo(A);
  }

  @Test
  void aFreedNodeGoesToALaterEditWithAnotherSerial() {
    int freed = outline.node("a");
    Session c = session("c", "192.0.2.3", cap(3));
    Outline first = outline.edit(new PolicyEdit(null, List.of(), List.of(c), List.of("a")));
    Outline second = first.edit(PolicyEdit.put(A));

    assertThat(first.node("c")).isNotEqualTo(freed);
    assertThat(second.node("a")).isEqualTo(freed);
    assertThat(second.serial(freed)).isNotEqualTo(outline.serial(freed));
  }

  @Test
  void churnLosesNoNameAndUsesNoMoreNodesThanWereEverHeldAtOnce() {
    var random = new Random(1);
    List<String> names = new ArrayList<>();
    Outline edited = outline;
    for (int i = 0; i < 5_000; i++) {
      if (names.size() < 300) {
        names.add("s" + i);
        edited = edited.edit(PolicyEdit.put(session("s" + i)));
      } else {
        edited = edited.edit(PolicyEdit.remove(names.remove(random.nextInt(300))));
      }
    }

    Outline last = edited;
    assertThat(names).allMatch(name -> last.name(last.node(name)).equals(name));
    assertThat(last.size()).isEqualTo(outline.size() + 300);
  }

  @Test
  void aReloadChangesOnlyWhatDiffersAndTakesTheNewOrigins() {
    var moved = new Group("g", null, G.share(), new Origin("weir.conf", 9));
    Outline reloaded = outline.reload(policy(100, List.of(moved), B.withShare(cap(5)), A));

    assertThat(reloaded.changedNodes()).containsExactly(outline.node("b"));
    assertThat(reloaded.group(outline.node("g"))).isEqualTo(moved);
  }

  @Test
  void aPlainSessionThatGainsPlacesNumbersEverythingAnew() {
    Outline edited = outline.edit(PolicyEdit.put(B.withPerHost(PerHost.of(cap(1)))));

    assertThat(edited.sharesNodesWith(outline)).isFalse();
    assertThat(edited.hostPlaces()).hasSize(1);
  }

  @Test
  void perHostSessionsComeAndGoAndTheirPlacesAreReused() {
    Outline edited = outline;
    int sizeWithOne = 0;
    for (int i = 0; i < 50; i++) {
      Session guests =
          Session.of("guests" + i, null, cap(9), List.of(ip("198.51.100.0/28")))
              .withPerHost(PerHost.of(cap(1)));
      Outline before = edited;
      edited = edited.edit(PolicyEdit.put(guests));
      sizeWithOne = i == 0 ? edited.size() : sizeWithOne;
      int place = edited.hostPlaces().get(0).overflowNode() + 16;

      assertThat(edited.size()).isEqualTo(sizeWithOne);
      assertThat(edited.kind(place)).isEqualTo(Outline.Kind.PLACE);
      assertThat(edited.serial(place)).isNotEqualTo(before.serial(place));
      edited = edited.edit(PolicyEdit.remove(guests.name()));
      assertThat(edited.kind(place)).isEqualTo(Outline.Kind.FREE);
    }
    assertThat(edited.sharesNodesWith(outline)).isTrue();
    assertThat(edited.hostPlaces()).isEmpty();
  }

  @Test
  void anEditThatLeavesNoTreeIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> outline.edit(PolicyEdit.put(group("g", "g", cap(1)))));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> outline.edit(PolicyEdit.put(group("h", "nobody", cap(1)))));
    assertThatIllegalArgumentException().isThrownBy(() -> outline.edit(PolicyEdit.remove("z")));
  }
}
