package saltgate;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The parameters of a request's query and body, merged and sorted. */
record Parameters(List<Parameter> all, boolean bodyUncovered) {
  static final Parameters NONE = new Parameters(List.of(), false);
  private static final String FORM = "application/x-www-form-urlencoded";
  private static final String MULTIPART = "multipart/form-data";
  private static final Pattern MEDIA_TYPE =
      Pattern.compile("(" + Multipart.TOKEN + "(/" + Multipart.TOKEN + ")?)?");
  private static final Pattern JSON_START = Pattern.compile("[ \t\r\n]*+([{\\[])");
  // Clients also put a charset's name in Content-Encoding. These keep ASCII as it is.
  private static final Pattern PLAIN_ENCODING =
      Pattern.compile(
          "(?i)|identity|utf-?8|(us-)?ascii|iso-8859-1|latin1|windows-1252|"
              + "gbk|gb2312|gb18030|big5|shift_jis|euc-(jp|kr)");

  /** With {@code formsOnly}, a body that is no form is uncovered, and is not read. */
  static Parameters read(Request request, boolean formsOnly) {
    List<Parameter> query = form(request.query());
    String type = mediaType(request);
    boolean absent = request.body().length == 0;
    if (absent || (formsOnly && !type.equals(FORM) && !type.equals(MULTIPART))) {
      return new Parameters(merge(query, List.of()), !absent);
    }
    Optional<List<Parameter>> body = readBody(request, type);
    return new Parameters(merge(query, body.orElse(List.of())), body.isEmpty());
  }

  static String mediaType(Request request) {
    String type = request.header("Content-Type").split(";", 2)[0].trim();
    if (request.body().length > 0 && !MEDIA_TYPE.matcher(type).matches()) {
      throw SaltgateException.malformed(
          "The Content-Type is no media type; send one such as application/json.");
    }
    return type.toLowerCase(Locale.ROOT);
  }

  private static Optional<List<Parameter>> readBody(Request request, String type) {
    for (String encoding : request.headers().getOrDefault("Content-Encoding", List.of())) {
      if (!PLAIN_ENCODING.matcher(encoding).matches()) {
        throw new SaltgateException(
            "unsupported_body",
            "A signed body cannot have a Content-Encoding; send it uncompressed.");
      }
    }
    String body = Bytes.of(request.body());
    Matcher start = JSON_START.matcher(Bytes.withoutBom(body));
    String opener = start.lookingAt() ? start.group(1) : "";
    if (type.equals(FORM)) {
      if (!opener.isEmpty()) {
        throw SaltgateException.ambiguous(
            "The body looks like JSON but is typed as a form; the Content-Type should be application/json.");
      }
      return Optional.of(form(body));
    }
    if (type.equals(MULTIPART)) {
      return Optional.of(Multipart.parts(body, request.header("Content-Type")));
    }
    boolean untyped = type.isEmpty() || type.equals("text/plain");
    if (type.equals("application/json")
        || type.endsWith("+json")
        || (untyped && opener.equals("{"))) {
      return Json.members(body);
    }
    throw new SaltgateException(
        "unsupported_body",
        "This type of body cannot be signed; send JSON, a form or multipart/form-data.");
  }

  private static List<Parameter> form(String form) {
    List<Parameter> pairs = new ArrayList<>();
    for (String pair : form.replace('+', ' ').split("&")) {
      if (!pair.isEmpty()) {
        String[] halves = pair.split("=", 2);
        String value = halves.length == 2 ? Bytes.decode(halves[1]) : "";
        pairs.add(new Parameter(Bytes.decode(halves[0]), value, Parameter.Kind.TEXT));
      }
    }
    return pairs;
  }

  static List<Parameter> merge(List<Parameter> query, List<Parameter> body) {
    Map<String, List<Parameter>> merged = byName(query);
    byName(body).forEach((name, inBody) -> merged.merge(name, inBody, Parameters::once));
    return merged.values().stream().flatMap(List::stream).toList();
  }

  private static Map<String, List<Parameter>> byName(List<Parameter> parameters) {
    return parameters.stream()
        .collect(Collectors.groupingBy(Parameter::name, TreeMap::new, Collectors.toList()));
  }

  private static List<Parameter> once(List<Parameter> inQuery, List<Parameter> inBody) {
    Parameter copy = inBody.get(0);
    if (inQuery.size() + inBody.size() > 2
        || !copy.isScalar()
        || !copy.value().equals(inQuery.get(0).value())) {
      throw SaltgateException.ambiguous(
          "The parameter "
              + Bytes.quote(copy.name())
              + " differs between the query and the body; send it in one place.");
    }
    // The query's "false" is text to the upstream, so PHP's rule may not leave it out.
    return copy.kind() == Parameter.Kind.BOOLEAN ? inQuery : inBody;
  }

  /** A signing field's one value, empty if it is absent. */
  String field(String name) {
    List<Parameter> found = all.stream().filter(each -> each.name().equals(name)).toList();
    if (found.size() > 1) {
      throw SaltgateException.ambiguous("The parameter " + name + " is given twice; send it once.");
    }
    return found.isEmpty() ? "" : found.get(0).value();
  }

  Parameters without(String name) {
    return new Parameters(
        all.stream().filter(each -> !each.name().equals(name)).toList(), bodyUncovered);
  }
}
