package saltgate;

import java.util.List;
import java.util.Locale;

/** The scheme {@code appid}, and its signed response. */
final class AppIdScheme extends SortedScheme {
  private static final Dialect NODE = Dialect.plain(Dialect.Style.EVERYTHING);

  AppIdScheme() {
    super(
        new Fields("appId", "", "sign", ""),
        "",
        false,
        List.of(NODE, Dialect.plain(Dialect.Style.PHP)));
  }

  @Override
  public Window window() {
    return new Window(1000, 300_000, 300_000);
  }

  @Override
  String spell(String hex) {
    return hex.toUpperCase(Locale.ROOT);
  }

  /** The gateway answers in the request's dialect, so PHP's looser one is not accepted. */
  boolean isSignedResponse(Request sent, Key key, byte[] body) {
    try {
      String nonce = Parameters.read(sent, false).field("nonce");
      List<Parameter> members = Json.members(Bytes.of(body)).orElse(List.of());
      var reply = new Parameters(Parameters.merge(List.of(), members), false);
      // Without a code, the request's own fields would pass for its response.
      return !nonce.isEmpty()
          && reply.field("nonce").equals(nonce)
          && !reply.field("code").isEmpty()
          && members.stream().noneMatch(each -> each.kind() == Parameter.Kind.OPAQUE)
          && holds(NODE, reply.without("sign"), key, reply.field("sign"));
    } catch (SaltgateException unreadable) {
      return false;
    }
  }
}
