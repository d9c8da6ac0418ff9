package saltgate;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the schemes share whose fields travel among the sorted parameters. */
abstract class SortedScheme implements Rules {
  /** The fields' names. Those that a scheme lacks are empty. */
  record Fields(String app, String channel, String signature, String otherSignature) {}

  private static final Pattern TIME_FIELD = Pattern.compile("&timestamp=(\\d+)(?![^&])");

  private final Fields names;
  private final String beforeSecret;
  private final boolean formsOnly;
  private final List<Dialect> dialects;

  /** Requests are signed in the first dialect. */
  SortedScheme(Fields names, String beforeSecret, boolean formsOnly, List<Dialect> dialects) {
    this.names = names;
    this.beforeSecret = beforeSecret;
    this.formsOnly = formsOnly;
    this.dialects = dialects;
  }

  abstract String spell(String hex);

  @Override
  public Request sign(Request request, Key key, Route route, String time, Supplier<String> nonce) {
    Request draft = request.withParameter(names.app(), key.app());
    if (!names.channel().isEmpty()) {
      draft = draft.withParameter(names.channel(), key.channel());
    }
    draft = draft.withParameter("timestamp", time).withParameter("nonce", nonce.get());
    // A stand-in for the signature lets the draft meet every check that the gateway will make.
    Parameters parameters = Parameters.read(draft.withParameter(names.signature(), "?"), formsOnly);
    offer(parameters);
    String message = message(dialects.get(0), parameters.without(names.signature()), key);
    return draft.withParameter(
        names.signature(), spell(key.algorithmOr(Algorithm.MD5).hex(message, key.secret())));
  }

  @Override
  public Offer read(Request request, Route route) {
    Parameters sent = Parameters.read(request, formsOnly);
    Offer offer = offer(sent);
    if (offer.claimsSignature()) {
      checkNoLaterTime(dialects.get(0).write(sent), offer.time());
    }
    return offer;
  }

  // The same text could be cut into a request of that time, and pass again once this is forgotten.
  private static void checkNoLaterTime(String pairs, String own) {
    if (TIME_FIELD
        .matcher(pairs)
        .results()
        .map(found -> found.group(1))
        .anyMatch(time -> time.length() == own.length() && time.compareTo(own) > 0)) {
      throw SaltgateException.ambiguous(
          "A value holds a later timestamp than the request's; encode it first.");
    }
  }

  private Offer offer(Parameters sent) {
    boolean other =
        sent.field(names.signature()).isEmpty()
            && !names.otherSignature().isEmpty()
            && !sent.field(names.otherSignature()).isEmpty();
    String signatureName = other ? names.otherSignature() : names.signature();
    List<String> required =
        Stream.of(names.app(), names.channel(), "timestamp", "nonce", signatureName)
            .filter(name -> !name.isEmpty())
            .toList();
    // A field that is given twice is reported before one that is missing.
    required.forEach(sent::field);
    String nonce = sent.field("nonce");
    boolean unencoded = dialects.get(0).bare() == null;
    if (nonce.length() > 128) {
      throw SaltgateException.malformed("The nonce is longer than 128 bytes; send a shorter one.");
    }
    if (unencoded && (nonce.contains("&") || nonce.contains("="))) {
      throw SaltgateException.ambiguous("The nonce holds '&' or '='; use letters and digits.");
    }
    dialects.get(0).checkNames(sent);
    required.forEach(name -> Rules.requireField(name, sent.field(name)));
    String channel = names.channel().isEmpty() ? "" : sent.field(names.channel());
    String signature = sent.field(signatureName);
    Parameters signed = sent.without(signatureName);
    // Unencoded text can be split into fields in several ways, each with another nonce.
    return new Offer(
        sent.field(names.app()),
        channel,
        sent.field("timestamp"),
        Long.MAX_VALUE,
        nonce,
        signature,
        unencoded,
        key -> match(signed, key, signature));
  }

  private Optional<Match> match(Parameters signed, Key key, String signature) {
    for (Dialect dialect : dialects) {
      if (holds(dialect, signed, key, signature)) {
        dialect.checkNames(signed);
        return Optional.of(new Match(dialect.uncovered(signed)));
      }
    }
    return Optional.empty();
  }

  final boolean holds(Dialect dialect, Parameters signed, Key key, String signature) {
    return key.algorithmOr(Algorithm.MD5)
        .matches(message(dialect, signed, key), key.secret(), signature);
  }

  private String message(Dialect dialect, Parameters signed, Key key) {
    return dialect.write(signed) + beforeSecret + key.secret();
  }
}
