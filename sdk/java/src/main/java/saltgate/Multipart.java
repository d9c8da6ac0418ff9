package saltgate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads multipart/form-data, refusing all that two servers might read differently. */
final class Multipart {
  static final String TOKEN = "[-!#$%&'*+.^_`|~0-9A-Za-z]++";
  private static final Pattern HEADER = Pattern.compile("(" + TOKEN + "):([^\r\n\\x00]*+)");
  private static final Pattern ATTRIBUTE =
      Pattern.compile(
          "[ \t]*+("
              + TOKEN
              + ")[ \t]*+=(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|[ \t]*+(?!')([^\";, \t]*+))[ \t]*+(?:;|\\z)",
          Pattern.DOTALL);
  private static final Set<String> PLAIN_ENCODINGS = Set.of("binary", "8bit", "7bit");

  private Multipart() {}

  static List<Parameter> parts(String body, String contentType) {
    String[] pieces = body.split(Pattern.quote("--" + boundary(contentType)), -1);
    String last = pieces[pieces.length - 1];
    require(
        pieces.length > 1 && pieces[0].matches("[ \t\r\n]*+"),
        "it does not start with its boundary");
    require(last.matches("--[ \t\r\n]*+"), "it does not end with its closing boundary");
    return Arrays.stream(pieces, 1, pieces.length - 1).map(Multipart::part).toList();
  }

  private static String boundary(String contentType) {
    String boundary = "";
    for (var attribute : attributes(contentType)) {
      if (boundary.isEmpty() && attribute.getKey().equals("boundary")) {
        boundary = attribute.getValue();
        require(!boundary.isEmpty(), "the boundary is empty");
      } else {
        // PHP takes the first "boundary" that it finds, wherever that stands.
        require(!lower(attribute.toString()).contains("boundary"), "it has two boundaries");
      }
    }
    require(boundary.matches("[^\\\\]{1,70}"), "the Content-Type has no usable boundary");
    return boundary;
  }

  private static Parameter part(String piece) {
    int blank = piece.indexOf("\r\n\r\n");
    require(
        piece.startsWith("\r\n")
            && piece.endsWith("\r\n")
            && blank > 0
            && blank + 6 <= piece.length(),
        "a part lacks its headers or its line ends");
    String disposition = null;
    boolean encoded = false;
    for (String line : piece.substring(2, blank).split("\r\n", -1)) {
      Matcher header = HEADER.matcher(line);
      require(header.matches(), "a part has a broken or folded header");
      if (header.group(1).equalsIgnoreCase("Content-Disposition")) {
        require(disposition == null, "a part has two dispositions");
        disposition = header.group(2);
      } else if (header.group(1).equalsIgnoreCase("Content-Transfer-Encoding")) {
        encoded |= !PLAIN_ENCODINGS.contains(lower(header.group(2).trim()));
      }
    }
    require(
        disposition != null && disposition.split(";", 2)[0].trim().equalsIgnoreCase("form-data"),
        "a part is not form-data");
    Parameter part = describe(disposition, piece.substring(blank + 4, piece.length() - 2));
    require(!encoded || !part.isScalar(), "a text part has a transfer encoding");
    return part;
  }

  // Such as `size` or `modification-date`, in which no parser can find a name.
  private static boolean isRemark(Map.Entry<String, String> attribute) {
    return !attribute.getKey().contains("name") && attribute.getValue().matches("[^;=\\\\]*+");
  }

  private static Parameter describe(String disposition, String value) {
    Map<String, String> given = new HashMap<>();
    for (var attribute : attributes(disposition)) {
      require(
          (attribute.getKey().matches("name|filename\\*?") || isRemark(attribute))
              && given.put(attribute.getKey(), attribute.getValue()) == null,
          "a part has an unknown or repeated attribute");
    }
    String name = given.get("name");
    String file = given.get("filename");
    require(name != null && !name.contains("\\"), "a part has no name, or one with a backslash");
    require(
        file == null
            ? given.keySet().stream().allMatch(key -> key.matches("name|size"))
            : !file.isEmpty() || value.isEmpty(),
        "a file has no plain file name");
    return file == null
        ? new Parameter(name, value, Parameter.Kind.TEXT)
        : new Parameter(name, "", Parameter.Kind.OPAQUE);
  }

  private static List<Map.Entry<String, String>> attributes(String header) {
    String text = header.contains(";") ? header.split(";", 2)[1].trim() : "";
    List<Map.Entry<String, String>> found = new ArrayList<>();
    Matcher next = ATTRIBUTE.matcher(text);
    for (int at = 0; at < text.length(); at = next.end()) {
      require(next.region(at, text.length()).lookingAt(), "a header has a broken attribute");
      found.add(Map.entry(lower(next.group(1)), next.group(next.group(2) == null ? 3 : 2)));
    }
    return found;
  }

  private static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  private static void require(boolean holds, String cause) {
    if (!holds) {
      throw SaltgateException.malformed(
          "The multipart body cannot be read: " + cause + ". Let a library build it.");
    }
  }
}
