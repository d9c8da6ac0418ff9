package saltgate;

import java.util.List;
import java.util.Objects;

/**
 * An app as a {@link Verifier} knows it.
 *
 * @param secrets all that are valid now; empty ones verify nothing
 * @param algorithm for {@code appid} and {@code accesskey}
 */
public record App(String code, List<String> secrets, Algorithm algorithm, String channel) {
  public App {
    Objects.requireNonNull(code, "code");
    Objects.requireNonNull(algorithm, "algorithm");
    Objects.requireNonNull(channel, "channel");
    secrets = List.copyOf(secrets);
  }

  /** An app with the gateway's defaults: MD5, and its code as its channel. */
  public App(String code, String secret) {
    this(code, List.of(secret), Algorithm.MD5, code);
  }

  @Override
  public String toString() {
    return "App[" + code + "]";
  }
}
