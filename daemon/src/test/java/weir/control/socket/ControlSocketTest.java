package weir.control.socket;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import weir.control.ControlClient;
import weir.control.Request;
import weir.policy.BadInputException;

@Timeout(10)
class ControlSocketTest {
  @TempDir Path folder;
  private Path path;
  private ControlSocket socket;

  @BeforeEach
  void open() throws IOException {
    path = folder.resolve("run/control.sock");
    socket = ControlSocket.open(path, ControlSocketTest::echo);
  }

  @AfterEach
  void close() {
    socket.close();
  }

  @Test
  void onlyTheOwnerAndTheGroupMayConnect() throws IOException {
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
        .isEqualTo("rw-rw----");
  }

  @Test
  void textRefusalsAndFailuresComeBackAsTheyLeft() throws IOException {
    assertThat(ask("Café\n")).isEqualTo("Café\n");
    assertThatThrownBy(() -> ask("refuse"))
        .isInstanceOf(BadInputException.class)
        .hasMessage("one\ntwo");
    assertThatThrownBy(() -> ask("fail")).isInstanceOf(IOException.class).hasMessage("disk full");
  }

  @Test
  void aRequestThatIsTooLongOrNoRequestIsRefused() throws IOException {
    assertThatThrownBy(() -> ask("x".repeat(ControlSocket.MAX_REQUEST_BYTES)))
        .hasMessageContaining("at most 16384 bytes");
    for (String line :
        List.of("", "null", "status", "{\"command\":\"halt\"}", "{\"command\":\"unset\"}")) {
      try (SocketChannel client = connect()) {
        client.write(UTF_8.encode(line + "\n"));
        assertThat(Channels.newInputStream(client).readAllBytes())
            .asString(UTF_8)
            .contains("REFUSED");
      }
    }
  }

  @Test
  void clientsThatSayNothingLockNobodyOut() throws IOException {
    List<SocketChannel> silent = new ArrayList<>();
    for (int i = 0; i < 2 * ControlSocket.MAX_CONNECTIONS; i++) {
      silent.add(connect());
    }

    assertThat(ask("hello")).isEqualTo("hello");
    assertThat(Channels.newInputStream(silent.get(0)).read()).isEqualTo(-1);
    for (SocketChannel client : silent) {
      client.close();
    }
  }

  @Test
  void aDeadDaemonsSocketIsTakenOverButNotALiveOnesNorAFile() throws IOException {
    assertThatThrownBy(() -> ControlSocket.open(path, ControlSocketTest::echo))
        .hasMessageContaining("another daemon");
    Path file = Files.writeString(folder.resolve("notes"), "keep");
    assertThatThrownBy(() -> ControlSocket.open(file, ControlSocketTest::echo))
        .hasMessageContaining("not a socket");
    assertThat(file).hasContent("keep");

    socket.close();
    assertThatThrownBy(() -> ask("hello")).hasMessageContaining("no daemon listens at " + path);
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(path))
        .close();
    assertThatThrownBy(() -> ask("hello")).hasMessageContaining("no daemon listens at " + path);
    open();
    assertThat(ask("hello")).isEqualTo("hello");
  }

  private SocketChannel connect() throws IOException {
    return SocketChannel.open(UnixDomainSocketAddress.of(path));
  }

  private String ask(String text) throws IOException {
    return new ControlClient(path).ask(new Request.UnsetOverrides(text)).warnings().get(0);
  }

  private static Object echo(Request<?> request) {
    String text = ((Request.UnsetOverrides) request).target();
    return switch (text) {
      case "refuse" -> throw BadInputException.ofLines(List.of("one", "two"));
      case "fail" -> throw new IllegalStateException("disk full");
      default -> new Request.Edited(List.of(), List.of(text));
    };
  }
}
