package saltgate;

/** The ways of signing that a route can ask for. */
public enum Scheme {
  HEADER(new HeaderScheme()),
  APPID(new AppIdScheme()),
  ACCESSKEY(new AccessKeyScheme());

  final Rules rules;

  Scheme(Rules rules) {
    this.rules = rules;
  }
}
