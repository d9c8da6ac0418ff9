package saltgate;

import java.util.Collection;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** The text that RFC 9421 signs, as a byte string. */
final class SignatureBase {
  private SignatureBase() {}

  /** The signature base, or nothing if a component is absent. */
  static Optional<String> base(
      Request request, Collection<String> names, String input, String scheme) {
    var text = new StringBuilder();
    for (String name : names) {
      Optional<String> value = component(request, name, scheme);
      if (value.isEmpty()) {
        return value;
      }
      if (value.get().contains("\n")) {
        throw SaltgateException.malformed("A signed value has a line break; remove it.");
      }
      text.append('"').append(name).append("\": ").append(value.get()).append('\n');
    }
    return Optional.of(text + "\"@signature-params\": " + input);
  }

  private static Optional<String> component(Request request, String name, String scheme) {
    String target = request.path() + (request.url().contains("?") ? "?" + request.query() : "");
    return switch (name) {
      case "@method" -> Optional.of(Bytes.of(request.method()));
      case "@path" -> Optional.of(request.path());
      case "@query" -> Optional.of("?" + request.query());
      case "@request-target" -> Optional.of(target);
      case "@scheme" -> Optional.of(scheme);
      case "@authority" ->
          field(request, "host")
              .map(
                  host ->
                      host.toLowerCase(Locale.ROOT)
                          .replaceFirst(scheme.equals("https") ? ":443$" : ":80$", ""));
      case "@target-uri" ->
          component(request, "@authority", scheme).map(host -> scheme + "://" + host + target);
      default -> field(request, name);
    };
  }

  static Optional<String> field(Request request, String name) {
    return Optional.ofNullable(request.headers().get(name))
        .filter(values -> !values.isEmpty())
        .map(
            values ->
                Bytes.of(values.stream().map(String::trim).collect(Collectors.joining(", "))));
  }
}
