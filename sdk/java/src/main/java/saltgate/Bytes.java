package saltgate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/**
 * Byte strings: a String with one char for each byte. They sort by bytes and carry any encoding, so
 * everything that is signed is held this way.
 */
final class Bytes {
  static final String BOM = of("\uFEFF");
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private Bytes() {}

  static String of(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  static String of(String text) {
    if (!UTF_8.newEncoder().canEncode(text)) {
      throw SaltgateException.malformed(
          "Some text holds half a surrogate pair; send whole characters.");
    }
    return of(text.getBytes(UTF_8));
  }

  static byte[] array(String bytes) {
    return bytes.getBytes(ISO_8859_1);
  }

  static String text(String bytes) {
    return new String(array(bytes), UTF_8);
  }

  static String withoutBom(String bytes) {
    return bytes.startsWith(BOM) ? bytes.substring(BOM.length()) : bytes;
  }

  /** A stranger's text, made fit for a message. */
  static String quote(String bytes) {
    return "'"
        + encode(bytes.substring(0, Math.min(bytes.length(), 64)), "-_.~/[]{} ", false)
        + "'";
  }

  static String encode(String bytes, String bare, boolean spaceAsPlus) {
    var out = new StringBuilder();
    for (char each : bytes.toCharArray()) {
      if ((each < 128 && Character.isLetterOrDigit(each)) || bare.indexOf(each) >= 0) {
        out.append(each);
      } else if (each == ' ' && spaceAsPlus) {
        out.append('+');
      } else {
        out.append('%').append(HEX.toHexDigits((byte) each));
      }
    }
    return out.toString();
  }

  /** Null if an escape is broken. */
  static String tryDecode(String bytes) {
    var out = new StringBuilder();
    for (int at = 0; at < bytes.length(); at++) {
      if (bytes.charAt(at) != '%') {
        out.append(bytes.charAt(at));
      } else if (at + 2 < bytes.length()
          && HexFormat.isHexDigit(bytes.charAt(at + 1))
          && HexFormat.isHexDigit(bytes.charAt(at + 2))) {
        out.append((char) HexFormat.fromHexDigits(bytes, at + 1, at + 3));
        at += 2;
      } else {
        return null;
      }
    }
    return out.toString();
  }

  static String decode(String bytes) {
    String decoded = tryDecode(bytes);
    if (decoded == null) {
      throw SaltgateException.malformed("A percent escape is broken; send '%' itself as %25.");
    }
    return decoded;
  }
}
