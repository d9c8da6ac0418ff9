package saltgate.kotlin

import com.fasterxml.jackson.databind.JsonNode
import com.fasterxml.jackson.databind.ObjectMapper
import java.io.File
import java.net.http.HttpClient
import saltgate.Algorithm
import saltgate.Cases
import saltgate.SaltgateException
import saltgate.Scheme

internal fun JsonNode.text(name: String): String = path(name).asText()

internal fun JsonNode.scheme(): Scheme? =
    Scheme.entries.find { it.name.lowercase() == text("scheme") }

internal inline fun verdict(action: () -> Unit): String =
    try {
        action()
        "ok"
    } catch (refusal: SaltgateException) {
        refusal.error()
    }

/** Sends a file of cases to a gateway, and prints a verdict for each. */
suspend fun main(arguments: Array<String>) {
    val file = ObjectMapper().readTree(File(arguments[0]))
    val http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()
    for (case in file["cases"]) {
        val signer =
            signer(case.text("app"), case.text("secret")) {
                scheme = checkNotNull(case.scheme())
                channel = case.text("channel")
                algorithm = Algorithm.named(case.text("algorithm"))
                withParams = case["with_params"].asBoolean()
                pathTemplate = case.text("path_template")
            }
        val outcome = verdict {
            val response = http.signedBy(signer).call(Cases.request(file.text("base_url"), case))
            check(response.statusCode() in 200..299) { "Status ${response.statusCode()}" }
        }
        println(outcome)
    }
}
