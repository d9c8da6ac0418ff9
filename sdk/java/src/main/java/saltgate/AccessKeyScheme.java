package saltgate;

import java.util.List;

/** The scheme {@code accesskey}. */
final class AccessKeyScheme extends SortedScheme {
  private static final List<Dialect> ENCODERS =
      List.of(
          Dialect.encoded("-_.~", false), // RFC 3986
          Dialect.encoded("-_.~", true), // Go, Python's quote_plus
          Dialect.encoded("-_.*", true), // Java, Rust
          Dialect.encoded("-_.", true), // PHP
          Dialect.encoded("-_.~*!'()", false), // JavaScript
          Dialect.encoded("-_.~/", false), // Python's quote
          Dialect.encoded("-_.*!()", true), // C#
          Dialect.encoded("", false));

  AccessKeyScheme() {
    super(new Fields("AccessKeyId", "channelId", "signature", "sign"), "&key=", true, ENCODERS);
  }

  @Override
  public Window window() {
    return new Window(1, 300_000, 300_000);
  }

  @Override
  String spell(String hex) {
    return hex;
  }
}
