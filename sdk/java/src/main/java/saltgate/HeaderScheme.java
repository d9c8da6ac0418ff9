package saltgate;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** The scheme {@code header}. */
final class HeaderScheme implements Rules {
  private static final Dialect AS_SENT = Dialect.plain(Dialect.Style.NO_EMPTY);
  private static final Dialect JAVA = Dialect.plain(Dialect.Style.NO_EMPTY_JAVA_NUMBERS);

  @Override
  public Window window() {
    return new Window(1, 30 * 60_000, 60_000);
  }

  @Override
  public Request sign(Request request, Key key, Route route, String time, Supplier<String> nonce) {
    String path = route.template().isEmpty() ? request.path() : route.template();
    String message =
        AS_SENT.write(parameters(request, route)) + key.app() + key.secret() + path + time;
    return request
        .withHeader("Sign-appCode", key.app())
        .withHeader("Sign-time", time)
        .withHeader("Sign-path", path)
        .withHeader("Sign-sign", key.algorithmOr(algorithm(route)).hex(message, key.secret()));
  }

  @Override
  public Offer read(Request request, Route route) {
    String app = request.header("Sign-appCode");
    String signature = request.header("Sign-sign");
    String time = request.header("Sign-time");
    String statedPath = request.header("Sign-path");
    Parameters parameters = parameters(request, route);
    Rules.requireField("Sign-appCode", app);
    Rules.requireField("Sign-sign", signature);
    Rules.requireField("Sign-time", time);
    Function<Key, Optional<Match>> check =
        key -> {
          String path = signedPath(statedPath, request.path(), route.template());
          for (Dialect dialect : List.of(AS_SENT, JAVA)) {
            String start = dialect.write(parameters) + app + key.secret();
            if (algorithm(route).matches(start + path + time, key.secret(), signature)) {
              return Optional.of(new Match(dialect.uncovered(parameters)));
            }
            if ((route.withParams() || route.pathOptional())
                && algorithm(route).matches(start + time, key.secret(), signature)) {
              return Optional.of(new Match(route.withParams() ? "the path" : null));
            }
          }
          return Optional.empty();
        };
    return new Offer(app, "", time, Long.MAX_VALUE, "", signature, false, check);
  }

  private static Algorithm algorithm(Route route) {
    return Objects.requireNonNullElse(
        route.algorithm(), route.withParams() ? Algorithm.SM3 : Algorithm.SHA256);
  }

  private static Parameters parameters(Request request, Route route) {
    Parameters parameters = route.withParams() ? Parameters.read(request, false) : Parameters.NONE;
    AS_SENT.checkNames(parameters);
    return parameters;
  }

  private static String signedPath(String stated, String own, String pattern) {
    String template = pattern.contains("*") || pattern.contains("?") ? "" : pattern;
    if (stated.isEmpty()) {
      return template.isEmpty() ? own : template;
    }
    // Text that can be decoded again might have been signed for another path.
    boolean fullyDecoded = !stated.contains("%") || Bytes.tryDecode(stated) == null;
    if (stated.equals(template)
        || stated.equals(own)
        || (fullyDecoded && stated.equals(Bytes.decode(own)))) {
      return stated;
    }
    throw new SaltgateException(
        "path_mismatch", "Sign-path is another path; send the request's own, or its template.");
  }
}
