package saltgate;

/** The ways of signing that a route can ask for. */
public enum Scheme {
  HEADER(new HeaderScheme()),
  APPID(new AppIdScheme()),
  ACCESSKEY(new AccessKeyScheme()),
  /** HTTP Message Signatures, always with {@code hmac-sha256}. */
  RFC9421(new Rfc9421Scheme());

  final Rules rules;

  Scheme(Rules rules) {
    this.rules = rules;
  }
}
