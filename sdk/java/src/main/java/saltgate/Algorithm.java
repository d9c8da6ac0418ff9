package saltgate;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Locale;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.crypto.digests.SM3Digest;

/** The digests that an app can be configured with. */
public enum Algorithm {
  MD5,
  SHA1,
  SHA256,
  SM3,
  HMAC_SHA256;

  /** Reads a name as the gateway's configuration spells it, such as {@code hmac-sha256}. */
  public static Algorithm named(String name) {
    for (Algorithm each : values()) {
      if (each.name().replace('_', '-').equalsIgnoreCase(name)) {
        return each;
      }
    }
    throw new IllegalArgumentException(
        "Unknown algorithm; use md5, sha1, sha256, sm3 or hmac-sha256.");
  }

  /** Lower-case hex, of two byte strings. */
  String hex(String message, String secret) {
    byte[] bytes = Bytes.array(message);
    try {
      return HexFormat.of()
          .formatHex(
              switch (this) {
                case MD5 -> MessageDigest.getInstance("MD5").digest(bytes);
                case SHA1 -> MessageDigest.getInstance("SHA-1").digest(bytes);
                case SHA256 -> MessageDigest.getInstance("SHA-256").digest(bytes);
                case SM3 -> sm3(bytes);
                case HMAC_SHA256 -> hmac(bytes, Bytes.array(secret));
              });
    } catch (GeneralSecurityException cause) {
      throw new IllegalStateException("This JVM lacks " + this + "; use another algorithm.", cause);
    }
  }

  boolean matches(String message, String secret, String signature) {
    return MessageDigest.isEqual(
        Bytes.array(hex(message, secret)), Bytes.array(signature.toLowerCase(Locale.ROOT)));
  }

  private static byte[] sm3(byte[] message) {
    var digest = new SM3Digest();
    var result = new byte[digest.getDigestSize()];
    digest.update(message, 0, message.length);
    digest.doFinal(result, 0);
    return result;
  }

  private static byte[] hmac(byte[] message, byte[] key) throws GeneralSecurityException {
    var mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(key, "HmacSHA256"));
    return mac.doFinal(message);
  }
}
