import saltgate.App
import saltgate.Request
import saltgate.Scheme
import saltgate.kotlin.signer
import saltgate.kotlin.verifier

fun main() {
    val request = Request("POST", "/orders", emptyMap(), """{"id":1}""".toByteArray())
    val signed = signer("app", "secret") { scheme = Scheme.APPID }.sign(request)
    val app = verifier(Scheme.APPID, { App(it, "secret") }).verify(signed)
    println("The installed package verified ${app.code}.")
}
