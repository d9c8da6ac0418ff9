package saltgate;

import static saltgate.SignatureBase.base;
import static saltgate.SignatureBase.field;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.greenbytes.http.sfv.ByteSequenceItem;
import org.greenbytes.http.sfv.InnerList;
import org.greenbytes.http.sfv.IntegerItem;
import org.greenbytes.http.sfv.Item;
import org.greenbytes.http.sfv.ListElement;
import org.greenbytes.http.sfv.Parser;
import org.greenbytes.http.sfv.StringItem;

/** The scheme {@code rfc9421}: HTTP Message Signatures with {@code hmac-sha256}. */
final class Rfc9421Scheme implements Rules {
  private static final int MAX_NONCE = 128;
  private static final Pattern COMPONENT =
      Pattern.compile(
          "@(method|path|query|target-uri|authority|scheme|request-target)|[a-z0-9!#$%&'*+.^_`|~-]+");

  @Override
  public Window window() {
    return new Window(1000, 5 * 60_000, 5 * 60_000);
  }

  @Override
  public Request sign(Request request, Key key, Route route, String time, Supplier<String> nonces) {
    String nonce = nonces.get();
    if (!(key.app() + nonce).matches("[ -~]+") || nonce.isEmpty() || nonce.length() > MAX_NONCE) {
      throw SaltgateException.malformed(
          "Keep the app code and the nonce to printable ASCII, and the nonce to 1 to 128 bytes.");
    }
    var names = new ArrayList<>(List.of("@method", "@path", "@query"));
    if (request.body().length > 0) {
      request =
          request.withHeader("Content-Digest", "sha-256=" + sequence(digest("sha-256", request)));
      names.add("content-digest");
      field(request, "content-type").ifPresent(type -> names.add("content-type"));
    }
    String input =
        "(\"%s\");created=%s;keyid=%s;nonce=%s"
            .formatted(
                String.join("\" \"", names),
                time,
                StringItem.valueOf(key.app()).serialize(),
                StringItem.valueOf(nonce).serialize());
    String mac =
        Algorithm.HMAC_SHA256.hex(base(request, names, input, "").orElseThrow(), key.secret());
    return request
        .withHeader("Signature-Input", "sig1=" + input)
        .withHeader("Signature", "sig1=" + sequence(HexFormat.of().parseHex(mac)));
  }

  @Override
  public Offer read(Request request, Route route) {
    var inputs =
        dictionary(request, "Signature-Input").orElseThrow(() -> unreadable("Signature-Input"));
    var signatures = dictionary(request, "Signature").orElseThrow(() -> unreadable("Signature"));
    String label = inputs.keySet().stream().findFirst().orElse("");
    Rules.requireField("Signature-Input", label);
    Rules.requireField("Signature", String.join("", signatures.keySet()));
    if (!(inputs.get(label) instanceof InnerList list)
        || !(signatures.get(label) instanceof ByteSequenceItem stated)) {
      throw unreadable("The signature");
    }
    Set<String> names = componentNames(list);
    String app = parameter(list, "keyid", StringItem.class).orElse("");
    String nonce = parameter(list, "nonce", StringItem.class).orElse("");
    String time = parameter(list, "created", IntegerItem.class).map(String::valueOf).orElse("");
    long deadline =
        parameter(list, "expires", IntegerItem.class).map(at -> at * 1000).orElse(Long.MAX_VALUE);
    boolean isHmac =
        parameter(list, "alg", StringItem.class).map("hmac-sha256"::equals).orElse(true);
    if (nonce.length() > MAX_NONCE) {
      throw SaltgateException.malformed("The nonce is over 128 bytes; shorten it.");
    }
    Rules.requireField("created", time);
    Rules.requireField("keyid", app);
    if (route.singleUse()) {
      Rules.requireField("nonce", nonce);
    }
    var bytes = new byte[stated.get().remaining()];
    stated.get().duplicate().get(bytes);
    String signature = HexFormat.of().formatHex(bytes);
    Function<Key, Optional<Match>> check =
        key -> {
          // TLS often ends in front, so the client's URI scheme is unknown.
          boolean holds =
              Stream.of("https", "http")
                  .flatMap(scheme -> base(request, names, list.serialize(), scheme).stream())
                  .anyMatch(base -> Algorithm.HMAC_SHA256.matches(base, key.secret(), signature));
          if (!holds || !isHmac || (names.contains("content-digest") && !digestMatches(request))) {
            return Optional.empty();
          }
          return Optional.of(coverage(request, names));
        };
    return new Offer(app, "", time, deadline, nonce, signature, false, check);
  }

  /** Nothing if the header is broken. An absent one has no members. */
  private static Optional<Map<String, ListElement<?>>> dictionary(Request request, String name) {
    try {
      return Optional.of(Parser.parseDictionary(field(request, name).orElse("")).get());
    } catch (RuntimeException broken) {
      return Optional.empty();
    }
  }

  private static Set<String> componentNames(InnerList list) {
    Set<String> names = new LinkedHashSet<>();
    for (Item<?> item : list.get()) {
      if (!(item instanceof StringItem name)
          || !COMPONENT.matcher(name.get()).matches()
          || !name.getParams().isEmpty()
          || !names.add(name.get())) {
        throw SaltgateException.malformed(
            "A component is unknown, repeated or has parameters; cover each once, plainly.");
      }
    }
    return names;
  }

  private static <T> Optional<T> parameter(
      InnerList list, String name, Class<? extends Item<T>> type) {
    Item<?> item = list.getParams().get(name);
    if (item != null && !type.isInstance(item)) {
      throw unreadable(name);
    }
    return item == null ? Optional.empty() : Optional.of(type.cast(item).get());
  }

  private static boolean digestMatches(Request request) {
    var digests = dictionary(request, "Content-Digest").orElse(Map.of());
    List<String> known = Stream.of("sha-256", "sha-512").filter(digests::containsKey).toList();
    return !known.isEmpty()
        && known.stream()
            .allMatch(
                name -> ByteBuffer.wrap(digest(name, request)).equals(digests.get(name).get()));
  }

  private static Match coverage(Request request, Set<String> names) {
    boolean target = names.contains("@target-uri") || names.contains("@request-target");
    if (!names.contains("@method")) {
      return new Match("@method", true);
    }
    if (!target && !names.contains("@path")) {
      return new Match("@path", true);
    }
    if (!target && !names.contains("@query") && !request.query().isEmpty()) {
      return new Match("@query", true);
    }
    boolean hasBody = request.body().length > 0;
    if (hasBody && !names.contains("content-digest")) {
      return new Match("content-digest", true);
    }
    boolean typed = hasBody && field(request, "content-type").isPresent();
    return new Match(typed && !names.contains("content-type") ? "content-type" : null);
  }

  private static byte[] digest(String algorithm, Request request) {
    try {
      return MessageDigest.getInstance(algorithm).digest(request.body());
    } catch (NoSuchAlgorithmException cause) {
      throw new IllegalStateException("This JVM lacks " + algorithm + "; use another JVM.", cause);
    }
  }

  private static String sequence(byte[] bytes) {
    return ByteSequenceItem.valueOf(bytes).serialize();
  }

  private static SaltgateException unreadable(String what) {
    return SaltgateException.malformed(what + " cannot be read; write it as RFC 9421 does.");
  }
}
