package saltgate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SdkTest {
  private static final long START = 1_767_225_600_000L;
  private static final App APP = new App("app", "hush-hush");
  private static final Request GET = new Request("GET", "/a?b=1", Map.of(), new byte[0]);

  private long now = START;
  private final InstantSource clock = () -> Instant.ofEpochMilli(now);

  static String verdict(Runnable action) {
    try {
      action.run();
      return "ok";
    } catch (SaltgateException refusal) {
      return refusal.error();
    }
  }

  private static String verdict(Verifier.Builder verifier, Request request) {
    return verdict(() -> verifier.build().verify(request));
  }

  private Signer.Builder signer(Scheme scheme) {
    return Signer.builder("app", "hush-hush").scheme(scheme).clock(clock);
  }

  private Verifier.Builder verifier(Scheme scheme) {
    return Verifier.builder(scheme, code -> Optional.of(APP)).clock(clock);
  }

  private String signing(String type, String body) {
    return verdict(
        () ->
            signer(Scheme.APPID)
                .build()
                .sign(
                    new Request(
                        "POST", "/", Map.of("content-type", List.of(type)), Bytes.array(body))));
  }

  @Test
  void sm3GivesThePublishedValues() {
    assertEquals(
        "66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0",
        Algorithm.SM3.hex("abc", ""));
    assertEquals(
        "debe9ff92275b8a138604889c18e5a4d6fdb70e5387e5765293dcba39c0c5732",
        Algorithm.SM3.hex("abcd".repeat(16), ""));
  }

  @Test
  void windowsIncludeBothEnds() {
    for (Scheme scheme : Scheme.values()) {
      now = START;
      Request signed = signer(scheme).build().sign(GET);
      long behind = scheme == Scheme.HEADER ? 1_800_000 : 300_000;
      long ahead = scheme == Scheme.HEADER ? 60_000 : 300_000;
      Map.of(behind, "ok", behind + 1, "expired", -ahead, "ok", -ahead - 1, "not_yet_valid")
          .forEach(
              (age, expected) -> {
                now = START + age;
                assertEquals(expected, verdict(verifier(scheme), signed));
              });
    }
  }

  @Test
  void aSignatureThatHeldIsSpentByItsRefusal() {
    Signer signer = signer(Scheme.APPID).build();
    Request sent = signer.sign(new Request("GET", "/a?memo=x%26money%3D9", Map.of(), new byte[0]));
    String cut = sent.url().replace("%26money%3D", "&money=");
    var verifier = verifier(Scheme.APPID).strict(true).nonceStore(NonceStore.inMemory(clock, 9));
    assertEquals("unsigned_content", verdict(verifier, sent));
    assertEquals("unsigned_content", verdict(verifier, sent));
    assertEquals("replayed", verdict(verifier, new Request("GET", cut, Map.of(), new byte[0])));
  }

  @Test
  void aReplayIsRefusedToTheEndOfItsWindowAndAForgeryUsesNothingUp() {
    for (Scheme scheme : Scheme.values()) {
      now = START;
      var verifier =
          verifier(scheme)
              .withParams(true)
              .singleUse(true)
              .nonceStore(NonceStore.inMemory(clock, 9));
      Request signed = signer(scheme).withParams(true).build().sign(GET);
      assertEquals("bad_signature", verdict(verifier, signed.withParameter("c", "2")));
      assertEquals("ok", verdict(verifier, signed));
      now += scheme.rules.window().behind();
      assertEquals(
          "replayed",
          verdict(
              verifier,
              signed.withHeader("Sign-sign", signed.header("Sign-sign").toUpperCase(Locale.ROOT))));
    }
  }

  @Test
  void routesShareTheDefaultStore() {
    Request signed = Signer.builder("app", "hush-hush").build().sign(GET);
    assertEquals(
        "ok", verdict(Verifier.builder(Scheme.ACCESSKEY, code -> Optional.of(APP)), signed));
    assertEquals(
        "replayed", verdict(Verifier.builder(Scheme.ACCESSKEY, code -> Optional.of(APP)), signed));
  }

  @Test
  void aFullOrFailingStoreRefuses() {
    var verifier = verifier(Scheme.ACCESSKEY).nonceStore(NonceStore.inMemory(clock, 1));
    Signer signer = signer(Scheme.ACCESSKEY).build();
    assertEquals("ok", verdict(verifier, signer.sign(GET)));
    assertEquals("unavailable", verdict(verifier, signer.sign(GET)));
    now += 300_001;
    assertEquals("ok", verdict(verifier, signer.sign(GET)));
    verifier.nonceStore(
        (key, expires) -> {
          throw new IllegalStateException();
        });
    assertEquals("unavailable", verdict(verifier, signer.sign(GET)));
  }

  @Test
  void theStandInSecretVerifiesNothing() {
    Request signed = Signer.builder("app", "no secret").build().sign(GET);
    assertEquals(
        "bad_signature",
        verdict(Verifier.builder(Scheme.ACCESSKEY, code -> Optional.empty()), signed));
    assertEquals(
        "bad_signature",
        verdict(
            Verifier.builder(Scheme.ACCESSKEY, code -> Optional.of(new App("app", ""))), signed));
  }

  @Test
  void secretsDoNotShow() {
    var builder = signer(Scheme.HEADER);
    assertFalse(
        List.of(APP, builder, builder.build(), new Rules.Key("app", "hush-hush", "", null))
            .toString()
            .contains("hush"));
  }

  @Test
  void unreadableBodiesAreNotSigned() {
    for (String json :
        List.of("{} {}", " ", "{\"a\":01}", "{\"a\":\"\\ud800\"}", "{\"a\":\"\u00ff\"}", "[1,")) {
      assertEquals("malformed_request", signing("application/json", json), json);
    }
    assertEquals("ambiguous_request", signing("application/json", "{\"nonce\":\"mine\"}"));
    String type = "multipart/form-data; boundary=\"B\"";
    String part = "--B\r\nContent-Disposition: form-data; name=\"a\"%s\r\n\r\n1\r\n--B--\r\n";
    assertEquals("ok", signing(type, part.formatted("; filename=\"f\"")));
    for (String more :
        List.of(
            "; name=b",
            "; filename=\"\"",
            "; filename*=f",
            "\r\n folded",
            "\r\nContent-Transfer-Encoding: base64")) {
      assertEquals("malformed_request", signing(type, part.formatted(more)), more);
    }
    assertEquals("malformed_request", signing(type, "before" + part.formatted("")));
    assertEquals("malformed_request", signing(type + "; boundary=C", part.formatted("")));
  }

  @Test
  void decimalsAreRespelledAsJavaDoes() {
    for (String number :
        "100.50 100.00 1e2 0.001 0.0001 9999999.0 1e7 12345678.9 -0.0 -1.50E-2".split(" ")) {
      assertEquals(Double.toString(Double.parseDouble(number)), Dialect.javaNumber(number));
    }
  }

  @Test
  void aResponseMustAnswerThisRequest() {
    Signer signer = signer(Scheme.APPID).nonces(() -> "n").build();
    Request sent = signer.sign(GET);
    String good =
        "{\"code\":0,\"nonce\":\"n\",\"sign\":\""
            + Algorithm.MD5.hex("code=0&nonce=nhush-hush", "")
            + "\"}";
    assertEquals("ok", verdict(() -> signer.checkResponse(sent, 200, Bytes.array(good))));
    for (String bad :
        List.of("{}", "text", good.replace(":0,", ":1,"), good.replace("{", "{\"added\":[],"))) {
      assertEquals(
          "bad_response", verdict(() -> signer.checkResponse(sent, 200, Bytes.array(bad))));
    }
    Request other = signer(Scheme.APPID).build().sign(GET);
    assertEquals(
        "bad_response", verdict(() -> signer.checkResponse(other, 200, Bytes.array(good))));
    assertEquals(
        "ok",
        verdict(
            () ->
                signer(Scheme.APPID)
                    .checkResponses(false)
                    .build()
                    .checkResponse(sent, 200, Bytes.array("text"))));
  }

  @Test
  void redirectsAreNeverFollowed() throws IOException, InterruptedException {
    Signer signer = signer(Scheme.HEADER).build();
    var following = HttpClient.newBuilder().followRedirects(HttpClient.Redirect.NORMAL).build();
    assertThrows(IllegalArgumentException.class, () -> new SigningClient(signer, following));
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Location", "/elsewhere");
          exchange.sendResponseHeaders(
              exchange.getRequestURI().getPath().equals("/") ? 302 : 200, -1);
          exchange.close();
        });
    server.start();
    try {
      var url = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
      assertEquals(
          302, new SigningClient(signer).send(HttpRequest.newBuilder(url).build()).statusCode());
    } finally {
      server.stop(0);
    }
  }
}
