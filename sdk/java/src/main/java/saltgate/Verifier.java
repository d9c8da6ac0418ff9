package saltgate;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * Checks the requests of one route. It can be shared between threads. Routing, permissions and
 * limits on size are the host's business.
 */
public final class Verifier {
  private static final Pattern TIMESTAMP = Pattern.compile("0|[1-9][0-9]{0,17}");
  private static final int CAPACITY = 1_000_000;
  // Two schemes do not sign the path, so a nonce must be used up on every route at once.
  private static final NonceStore SHARED = NonceStore.inMemory(InstantSource.system(), CAPACITY);

  private final Rules rules;
  private final Function<String, Optional<App>> apps;
  private final Rules.Route route;
  private final boolean strict;
  private final long ttl;
  private final long maxFuture;
  private final InstantSource clock;
  private final NonceStore store;

  private Verifier(Builder options) {
    rules = options.rules;
    apps = options.apps;
    route =
        new Rules.Route(
            Bytes.of(options.pathTemplate),
            options.withParams,
            options.pathOptional,
            options.singleUse,
            options.headerAlgorithm);
    strict = options.strict;
    ttl = options.ttl;
    maxFuture = options.maxFuture;
    clock = Objects.requireNonNullElse(options.clock, InstantSource.system());
    store =
        Objects.requireNonNullElseGet(
            options.store,
            () -> options.clock == null ? SHARED : NonceStore.inMemory(clock, CAPACITY));
  }

  /** {@code apps} finds an app by its code, and gives nothing for one that may not call. */
  public static Builder builder(Scheme scheme, Function<String, Optional<App>> apps) {
    return new Builder(scheme.rules, Objects.requireNonNull(apps));
  }

  /**
   * Gives the app that signed the request, and uses up its nonce.
   *
   * @throws SaltgateException with the name and status that the gateway would answer
   */
  public App verify(Request request) {
    request.check();
    Rules.Offer offer = rules.read(request, route);
    long signedAt = checkTime(offer.time());
    if (clock.millis() > offer.deadline()) {
      throw new SaltgateException("expired", "The time in expires has passed; sign afresh.");
    }
    Optional<App> found = apps.apply(Bytes.text(offer.app()));
    Rules.Match match =
        checkSignature(
            offer,
            found.map(App::secrets).orElse(List.of()),
            found.map(App::algorithm).orElse(null));
    App app = found.orElseThrow();
    try {
      checkSigned(offer, match, app);
    } catch (SaltgateException refusal) {
      // The signature held, so it is spent, lest a changed copy pass.
      try {
        spend(offer, app, signedAt);
      } catch (SaltgateException unspent) {
        refusal.addSuppressed(unspent);
      }
      throw refusal;
    }
    spend(offer, app, signedAt);
    return app;
  }

  private void checkSigned(Rules.Offer offer, Rules.Match match, App app) {
    if (!offer.channel().isEmpty() && !offer.channel().equals(Bytes.of(app.channel()))) {
      throw new SaltgateException(
          "channel_mismatch",
          "The channel is not this app's; send the one that came with the key.");
    }
    if (match.refusedAlways()) {
      throw new SaltgateException(
          "unsigned_content",
          "The signature does not cover " + match.uncovered() + "; add it to Signature-Input.");
    }
    if (strict && match.uncovered() != null) {
      throw new SaltgateException(
          "unsigned_content",
          "This route is strict, and the signature does not cover "
              + match.uncovered()
              + "; sign it, or send it as a plain text value.");
    }
  }

  private void spend(Rules.Offer offer, App app, long signedAt) {
    // A route with a short ttl must not free a nonce for one with the usual ttl.
    Instant expires = Instant.ofEpochMilli(signedAt + Math.max(ttl, rules.window().behind()));
    if (!offer.nonce().isEmpty()) {
      claim("nonce", app, offer.nonce(), expires);
    }
    if (offer.claimsSignature() || (route.singleUse() && offer.nonce().isEmpty())) {
      claim("signature", app, offer.signature().toLowerCase(Locale.ROOT), expires);
    }
  }

  private long checkTime(String time) {
    long unit = rules.window().unit();
    String cure = "send the present Unix time in " + (unit == 1 ? "milliseconds." : "seconds.");
    if (!TIMESTAMP.matcher(time).matches()) {
      throw new SaltgateException(
          "bad_timestamp", "The time is not 1 to 18 digits without a leading zero; " + cure);
    }
    long signedAt = Math.min(Long.parseLong(time), Long.MAX_VALUE / 2 / unit) * unit;
    long age = clock.millis() - signedAt;
    if (age > ttl) {
      throw new SaltgateException("expired", "The signature is too old; " + cure);
    }
    if (-age > maxFuture) {
      throw new SaltgateException("not_yet_valid", "The time is too far ahead; " + cure);
    }
    return signedAt;
  }

  private static Rules.Match checkSignature(
      Rules.Offer offer, List<String> secrets, Algorithm algorithm) {
    List<String> usable = secrets.stream().filter(secret -> !secret.isEmpty()).toList();
    // An unknown app costs the work of one secret, so that no answer comes at once.
    for (String secret : usable.isEmpty() ? List.of("no secret") : usable) {
      Optional<Rules.Match> match =
          offer
              .check()
              .apply(new Rules.Key(offer.app(), Bytes.of(secret), offer.channel(), algorithm));
      if (match.isPresent() && !usable.isEmpty()) {
        return match.get();
      }
    }
    throw new SaltgateException(
        "bad_signature",
        "The signature does not match; check the app code, the secret and the algorithm.");
  }

  private void claim(String kind, App app, String value, Instant expires) {
    String key =
        String.join(
            ":",
            "v1",
            kind,
            Bytes.encode(Bytes.of(app.code()), "-_.", false),
            Bytes.encode(value, "-_.", false));
    boolean fresh;
    try {
      fresh = store.claim(key, expires);
    } catch (SaltgateException refusal) {
      throw refusal;
    } catch (RuntimeException cause) {
      var refusal = new SaltgateException("unavailable", "The nonce store failed; try later.");
      refusal.initCause(cause);
      throw refusal;
    }
    if (!fresh) {
      throw new SaltgateException(
          "replayed", "This " + kind + " has been used; sign each request afresh.");
    }
  }

  /** A route's options, named as in the gateway's configuration. */
  public static final class Builder {
    private final Rules rules;
    private final Function<String, Optional<App>> apps;
    private String pathTemplate = "";
    private boolean withParams;
    private boolean pathOptional;
    private Algorithm headerAlgorithm;
    private boolean strict;
    private boolean singleUse;
    private long ttl;
    private long maxFuture;
    private InstantSource clock;
    private NonceStore store;

    private Builder(Rules rules, Function<String, Optional<App>> apps) {
      this.rules = rules;
      this.apps = apps;
      singleUse = rules instanceof Rfc9421Scheme;
      ttl = rules.window().behind();
      maxFuture = rules.window().ahead();
    }

    /** For {@code header}: the template of the route that the host has matched. */
    public Builder pathTemplate(String pathTemplate) {
      this.pathTemplate = Objects.requireNonNull(pathTemplate);
      return this;
    }

    /** For {@code header}: whether parameters are signed. */
    public Builder withParams(boolean withParams) {
      this.withParams = withParams;
      return this;
    }

    /** For {@code header} without parameters: accept signatures that leave out the path. */
    public Builder pathOptional(boolean pathOptional) {
      this.pathOptional = pathOptional;
      return this;
    }

    /** Default: SHA-256, or SM3 with parameters. */
    public Builder headerAlgorithm(Algorithm headerAlgorithm) {
      this.headerAlgorithm = Objects.requireNonNull(headerAlgorithm);
      return this;
    }

    /** Refuse content that the signature does not cover. */
    public Builder strict(boolean strict) {
      this.strict = strict;
      return this;
    }

    /**
     * For {@code header}: accept each signature once (default: no). For {@code rfc9421}: demand a
     * nonce (default: yes).
     */
    public Builder singleUse(boolean singleUse) {
      this.singleUse = singleUse;
      return this;
    }

    /** Default: 30 minutes under {@code header}, else 5. To lengthen it, do so on every route. */
    public Builder ttl(Duration ttl) {
      this.ttl = millis(ttl);
      return this;
    }

    /** Default: 1 minute under {@code header}, else 5. */
    public Builder maxFuture(Duration maxFuture) {
      this.maxFuture = millis(maxFuture);
      return this;
    }

    /** With a clock of its own, a verifier's default store is its own too. */
    public Builder clock(InstantSource clock) {
      this.clock = Objects.requireNonNull(clock);
      return this;
    }

    /** Default: one in memory, shared by the verifiers of this process. */
    public Builder nonceStore(NonceStore store) {
      this.store = Objects.requireNonNull(store);
      return this;
    }

    public Verifier build() {
      return new Verifier(this);
    }

    private static long millis(Duration duration) {
      if (duration.isNegative()) {
        throw new IllegalArgumentException("A time window is negative; give zero or more.");
      }
      return duration.toMillis();
    }
  }
}
