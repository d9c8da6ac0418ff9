package saltgate;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * How one family of clients writes sorted parameters.
 *
 * @param bare the punctuation that its percent encoder spares, or null if it does not encode
 */
record Dialect(Style style, String bare, boolean spaceAsPlus) {
  enum Style {
    EVERYTHING,
    NO_EMPTY,
    NO_EMPTY_JAVA_NUMBERS,
    PHP
  }

  private static final Pattern ZERO = Pattern.compile("[-0.]++([eE].*)?");
  private static final Pattern NUMBER =
      Pattern.compile("(-?)(\\d++)(?:\\.(\\d++))?(?:[eE]([-+]?\\d++))?");

  static Dialect plain(Style style) {
    return new Dialect(style, null, false);
  }

  static Dialect encoded(String bare, boolean spaceAsPlus) {
    return new Dialect(Style.EVERYTHING, bare, spaceAsPlus);
  }

  String write(Parameters parameters) {
    String pairs =
        parameters.all().stream()
            .filter(this::signs)
            .map(each -> encode(each.name()) + "=" + encode(spell(each)))
            .collect(Collectors.joining("&"));
    return style == Style.PHP ? trimEnd(pairs, '&') : pairs;
  }

  void checkNames(Parameters parameters) {
    Parameter previous = null;
    for (Parameter each : parameters.all()) {
      if (bare == null && (each.name().contains("&") || each.name().contains("="))) {
        throw SaltgateException.ambiguous(
            "The name " + Bytes.quote(each.name()) + " holds '&' or '='; rename it.");
      }
      if (previous != null
          && previous.name().equals(each.name())
          && signs(previous) != signs(each)) {
        throw SaltgateException.ambiguous(
            "The parameter "
                + Bytes.quote(each.name())
                + " has a signed and an unsigned value; send only the signed one.");
      }
      previous = each;
    }
  }

  /** Names something that the signature does not cover, or gives null. */
  String uncovered(Parameters parameters) {
    Parameter lastSigned = null;
    for (Parameter each : parameters.all()) {
      int ampersand = each.value().indexOf('&');
      boolean twoFields =
          bare == null && ampersand >= 0 && each.value().indexOf('=', ampersand) > 0;
      if (signs(each)) {
        lastSigned = each;
      }
      if (twoFields
          || each.kind() == Parameter.Kind.OPAQUE
          || (!signs(each) && !each.value().isEmpty())) {
        return Bytes.quote(each.name());
      }
    }
    if (style == Style.PHP && lastSigned != null && lastSigned.value().endsWith("&")) {
      return Bytes.quote(lastSigned.name());
    }
    return parameters.bodyUncovered() ? "the body" : null;
  }

  private boolean signs(Parameter parameter) {
    String value = parameter.value();
    return parameter.isScalar()
        && switch (style) {
          case EVERYTHING -> true;
          case NO_EMPTY, NO_EMPTY_JAVA_NUMBERS -> !value.isEmpty();
          case PHP ->
              switch (parameter.kind()) {
                case NUMBER -> !ZERO.matcher(value).matches();
                case BOOLEAN -> value.equals("true");
                default -> !value.isEmpty() && !value.equals("0");
              };
        };
  }

  private String spell(Parameter parameter) {
    if (style == Style.PHP && parameter.kind() == Parameter.Kind.BOOLEAN) {
      return "1";
    }
    boolean respell =
        style == Style.NO_EMPTY_JAVA_NUMBERS && parameter.kind() == Parameter.Kind.NUMBER;
    return respell ? javaNumber(parameter.value()) : parameter.value();
  }

  private String encode(String bytes) {
    return bare == null ? bytes : Bytes.encode(bytes, bare, spaceAsPlus);
  }

  /** Spells a decimal as Double.toString would, by moving digits, so the value cannot change. */
  static String javaNumber(String number) {
    Matcher parts = NUMBER.matcher(number);
    if (!parts.matches() || (parts.group(3) == null && parts.group(4) == null)) {
      return number;
    }
    long exponent;
    try {
      exponent = parts.group(4) == null ? 0 : Integer.parseInt(parts.group(4));
    } catch (NumberFormatException tooLarge) {
      return number;
    }
    String all = parts.group(2) + Objects.toString(parts.group(3), "");
    String significant = all.replaceFirst("^0++", "");
    String digits = trimEnd(significant, '0');
    exponent += parts.group(2).length() - 1 - (all.length() - significant.length());
    return parts.group(1) + (digits.isEmpty() ? "0.0" : placePoint(digits, exponent));
  }

  private static String placePoint(String digits, long exponent) {
    if (exponent < -3 || exponent >= 7) {
      return placePoint(digits, 0) + "E" + exponent;
    }
    int whole = (int) exponent + 1;
    if (whole <= 0) {
      return "0." + "0".repeat(-whole) + digits;
    }
    String padded = digits + "0".repeat(Math.max(0, whole + 1 - digits.length()));
    return padded.substring(0, whole) + "." + padded.substring(whole);
  }

  private static String trimEnd(String text, char unwanted) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == unwanted) {
      end--;
    }
    return text.substring(0, end);
  }
}
