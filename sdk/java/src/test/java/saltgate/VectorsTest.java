package saltgate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class VectorsTest {
  private static final ObjectMapper MAPPER = new ObjectMapper();
  private static final Set<String> SCHEMES = Set.of("header", "appid", "accesskey", "rfc9421");
  private static final Set<String> GATEWAYS_OWN =
      Set.of("no_route", "too_large", "app_disabled", "app_expired", "path_not_permitted");

  private static Stream<DynamicTest> each(
      String file, int atLeast, Predicate<JsonNode> wanted, Consumer<JsonNode> test)
      throws IOException {
    var vectors =
        MAPPER
            .readTree(new File("../../tests/vectors", file))
            .valueStream()
            .filter(wanted)
            .toList();
    assertTrue(vectors.size() >= atLeast, "only " + vectors.size() + " vectors");
    return vectors.stream()
        .map(
            vector ->
                DynamicTest.dynamicTest(vector.get("name").asText(), () -> test.accept(vector)));
  }

  private static Scheme scheme(JsonNode holder) {
    return Scheme.valueOf(holder.get("scheme").asText().toUpperCase(Locale.ROOT));
  }

  private static boolean isPhp(JsonNode vector) {
    return vector.path("family").asText().equals("php");
  }

  private static Signer.Builder signer(JsonNode vector) {
    return Signer.builder(vector.path("app").asText("app"), vector.get("secret").asText())
        .algorithm(Algorithm.named(vector.get("algorithm").asText()));
  }

  private static Map<String, List<String>> headers(JsonNode pairs) {
    Map<String, List<String>> headers = new HashMap<>();
    for (JsonNode pair : pairs) {
      headers
          .computeIfAbsent(pair.get(0).asText(), name -> new ArrayList<>())
          .add(pair.get(1).asText());
    }
    return headers;
  }

  private static Request request(JsonNode sent) {
    return new Request(
        sent.get("method").asText(),
        sent.get("target").asText(),
        headers(sent.get("headers")),
        sent.get("body").asText().getBytes(UTF_8));
  }

  private static boolean needsEd25519(JsonNode vector) {
    return vector.get("app").has("public-key") && vector.get("expect").asText().equals("ok");
  }

  @TestFactory
  Stream<DynamicTest> signsMessages() throws IOException {
    return each(
        "sign.json",
        6,
        vector -> vector.get("scheme").asText().equals("rfc9421"),
        vector -> {
          Signer signer =
              signer(vector)
                  .scheme(Scheme.RFC9421)
                  .clock(() -> Instant.ofEpochSecond(vector.get("time").asLong()))
                  .nonces(() -> vector.get("nonce").asText())
                  .build();
          var expected = headers(vector.at("/request/headers"));
          expected.putAll(headers(vector.get("added_headers")));
          assertEquals(expected, signer.sign(request(vector.get("request"))).headers());
        });
  }

  @TestFactory
  Stream<DynamicTest> signs() throws IOException {
    return each(
        "sign.json",
        11,
        vector ->
            SCHEMES.contains(vector.get("scheme").asText()) && scheme(vector) != Scheme.RFC9421,
        vector -> {
          Scheme scheme = scheme(vector);
          Instant now =
              Instant.ofEpochMilli(
                  vector.get("time").asLong() * (scheme == Scheme.APPID ? 1000 : 1));
          var request = new Request("GET", vector.path("path").asText("/"), Map.of(), new byte[0]);
          for (JsonNode pair : vector.path("params")) {
            if (!pair.get(1).isNull()) {
              request =
                  request.withParameter(
                      URLEncoder.encode(pair.get(0).asText(), UTF_8),
                      Bytes.of(pair.get(1).asText()));
            }
          }
          Request signed =
              signer(vector)
                  .scheme(scheme)
                  .channel(vector.path("channel").asText())
                  .withParams(vector.has("params"))
                  .clock(() -> now)
                  .nonces(() -> vector.get("nonce").asText())
                  .build()
                  .sign(request);
          Algorithm algorithm = Algorithm.named(vector.get("algorithm").asText());
          String secret = vector.get("secret").asText();
          String expected = vector.get("signature").asText();
          assertTrue(
              algorithm.matches(
                  Bytes.of(vector.get("string_to_sign").asText()), Bytes.of(secret), expected));
          if (isPhp(vector)) {
            // The signer writes the other family's dialect; PHP's is only verified.
            var app = new App(vector.get("app").asText(), List.of(secret), algorithm, "");
            var php =
                new Request(
                    "GET", signed.url().replaceFirst("\\w+$", expected), Map.of(), new byte[0]);
            assertEquals(
                app,
                Verifier.builder(scheme, code -> Optional.of(app))
                    .clock(() -> now)
                    .build()
                    .verify(php));
          } else {
            assertEquals(
                expected,
                scheme == Scheme.HEADER
                    ? signed.header("Sign-sign")
                    : signed.url().replaceFirst(".*=", ""));
          }
        });
  }

  @TestFactory
  Stream<DynamicTest> checksResponsesInItsOwnDialectOnly() throws IOException {
    return each(
        "sign.json",
        2,
        vector -> vector.get("scheme").asText().equals("appid-response"),
        vector -> {
          var reply = MAPPER.createObjectNode().put("sign", vector.get("signature").asText());
          vector.get("params").forEach(pair -> reply.set(pair.get(0).asText(), pair.get(1)));
          Signer signer =
              signer(vector).scheme(Scheme.APPID).nonces(() -> reply.get("nonce").asText()).build();
          Request sent = signer.sign(new Request("GET", "/", Map.of(), new byte[0]));
          assertEquals(
              isPhp(vector) ? "bad_response" : "ok",
              SdkTest.verdict(
                  () -> signer.checkResponse(sent, 200, reply.toString().getBytes(UTF_8))));
        });
  }

  @TestFactory
  Stream<DynamicTest> verifies() throws IOException {
    return each(
        "verify.json",
        147,
        vector ->
            SCHEMES.contains(vector.at("/route/scheme").asText())
                && !needsEd25519(vector)
                && !GATEWAYS_OWN.contains(vector.get("expect").asText()),
        vector -> {
          JsonNode given = vector.get("app");
          JsonNode route = vector.get("route");
          JsonNode sent = vector.get("request");
          var app =
              new App(
                  given.get("app-code").asText(),
                  List.of(given.path("secret-key").asText()),
                  Algorithm.named(given.path("algorithm").asText("md5")),
                  given.get("channel-id").asText());
          Verifier.Builder verifier =
              Verifier.builder(
                      scheme(route),
                      code -> Optional.of(app).filter(known -> known.code().equals(code)))
                  .pathTemplate(route.get("path").asText())
                  .withParams(route.path("with-params").asBoolean())
                  .strict(route.path("strict").asBoolean())
                  .clock(() -> Instant.ofEpochMilli(vector.get("now").asLong()));
          if (route.has("single-use")) {
            verifier.singleUse(route.get("single-use").asBoolean());
          }
          Request request = request(sent);
          assertEquals(
              vector.get("expect").asText(),
              SdkTest.verdict(() -> assertEquals(app, verifier.build().verify(request))));
        });
  }
}
