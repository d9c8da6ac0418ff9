package saltgate.kotlin

import com.sun.net.httpserver.HttpServer
import java.net.InetSocketAddress
import java.net.http.HttpRequest.BodyPublishers
import java.time.Instant
import java.time.InstantSource
import kotlin.time.Duration.Companion.seconds
import kotlinx.coroutines.runBlocking
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import saltgate.Algorithm
import saltgate.App
import saltgate.NonceStore
import saltgate.Request
import saltgate.Scheme
import saltgate.SigningClient

class LayerTest {
    @Test
    fun `options reach the verifier`() {
        val start = Instant.ofEpochSecond(1_767_225_600)
        val signed =
            signer("app", "secret") {
                    scheme = Scheme.HEADER
                    algorithm = Algorithm.SHA1
                    clock = InstantSource.fixed(start)
                }
                .sign(Request("GET", "/", emptyMap(), ByteArray(0)))
        val used = mutableSetOf<String>()
        val verdicts =
            listOf(2001L, -1001L, 2000L, -1000L).map { age ->
                val verifier =
                    verifier(Scheme.HEADER, { App(it, "secret") }) {
                        headerAlgorithm = Algorithm.SHA1
                        ttl = 2.seconds
                        maxFuture = 1.seconds
                        singleUse = true
                        clock = InstantSource.fixed(start.plusMillis(age))
                        nonceStore = NonceStore { key, _ -> used.add(key) }
                    }
                verdict { verifier.verify(signed) }
            }
        assertEquals(listOf("expired", "not_yet_valid", "ok", "replayed"), verdicts)
    }

    @Test
    fun `a call sends its body and checks the response`() = runBlocking {
        val echo = HttpServer.create(InetSocketAddress("127.0.0.1", 0), 0)
        echo.createContext("/") { exchange ->
            val body = exchange.requestBody.readAllBytes()
            exchange.sendResponseHeaders(200, 0)
            exchange.responseBody.use { it.write(body) }
        }
        echo.start()
        val json = """{"city":"杭州"}"""
        suspend fun post(checked: Boolean): String {
            val signer =
                signer("app", "secret") {
                    scheme = Scheme.APPID
                    checkResponses = checked
                }
            return SigningClient(signer)
                .call("http://127.0.0.1:${echo.address.port}/") {
                    POST(BodyPublishers.ofString(json))
                }
                .text()
        }
        try {
            assertEquals(json, post(checked = false))
            assertEquals("bad_response", verdict { post(checked = true) })
        } finally {
            echo.stop(0)
        }
    }
}
