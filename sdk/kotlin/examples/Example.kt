import java.io.File
import java.io.IOException
import java.time.Duration
import kotlin.system.exitProcess
import saltgate.Algorithm
import saltgate.SaltgateException
import saltgate.SigningClient
import saltgate.kotlin.call
import saltgate.kotlin.signer

private val assignment =
    Regex("""\uFEFF?\s*(?:export\s+)?(\w+)\s*=\s*(?:"(.*?)"|'(.*?)'|(.*?))(?:\s+#.*)?\s*""")

private fun readSettings(): Map<String, String> {
    val lines = File(".env").takeIf { it.exists() }?.readLines().orEmpty()
    val fromFile =
        lines
            .mapNotNull { assignment.matchEntire(it)?.groupValues }
            .associate { it[1] to it.drop(2).joinToString("") }
    return (fromFile + System.getenv()).filterValues { it.isNotEmpty() }
}

private fun Map<String, String>.required(name: String): String =
    requireNotNull(this[name]) { "$name is not set; put it in .env or the environment." }

/** Makes one signed call, with settings from the environment or from .env. */
suspend fun main() {
    try {
        val settings = readSettings()
        val signer =
            signer(settings.required("ACCESS_KEY_ID"), settings.required("SECRET_KEY")) {
                channel = settings["CHANNEL_ID"]
                algorithm = settings["SIGN_ALGORITHM"]?.let(Algorithm::named)
            }
        val url = settings.required("API_BASE_URL").trimEnd('/') + "/api/orders"
        val response = SigningClient(signer).call(url) { timeout(Duration.ofSeconds(30)) }
        System.out.writeBytes(response.body())
        println()
        exitProcess(if (response.statusCode() in 200..299) 0 else 1)
    } catch (refusal: SaltgateException) {
        System.err.println(refusal.message)
    } catch (mistake: IllegalArgumentException) {
        System.err.println(mistake.message)
    } catch (failure: IOException) {
        System.err.println("The call failed ($failure); check .env and API_BASE_URL.")
    }
    exitProcess(1)
}
