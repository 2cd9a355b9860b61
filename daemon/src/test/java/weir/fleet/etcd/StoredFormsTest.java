package weir.fleet.etcd;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.config.ConfigFiles;

class StoredFormsTest {
  /**
   * What fleets have in etcd must open in every later release, and so must a later one's fields.
   */
  @Test
  void format1OfTheHistoryOpens() {
    String stored =
        """
        {"format": 1, "value": {"revisions": [{"number": 2, "published_at": "2026-01-01T00:00:00Z",
          "published_by": "edge-1", "file": "/p.conf", "sessions": 3, "restores": 1, "later": true,
          "blob": {"id": "x", "length_bytes": 4, "sha256": "ab"}}]}}
        """;

    assertThat(
            StoredJson.read(stored.getBytes(UTF_8), PolicyHistory.KeptRevisions.class, "it")
                .revisions())
        .containsExactly(
            new Revision(
                2, "2026-01-01T00:00:00Z", "edge-1", "/p.conf", 3, 1, new Blob("x", 4, "ab")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"format": 2, "value": {}}          | its format, 2, is a later release's
          {"format": 1, "value": {"id": "x"}} | it is damaged
          {"format": 1, "value": null}        | it has no value
          ''                                  | it has no format
          hello                               | it is damaged
          """)
  void anythingElseIsRefusedInWords(String stored, String cause) {
    assertThatThrownBy(() -> StoredJson.read(stored.getBytes(UTF_8), Blob.class, "the key"))
        .isInstanceOf(EtcdException.class)
        .hasMessage("cannot read the key: " + cause);
  }

  @Test
  void anArchiveGivesBackItsFilesByteForByte() {
    Map<Path, byte[]> files = new LinkedHashMap<>();
    files.put(Path.of("/z/policy.conf"), new byte[] {(byte) 0xff, (byte) 0xfe, 'a', 0});
    files.put(Path.of("/a/empty.csv"), new byte[0]);
    byte[] archive = PolicyArchive.pack(files);

    ConfigFiles.Published back = PolicyArchive.unpack(archive);

    assertThat(back.file()).hasToString("/z/policy.conf");
    assertThat(back.contents()).containsExactlyEntriesOf(files);
    assertThatThrownBy(() -> PolicyArchive.unpack(Arrays.copyOf(archive, 100)))
        .isInstanceOf(EtcdException.class);
  }

  @Test
  void aBareRsaKeyIsWrappedAsTheJdkWould() throws GeneralSecurityException {
    var generator = KeyPairGenerator.getInstance("RSA");
    generator.initialize(1_024);
    byte[] wrapped = generator.generateKeyPair().getPrivate().getEncoded();
    int headerBytes = 26;
    String bare =
        "-----BEGIN RSA PRIVATE KEY-----\r\n%s\r\n-----END RSA PRIVATE KEY-----"
            .formatted(
                Base64.getMimeEncoder()
                    .encodeToString(Arrays.copyOfRange(wrapped, headerBytes, wrapped.length)));

    assertThat(new String(PemKey.toPkcs8(bare.getBytes(UTF_8)), UTF_8))
        .contains("BEGIN PRIVATE KEY", Base64.getMimeEncoder().encodeToString(wrapped));
  }
}
