import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;
import saltgate.App;
import saltgate.Request;
import saltgate.Scheme;
import saltgate.Signer;
import saltgate.Verifier;

/** SM3 over a JSON body needs both of the package's dependencies. */
final class Installed {
  public static void main(String[] arguments) {
    var request =
        new Request("POST", "/orders", Map.of(), "{\"id\":1}".getBytes(StandardCharsets.UTF_8));
    var signer = Signer.builder("app", "secret").scheme(Scheme.HEADER).withParams(true).build();
    var verifier =
        Verifier.builder(Scheme.HEADER, code -> Optional.of(new App(code, "secret")))
            .withParams(true)
            .build();
    System.out.println(
        "The installed package verified " + verifier.verify(signer.sign(request)).code() + ".");
  }
}
