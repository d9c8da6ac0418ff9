package saltgate;

import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** What a scheme does. All its strings are byte strings. */
interface Rules {
  /** A null algorithm is the scheme's usual one. */
  record Key(String app, String secret, String channel, Algorithm algorithm) {
    Algorithm algorithmOr(Algorithm usual) {
      return algorithm == null ? usual : algorithm;
    }

    @Override
    public String toString() {
      return "Key[" + Bytes.quote(app) + "]";
    }
  }

  /** The algorithm is the route's, which only {@code header} has. */
  record Route(
      String template,
      boolean withParams,
      boolean pathOptional,
      boolean singleUse,
      Algorithm algorithm) {}

  /** Defaults for a timestamp, in milliseconds. */
  record Window(long unit, long behind, long ahead) {}

  /** A signature that holds, and what it leaves uncovered, if anything. */
  record Match(String uncovered, boolean refusedAlways) {
    Match(String uncovered) {
      this(uncovered, false);
    }
  }

  /**
   * What a request says of itself. Fields that its scheme lacks are empty.
   *
   * @param deadline the signer's own end of the window, in Unix milliseconds
   * @param claimsSignature whether the signature is always good for one use only
   */
  record Offer(
      String app,
      String channel,
      String time,
      long deadline,
      String nonce,
      String signature,
      boolean claimsSignature,
      Function<Key, Optional<Match>> check) {}

  Window window();

  Request sign(Request request, Key key, Route route, String time, Supplier<String> nonce);

  Offer read(Request request, Route route);

  static void requireField(String name, String value) {
    if (value.isEmpty()) {
      throw new SaltgateException("missing_field", name + " is missing or empty; send it.");
    }
  }
}
