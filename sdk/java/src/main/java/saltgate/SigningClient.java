package saltgate;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;

/** Sends signed requests through java.net.http. Both bodies are held in memory. */
public final class SigningClient {
  private final Signer signer;
  private final HttpClient client;

  /** Uses HTTP/1.1, as the gateway does. */
  public SigningClient(Signer signer) {
    this(
        signer,
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(30))
            .build());
  }

  /** The client must not follow redirects, which would take a signature to another host. */
  public SigningClient(Signer signer, HttpClient client) {
    if (client.followRedirects() != HttpClient.Redirect.NEVER) {
      throw new IllegalArgumentException(
          "A redirect could take a signature to another host; build the client with Redirect.NEVER.");
    }
    this.signer = Objects.requireNonNull(signer);
    this.client = client;
  }

  /**
   * Signs and sends a request. The upstream's own errors and redirects come back as responses.
   *
   * @throws SaltgateException if the request cannot be signed, the gateway refuses it, or a signed
   *     response fails its check
   */
  public HttpResponse<byte[]> send(HttpRequest request) throws IOException, InterruptedException {
    CompletableFuture<HttpResponse<byte[]>> response = sendAsync(request);
    try {
      return response.get();
    } catch (InterruptedException interruption) {
      response.cancel(true);
      throw interruption;
    } catch (ExecutionException failure) {
      if (failure.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      throw failure.getCause() instanceof IOException cause
          ? cause
          : new IOException(failure.getCause());
    }
  }

  /** Like {@link #send}, without blocking. Cancelling the result cancels the exchange. */
  public CompletableFuture<HttpResponse<byte[]>> sendAsync(HttpRequest request) {
    var result = new CompletableFuture<HttpResponse<byte[]>>();
    collect(request.bodyPublisher().orElse(BodyPublishers.noBody()))
        .thenCompose(
            body -> {
              String url = request.uri().toASCIIString().split("#", 2)[0];
              Request signed =
                  signer.sign(new Request(request.method(), url, request.headers().map(), body));
              var exchange = client.sendAsync(rebuild(request, signed), BodyHandlers.ofByteArray());
              result.whenComplete(
                  (response, failure) -> {
                    if (result.isCancelled()) {
                      exchange.cancel(true);
                    }
                  });
              return exchange.thenApply(response -> check(signed, response));
            })
        .whenComplete(
            (response, failure) -> {
              if (failure == null) {
                result.complete(response);
              } else {
                result.completeExceptionally(failure);
              }
            });
    return result;
  }

  private static HttpRequest rebuild(HttpRequest original, Request signed) {
    var builder =
        HttpRequest.newBuilder(original, (name, value) -> false).uri(URI.create(signed.url()));
    signed
        .headers()
        .forEach(
            (name, values) ->
                values.forEach(
                    value -> {
                      if (value.chars().anyMatch(each -> each > 127)) {
                        throw SaltgateException.malformed(
                            "java.net.http cannot send the header "
                                + name
                                + " unchanged; keep it to ASCII.");
                      }
                      builder.header(name, value);
                    }));
    // The original publisher may give other bytes, or none, when it is read again.
    if (original.bodyPublisher().isPresent()) {
      builder.method(signed.method(), BodyPublishers.ofByteArray(signed.body()));
    }
    return builder.build();
  }

  private HttpResponse<byte[]> check(Request sent, HttpResponse<byte[]> response) {
    Optional<String> error = response.headers().firstValue("X-Sign-Error");
    if (error.isPresent()) {
      throw new SaltgateException(error.get(), response.statusCode(), messageOf(response.body()));
    }
    signer.checkResponse(sent, response.statusCode(), response.body());
    return response;
  }

  private static String messageOf(byte[] refusal) {
    String fallback = "The gateway refused the request.";
    try {
      String message =
          new Parameters(Json.members(Bytes.of(refusal)).orElse(List.of()), false).field("message");
      return message.isEmpty() ? fallback : Bytes.text(message).replaceAll("\\p{Cc}", " ");
    } catch (SaltgateException unreadable) {
      return fallback;
    }
  }

  private static CompletableFuture<byte[]> collect(BodyPublisher publisher) {
    var sink = BodySubscribers.ofByteArray();
    publisher.subscribe(
        new Flow.Subscriber<ByteBuffer>() {
          @Override
          public void onSubscribe(Flow.Subscription subscription) {
            sink.onSubscribe(subscription);
          }

          @Override
          public void onNext(ByteBuffer item) {
            sink.onNext(List.of(item));
          }

          @Override
          public void onError(Throwable failure) {
            sink.onError(failure);
          }

          @Override
          public void onComplete() {
            sink.onComplete();
          }
        });
    return sink.getBody().toCompletableFuture();
  }
}
