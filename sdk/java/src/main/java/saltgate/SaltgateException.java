package saltgate;

/** A refusal: by a gateway, a {@link Verifier} or a {@link Signer}. It never holds a secret. */
public final class SaltgateException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String error;
  private final int status;

  public SaltgateException(String error, int status, String message) {
    super(error + ": " + message);
    this.error = error;
    this.status = status;
  }

  SaltgateException(String error, String message) {
    this(error, statusOf(error), message);
  }

  /** The gateway's name for the refusal, such as {@code expired}, or {@code bad_response}. */
  public String error() {
    return error;
  }

  /** The HTTP status that goes with the refusal. */
  public int status() {
    return status;
  }

  private static int statusOf(String error) {
    return switch (error) {
      case "malformed_request", "ambiguous_request" -> 400;
      case "too_large" -> 413;
      case "unsupported_body" -> 415;
      case "bad_response" -> 502;
      case "unavailable" -> 503;
      default -> 401;
    };
  }

  static SaltgateException malformed(String message) {
    return new SaltgateException("malformed_request", message);
  }

  static SaltgateException ambiguous(String message) {
    return new SaltgateException("ambiguous_request", message);
  }
}
