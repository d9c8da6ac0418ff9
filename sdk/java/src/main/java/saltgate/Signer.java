package saltgate;

import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.Objects;
import java.util.function.Supplier;

/** Signs requests for one app. It can be shared between threads. */
public final class Signer {
  private static final SecureRandom RANDOM = new SecureRandom();

  private final Rules rules;
  private final Rules.Key key;
  private final Rules.Route route;
  private final InstantSource clock;
  private final Supplier<String> nonces;
  private final boolean checksResponses;

  private Signer(Builder options) {
    rules = options.scheme.rules;
    String channel = options.channel.isEmpty() ? options.app : options.channel;
    key =
        new Rules.Key(
            Bytes.of(options.app), Bytes.of(options.secret), Bytes.of(channel), options.algorithm);
    route = new Rules.Route(Bytes.of(options.pathTemplate), options.withParams, false, false, null);
    clock = options.clock;
    nonces = options.nonces;
    checksResponses = options.checkResponses;
  }

  public static Builder builder(String app, String secret) {
    return new Builder(app, secret);
  }

  /**
   * Adds the scheme's fields to the query or the headers. The body stays as it is.
   *
   * @throws SaltgateException if the gateway would find the request malformed or ambiguous
   */
  public Request sign(Request request) {
    request.check();
    String time = Long.toString(clock.millis() / rules.window().unit());
    return rules.sign(request, key, route, time, () -> Bytes.of(nonces.get()));
  }

  /**
   * Checks a 2xx response to an {@code appid} request that {@link #sign} gave. Other responses, and
   * empty ones, pass.
   *
   * @throws SaltgateException {@code bad_response}
   */
  public void checkResponse(Request sent, int status, byte[] body) {
    if (checksResponses
        && status / 100 == 2
        && body.length > 0
        && rules instanceof AppIdScheme scheme
        && !scheme.isSignedResponse(sent, key, body)) {
      throw new SaltgateException(
          "bad_response",
          "The response is not signed for this request; distrust it, or use checkResponses(false) if the route has sign-response: false.");
    }
  }

  private static String randomNonce() {
    var bytes = new byte[16];
    RANDOM.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  /** A signer's options. */
  public static final class Builder {
    private final String app;
    private final String secret;
    private Scheme scheme = Scheme.ACCESSKEY;
    private String channel = "";
    private Algorithm algorithm;
    private boolean withParams;
    private String pathTemplate = "";
    private InstantSource clock = InstantSource.system();
    private Supplier<String> nonces = Signer::randomNonce;
    private boolean checkResponses = true;

    private Builder(String app, String secret) {
      if (app == null || app.isEmpty() || !app.equals(app.trim()) || hasControl(app)) {
        throw new IllegalArgumentException(
            "The app code is empty, or has a control character or a space at an end; correct it.");
      }
      if (secret == null || secret.isEmpty()) {
        throw new IllegalArgumentException("The secret is empty; set the app's secret.");
      }
      this.app = app;
      this.secret = secret;
    }

    /** Default: {@code ACCESSKEY}. */
    public Builder scheme(Scheme scheme) {
      this.scheme = Objects.requireNonNull(scheme);
      return this;
    }

    /** For {@code accesskey}. Default, or if empty: the app code. */
    public Builder channel(String channel) {
      this.channel = Objects.requireNonNull(channel);
      return this;
    }

    /**
     * Default: MD5; under {@code header} SHA-256, or SM3 with parameters. {@code rfc9421} ignores
     * it.
     */
    public Builder algorithm(Algorithm algorithm) {
      this.algorithm = Objects.requireNonNull(algorithm);
      return this;
    }

    /** For {@code header}: whether the route signs parameters. */
    public Builder withParams(boolean withParams) {
      this.withParams = withParams;
      return this;
    }

    /** For {@code header}: what is signed in place of the request's path. */
    public Builder pathTemplate(String pathTemplate) {
      if (hasControl(pathTemplate)) {
        throw new IllegalArgumentException("The path template has a control character; remove it.");
      }
      this.pathTemplate = pathTemplate;
      return this;
    }

    public Builder clock(InstantSource clock) {
      this.clock = Objects.requireNonNull(clock);
      return this;
    }

    /** Default: 16 random bytes, in hex. */
    public Builder nonces(Supplier<String> nonces) {
      this.nonces = Objects.requireNonNull(nonces);
      return this;
    }

    /** Turn this off for an {@code appid} route with {@code sign-response: false}. */
    public Builder checkResponses(boolean checkResponses) {
      this.checkResponses = checkResponses;
      return this;
    }

    public Signer build() {
      return new Signer(this);
    }

    private static boolean hasControl(String text) {
      return text.chars().anyMatch(Character::isISOControl);
    }
  }
}
