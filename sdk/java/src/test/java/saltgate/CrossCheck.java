package saltgate;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.net.http.HttpClient;
import java.util.Locale;

/** Sends a file of cases to a gateway, and prints a verdict for each. */
final class CrossCheck {
  public static void main(String[] arguments) throws IOException, InterruptedException {
    JsonNode file = new ObjectMapper().readTree(new File(arguments[0]));
    var http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    for (JsonNode spec : file.get("cases")) {
      Signer signer =
          Signer.builder(spec.get("app").asText(), spec.get("secret").asText())
              .scheme(Scheme.valueOf(spec.get("scheme").asText().toUpperCase(Locale.ROOT)))
              .channel(spec.get("channel").asText())
              .algorithm(Algorithm.named(spec.get("algorithm").asText()))
              .withParams(spec.get("with_params").asBoolean())
              .pathTemplate(spec.get("path_template").asText())
              .build();
      try {
        int status =
            new SigningClient(signer, http)
                .send(Cases.request(file.get("base_url").asText(), spec))
                .statusCode();
        System.out.println(status / 100 == 2 ? "ok" : "status_" + status);
      } catch (SaltgateException refusal) {
        System.out.println(refusal.error());
      }
    }
  }
}
