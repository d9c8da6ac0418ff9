package saltgate;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class Rfc9421Test {
  @Test
  void reproducesAppendixB25() {
    byte[] secret =
        Base64.getDecoder()
            .decode(
                "uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==");
    var headers =
        Map.of(
            "Host",
            List.of("example.com"),
            "Date",
            List.of("Tue, 20 Apr 2021 02:07:55 GMT"),
            "Content-Type",
            List.of("application/json"));
    String base =
        SignatureBase.base(
                new Request("POST", "/foo?param=Value&Pet=dog", headers, new byte[0]),
                List.of("date", "@authority", "content-type"),
                "(\"date\" \"@authority\" \"content-type\");created=1618884473;keyid=\"test-shared-secret\"",
                "https")
            .orElseThrow();
    byte[] mac = HexFormat.of().parseHex(Algorithm.HMAC_SHA256.hex(base, Bytes.of(secret)));
    assertEquals(
        "pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=", Base64.getEncoder().encodeToString(mac));
  }

  @Test
  void strictWantsTheContentType() {
    Request signed =
        Signer.builder("app", "key")
            .scheme(Scheme.RFC9421)
            .build()
            .sign(new Request("POST", "/", Map.of(), new byte[1]))
            .withHeader("Content-Type", "text/csv");
    var verifier = Verifier.builder(Scheme.RFC9421, code -> Optional.of(new App(code, "key")));
    assertEquals("ok", SdkTest.verdict(() -> verifier.build().verify(signed)));
    assertEquals(
        "unsigned_content", SdkTest.verdict(() -> verifier.strict(true).build().verify(signed)));
  }

  @Test
  void refusesToSignWithABadNonce() {
    for (String nonce : List.of("", "é", "a\nb", "n".repeat(129))) {
      Signer signer =
          Signer.builder("app", "key").scheme(Scheme.RFC9421).nonces(() -> nonce).build();
      assertEquals(
          "malformed_request",
          SdkTest.verdict(() -> signer.sign(new Request("GET", "/", Map.of(), new byte[0]))));
    }
  }
}
