package saltgate.kotlin

import com.fasterxml.jackson.databind.JsonNode
import com.fasterxml.jackson.databind.ObjectMapper
import java.io.File
import java.net.URLEncoder
import java.time.Instant
import java.time.InstantSource
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.DynamicTest
import org.junit.jupiter.api.TestFactory
import saltgate.Algorithm
import saltgate.App
import saltgate.Request
import saltgate.Scheme

class VectorsTest {
    private val gatewaysOwn =
        setOf("no_route", "too_large", "app_disabled", "app_expired", "path_not_permitted")

    private fun each(
        file: String,
        atLeast: Int,
        wanted: (JsonNode) -> Boolean,
        test: (JsonNode) -> Unit,
    ): List<DynamicTest> {
        val vectors = ObjectMapper().readTree(File("../../tests/vectors", file)).filter(wanted)
        assertTrue(vectors.size >= atLeast, "only ${vectors.size} vectors")
        return vectors.map { DynamicTest.dynamicTest(it.text("name")) { test(it) } }
    }

    private fun at(millis: Long) = InstantSource.fixed(Instant.ofEpochMilli(millis))

    private fun headers(pairs: JsonNode) = pairs.groupBy({ it[0].asText() }, { it[1].asText() })

    private fun request(sent: JsonNode) =
        Request(
            sent.text("method"),
            sent.text("target"),
            headers(sent["headers"]),
            sent.text("body").toByteArray(),
        )

    private fun JsonNode.needsEd25519() = get("app").has("public-key") && text("expect") == "ok"

    @TestFactory
    fun signsMessages() =
        each("sign.json", 6, { it.scheme() == Scheme.RFC9421 }) { vector ->
            val signer =
                signer(vector.text("app"), vector.text("secret")) {
                    scheme = Scheme.RFC9421
                    clock = at(vector["time"].asLong() * 1000)
                    nonces = { vector.text("nonce") }
                }
            val request = request(vector["request"])
            assertEquals(
                request.headers + headers(vector["added_headers"]),
                signer.sign(request).headers,
            )
        }

    // The signer never writes PHP's dialect; the verifier's vectors cover it.
    @TestFactory
    fun signs() =
        each(
            "sign.json",
            9,
            { it.scheme() !in setOf(null, Scheme.RFC9421) && it.text("family") != "php" },
        ) { vector ->
            val query =
                vector
                    .path("params")
                    .filterNot { it[1].isNull }
                    .joinToString("&") { pair ->
                        pair.joinToString("=") { URLEncoder.encode(it.asText(), Charsets.UTF_8) }
                    }
            val signer =
                signer(vector.text("app"), vector.text("secret")) {
                    scheme = vector.scheme()!!
                    channel = vector.text("channel")
                    algorithm = Algorithm.named(vector.text("algorithm"))
                    withParams = vector.has("params")
                    clock = at(vector["time"].asLong() * if (scheme == Scheme.APPID) 1000 else 1)
                    nonces = { vector.text("nonce") }
                }
            val signed =
                signer.sign(
                    Request(
                        "GET",
                        vector.path("path").asText("/") + "?$query",
                        emptyMap(),
                        ByteArray(0),
                    )
                )
            assertEquals(
                vector.text("signature"),
                signed.headers["Sign-sign"]?.single() ?: signed.url.substringAfterLast('='),
            )
        }

    @TestFactory
    fun verifies() =
        each(
            "verify.json",
            147,
            {
                it["route"].scheme() != null &&
                    it.text("expect") !in gatewaysOwn &&
                    !it.needsEd25519()
            },
        ) { vector ->
            val (given, route, sent) = listOf("app", "route", "request").map { vector[it] }
            val app =
                App(
                    given.text("app-code"),
                    listOf(given.text("secret-key")),
                    Algorithm.named(given.path("algorithm").asText("md5")),
                    given.text("channel-id"),
                )
            val verifier =
                verifier(route.scheme()!!, mapOf(app.code to app)::get) {
                    pathTemplate = route.text("path")
                    withParams = route.path("with-params").asBoolean()
                    strict = route.path("strict").asBoolean()
                    singleUse = route["single-use"]?.asBoolean()
                    clock = at(vector["now"].asLong())
                }
            assertEquals(
                vector.text("expect"),
                verdict { assertEquals(app, verifier.verify(request(sent))) },
            )
        }
}
