package weir.fleet.share;

import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Trusts a peer whose certificate names its address, and comes from the JVM's roots or our own. */
final class PeerTrust {
  private List<X509Certificate> ownChain = List.of();
  private @Nullable SslContext context;

  synchronized SslContext context(List<X509Certificate> chain) throws IOException {
    if (context == null || !chain.equals(ownChain)) {
      List<X509Certificate> trusted = new ArrayList<>(chain);
      trusted.addAll(roots());
      context =
          SslContextBuilder.forClient()
              .trustManager(trusted)
              .endpointIdentificationAlgorithm("HTTPS")
              .protocols("TLSv1.3", "TLSv1.2")
              .build();
      ownChain = chain;
    }
    return context;
  }

  private static List<X509Certificate> roots() throws IOException {
    try {
      var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      factory.init((KeyStore) null);
      List<X509Certificate> roots = new ArrayList<>();
      for (TrustManager manager : factory.getTrustManagers()) {
        if (manager instanceof X509TrustManager x509) {
          roots.addAll(List.of(x509.getAcceptedIssuers()));
        }
      }
      return roots;
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot read the JVM's certificate authorities", e);
    }
  }
}
