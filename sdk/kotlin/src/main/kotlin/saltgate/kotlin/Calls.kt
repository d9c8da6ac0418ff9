package saltgate.kotlin

import java.net.URI
import java.net.http.HttpClient
import java.net.http.HttpRequest
import java.net.http.HttpResponse
import kotlinx.coroutines.future.await
import saltgate.Signer
import saltgate.SigningClient

/** This client, signing what it sends. It must not follow redirects. */
fun HttpClient.signedBy(signer: Signer): SigningClient = SigningClient(signer, this)

/** [SigningClient.send] that suspends. Cancelling the coroutine cancels the exchange. */
suspend fun SigningClient.call(request: HttpRequest): HttpResponse<ByteArray> =
    sendAsync(request).await()

/** Calls [url]; with GET, unless [configure] says otherwise. */
suspend fun SigningClient.call(
    url: String,
    configure: HttpRequest.Builder.() -> Unit = {},
): HttpResponse<ByteArray> = call(HttpRequest.newBuilder(URI.create(url)).apply(configure).build())

/** The body, read as UTF-8. */
fun HttpResponse<ByteArray>.text(): String = body().decodeToString()
