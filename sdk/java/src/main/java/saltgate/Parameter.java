package saltgate;

/** A decoded name and value, as byte strings. A number's value is its text as sent. */
record Parameter(String name, String value, Kind kind) {
  /** {@code OPAQUE} is a file, an object or an array, which no signature covers. */
  enum Kind {
    TEXT,
    NUMBER,
    BOOLEAN,
    NULL,
    OPAQUE
  }

  boolean isScalar() {
    return kind != Kind.NULL && kind != Kind.OPAQUE;
  }
}
