import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import saltgate.Algorithm;
import saltgate.SaltgateException;
import saltgate.Signer;
import saltgate.SigningClient;

/** Makes one signed call, with settings from the environment or from .env. */
final class Example {
  private static final Pattern LINE =
      Pattern.compile(
          "\uFEFF?\\s*(?:export\\s+)?(\\w+)\\s*=\\s*(?:\"(.*?)\"|'(.*?)'|(.*?))(?:\\s+#.*)?\\s*");

  public static void main(String[] arguments) throws InterruptedException {
    try {
      Map<String, String> settings = settings();
      Signer signer =
          Signer.builder(require(settings, "ACCESS_KEY_ID"), require(settings, "SECRET_KEY"))
              .channel(settings.getOrDefault("CHANNEL_ID", ""))
              .algorithm(Algorithm.named(settings.getOrDefault("SIGN_ALGORITHM", "md5")))
              .build();
      var url = URI.create(require(settings, "API_BASE_URL").replaceAll("/+$", "") + "/api/orders");
      var response =
          new SigningClient(signer)
              .send(HttpRequest.newBuilder(url).timeout(Duration.ofSeconds(30)).build());
      System.out.writeBytes(response.body());
      System.out.println();
      System.exit(response.statusCode() / 100 == 2 ? 0 : 1);
    } catch (SaltgateException | IllegalArgumentException refusal) {
      System.err.println(refusal.getMessage());
    } catch (IOException failure) {
      System.err.println("The call failed (" + failure + "); check .env and API_BASE_URL.");
    }
    System.exit(1);
  }

  private static Map<String, String> settings() throws IOException {
    Map<String, String> settings = new HashMap<>();
    Path file = Path.of(".env");
    for (String line : Files.exists(file) ? Files.readAllLines(file) : List.<String>of()) {
      Matcher match = LINE.matcher(line);
      if (match.matches()) {
        settings.put(
            match.group(1),
            match.group(match.group(2) != null ? 2 : match.group(3) != null ? 3 : 4));
      }
    }
    settings.putAll(System.getenv());
    settings.values().removeIf(String::isEmpty);
    return settings;
  }

  private static String require(Map<String, String> settings, String name) {
    if (!settings.containsKey(name)) {
      throw new IllegalArgumentException(name + " is not set; put it in .env or the environment.");
    }
    return settings.get(name);
  }
}
