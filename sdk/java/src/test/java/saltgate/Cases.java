package saltgate;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.util.Map;
import java.util.StringJoiner;
import java.util.UUID;

/** Turns the cross-check's cases into requests. The Kotlin SDK's cross-check uses it too. */
public final class Cases {
  private Cases() {}

  public static HttpRequest request(String baseUrl, JsonNode spec) {
    String query = form(spec.get("query"));
    var request =
        HttpRequest.newBuilder(
                URI.create(
                    baseUrl + spec.get("path").asText() + (query.isEmpty() ? "" : "?" + query)))
            .timeout(Duration.ofSeconds(30));
    String boundary = UUID.randomUUID().toString();
    Map.Entry<String, String> body =
        switch (spec.get("body_type").asText()) {
          case "form" -> Map.entry("application/x-www-form-urlencoded", form(spec.get("fields")));
          case "multipart" ->
              Map.entry(
                  "multipart/form-data; boundary=" + boundary,
                  multipart(spec.get("fields"), boundary));
          case "json" -> Map.entry("application/json", spec.get("json").asText());
          default -> null;
        };
    if (body != null) {
      request.header("Content-Type", body.getKey());
    }
    return request
        .method(
            spec.get("method").asText(),
            body == null ? BodyPublishers.noBody() : BodyPublishers.ofString(body.getValue()))
        .build();
  }

  private static String form(JsonNode pairs) {
    var form = new StringJoiner("&");
    for (JsonNode pair : pairs) {
      form.add(
          URLEncoder.encode(pair.get(0).asText(), UTF_8)
              + "="
              + URLEncoder.encode(pair.get(1).asText(), UTF_8));
    }
    return form.toString();
  }

  // The JDK has no multipart encoder.
  private static String multipart(JsonNode pairs, String boundary) {
    var body = new StringBuilder();
    for (JsonNode pair : pairs) {
      body.append(
          "--%s\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n"
              .formatted(boundary, pair.get(0).asText(), pair.get(1).asText()));
    }
    return body + "--" + boundary + "--\r\n";
  }
}
