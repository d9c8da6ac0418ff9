package saltgate;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An HTTP request as it travels.
 *
 * @param url an absolute URL, or a path with its query; percent-encoded as sent
 * @param headers every value of each header; names match in any letter case
 * @param body empty if there is none; it is not copied
 */
public record Request(String method, String url, Map<String, List<String>> headers, byte[] body) {
  private static final Pattern ORIGIN = Pattern.compile("^(?i)https?://[^/?#]*");
  private static final Pattern UNSAFE_PATH =
      Pattern.compile("[\\x00-\\x1f\\x7f;\\\\]|//|/\\.\\.?(/|\\z)");

  public Request {
    Objects.requireNonNull(method, "method");
    Objects.requireNonNull(url, "url");
    Objects.requireNonNull(body, "body");
    Map<String, List<String>> merged = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    headers.forEach(
        (name, values) ->
            merged.merge(
                name,
                List.copyOf(values),
                (first, more) -> Stream.concat(first.stream(), more.stream()).toList()));
    headers = Collections.unmodifiableMap(merged);
  }

  /** Leaves out the query and the headers, which may hold a signature. */
  @Override
  public String toString() {
    return "Request[" + method + " " + Bytes.quote(path()) + "]";
  }

  String path() {
    Matcher origin = ORIGIN.matcher(url);
    boolean absolute = origin.find();
    String path = url.substring(absolute ? origin.end() : 0).split("\\?", 2)[0];
    return absolute && path.isEmpty() ? "/" : Bytes.of(path);
  }

  String query() {
    int mark = url.indexOf('?');
    return mark < 0 ? "" : Bytes.of(url.substring(mark + 1));
  }

  /** The header's one value as a byte string, empty if it is absent. */
  String header(String name) {
    List<String> values = headers.getOrDefault(name, List.of());
    if (values.size() > 1) {
      throw SaltgateException.ambiguous("The header " + name + " is given twice; send it once.");
    }
    return values.isEmpty() ? "" : Bytes.of(values.get(0).trim());
  }

  /** Refuses what is wrong under every scheme. */
  void check() {
    String path = path();
    if (!path.startsWith("/") || url.contains("#")) {
      throw SaltgateException.malformed("The path must start with '/', and '#' be sent as %23.");
    }
    if (UNSAFE_PATH.matcher(Bytes.decode(path)).find()
        || path.toLowerCase(Locale.ROOT).contains("%2f")) {
      throw SaltgateException.ambiguous(
          "Servers differ on dot segments, '//', ';', backslashes, %2F and control bytes; send the plain path.");
    }
    Parameters.mediaType(this);
  }

  Request withHeader(String name, String bytes) {
    Map<String, List<String>> changed = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    changed.putAll(headers);
    changed.put(name, List.of(Bytes.text(bytes)));
    return new Request(method, url, changed, body);
  }

  Request withParameter(String name, String bytes) {
    String joint = !url.contains("?") ? "?" : query().isEmpty() || url.endsWith("&") ? "" : "&";
    return new Request(
        method, url + joint + name + "=" + Bytes.encode(bytes, "-_.~", false), headers, body);
  }
}
